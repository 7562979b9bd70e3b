#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/geo/bounds.hpp"

namespace cairn {

/// A small grey picture, north up. 0 marks a cell without data.
struct Thumbnail {
    Bounds bounds;  // what it shows, in the site's CRS
    int columns = 0;
    int rows = 0;
    std::vector<std::uint8_t> pixels;
};

/// A cue's best match, with the pictures that explain it.
struct BestMatch {
    Pose2 T_map_body;
    Mat3 covariance = Mat3::Identity();  // east, north, yaw
    double score = 0.0;                  // from 0 to 1
    double runnerUp = 0.0;               // the best score of a separate peak
    Thumbnail patch;
    Thumbnail prior;
    Thumbnail surface;
};

enum class Refusal { WeakCorrelation, UnexplainedRelief, Ambiguous, OnEdge, Outlier };

/// A match as the cue and the gate judge it.
struct CueFix : BestMatch {
    std::optional<Refusal> refusal;
    double outlierMetres = 0.0;  // from the belief

    bool accepted() const { return !refusal; }
};

/// The same in words, as it is stored and shown.
struct Fix : BestMatch {
    Time time = 0;
    std::string cue;
    bool accepted = false;
    std::string reason;  // why it was refused
};

}  // namespace cairn
