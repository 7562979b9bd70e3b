#pragma once

#include <array>
#include <string_view>

#include "engine/geo/pose.hpp"

namespace cairn {

enum class ErrorTerm {
    Filter,       // the filter's own covariance: odometry's noise and doubts, less what the readings told
    Correlation,  // errors that successive readings share, and that the filter took for independent
    Map,          // the maps' own error, which does not average out
    CueDispute,   // a cue keeps matching another place
    Correction,   // the way back to dead reckoning, until a fresh match is beyond doubt
    Unplaced,     // the vehicle may be anywhere on the site
    MapOffset,    // how far the map lay from GNSS while that was trusted
    GnssDispute,  // GNSS and the terrain differ, and either may be right
};

constexpr std::size_t kErrorTerms = static_cast<std::size_t>(ErrorTerm::GnssDispute) + 1;

/// In lower case, as in the columns of track.csv.
std::string_view nameOf(ErrorTerm term);

/// A reported covariance of east, north and yaw, as the sum of its causes.
class ErrorBudget {
public:
    /// Each term's horizontal RMS in metres. Their squares add up to the trace of the horizontal covariance.
    using Sigmas = std::array<float, kErrorTerms>;

    explicit ErrorBudget(const Mat3& filter);

    void add(ErrorTerm term, const Mat3& covariance);
    void addHorizontal(ErrorTerm term, const Mat2& covariance);
    void addSigma(ErrorTerm term, double sigma);

    const Mat3& total() const { return total_; }
    Sigmas sigmas() const;

private:
    Mat3 total_ = Mat3::Zero();
    std::array<double, kErrorTerms> traces_{};
};

/// The covariance that makes the 95 % ellipse take in a place this far away.
inline Mat2 spanning(const Vec2& offset) {
    return 1.2 / kChiSquare95 * offset * offset.transpose();
}

}  // namespace cairn
