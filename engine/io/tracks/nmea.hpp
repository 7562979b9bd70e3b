#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Of the bytes between $ and *.
std::uint8_t nmeaChecksum(std::string_view body);

/// The fields of a sentence, its address (such as GNGGA) first; nothing for other text or a wrong checksum.
std::optional<std::vector<std::string_view>> nmeaFields(std::string_view line);

/// Whether a GGA quality is that of a measurement: not none, dead reckoning, manual input or a simulator.
bool isMeasured(double quality);

/// Reads NMEA 0183 from any talker: GGA for the fix, RMC or ZDA for the date, GST for the covariance.
class NmeaParser {
public:
    /// A fix for each GGA, and for each RMC while no GGA has been seen. Until dated(), times count from 1970-01-01.
    std::optional<GnssFix> parse(std::string_view line);
    bool dated() const { return dated_; }

private:
    Time stamp(Time timeOfDay);

    Time latest_ = 0;
    bool dated_ = false;
    bool sawGga_ = false;
    Mat2 covariance_ = Mat2::Zero();
};

}  // namespace cairn
