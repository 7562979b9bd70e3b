#pragma once

#include <string_view>
#include <vector>

#include "engine/geo/time.hpp"

namespace cairn {

/// The start of GPS week 0, in Unix time.
inline constexpr Time kGpsEpoch = 315'964'800 * kSecond;

/// A date on the GPS time scale, which has no leap seconds, as Unix time. Right from 1999 on.
Time utcFromGpsTime(Time gpsDate);

struct KnownOffset {
    Time offset = 0;
    std::string_view name;
};

/// The amounts by which one common clock leads another: leap seconds, epochs and time zones.
const std::vector<KnownOffset>& knownOffsets();

}  // namespace cairn
