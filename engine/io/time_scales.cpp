#include "engine/io/time_scales.hpp"

#include <array>

namespace cairn {

Time utcFromGpsTime(Time gpsDate) {
    constexpr Time kLeadIn1999 = 13;
    // The leap seconds that ended 2005, 2008, June 2012, June 2015 and 2016.
    constexpr std::array<Time, 5> kLeaps{1'136'073'600, 1'230'768'000, 1'341'100'800, 1'435'708'800, 1'483'228'800};
    Time utc = gpsDate - kLeadIn1999 * kSecond;
    for (const Time leap : kLeaps)
        if (utc > leap * kSecond) utc -= kSecond;
    return utc;
}

const std::vector<KnownOffset>& knownOffsets() {
    static const std::vector<KnownOffset> kOffsets = [] {
        std::vector<KnownOffset> offsets{{18 * kSecond, "GPS time"},
                                         {37 * kSecond, "TAI"},
                                         {18 * kSecond - kGpsEpoch, "GPS time counted from 1980"},
                                         {-18 * kSecond, "UTC against GPS time"},
                                         {-37 * kSecond, "UTC against TAI"}};
        for (Time halfHours = -28; halfHours <= 28; ++halfHours)
            if (halfHours != 0) offsets.push_back({halfHours * 1800 * kSecond, "the time of another zone"});
        return offsets;
    }();
    return kOffsets;
}

}  // namespace cairn
