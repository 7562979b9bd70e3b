#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/geo/pose.hpp"

namespace cairn {

struct Series {
    std::string name;
    std::string_view colour;
    std::vector<Vec2> points{};  // seconds from the start, and the value
    bool shaded = false;         // down to the axis
};

struct Band {
    double begin = 0.0;
    double end = 0.0;
    std::string_view colour;
    std::string label;
};

/// Values against time, thinned to what the picture can show without losing a peak. Empty when there is no value.
std::string svgPlot(const std::string& title, const std::vector<Series>& series, double duration);

/// Coloured stretches, on the same time axis as svgPlot's.
std::string svgTimeline(const std::vector<Band>& bands, double duration);

/// The step of 1, 2 or 5 times a power of ten that is nearest above `least`.
double roundStep(double least);
/// Such as 1:05 or 2:01:05.
std::string clockText(double seconds);

}  // namespace cairn
