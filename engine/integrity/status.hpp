#pragma once

#include <string_view>

namespace cairn {

enum class Status {
    Tracking,  // one hypothesis, recently confirmed by terrain or trusted GNSS
    Coasting,  // dead reckoning, with a growing covariance
    Lost,      // no single hypothesis
};

enum class GnssVerdict { None, Used, Rejected };

/// The words of track.csv and the monitor link, in lower case.
std::string_view nameOf(Status status);
std::string_view nameOf(GnssVerdict verdict);

}  // namespace cairn
