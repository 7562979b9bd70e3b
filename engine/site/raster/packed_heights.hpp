#pragma once

#include <span>
#include <string>

// Heights that are packed into the three bytes of a colour, as tiles for web maps have them.
namespace cairn {

/// These two names stand where a unit of height does.
inline const std::string kTerrainRgb = "terrain-rgb";
inline const std::string kTerrarium = "terrarium";

inline bool isHeightPacking(const std::string& unit) {
    return unit == kTerrainRgb || unit == kTerrarium;
}

/// In metres; NaN for black, which marks no data in both.
float unpackedHeight(const std::string& packing, float red, float green, float blue);

/// The packing in which a run of cells is smooth ground at a height that the Earth has; empty if there is none.
std::string heightPackingOf(std::span<const float> red, std::span<const float> green, std::span<const float> blue);

}  // namespace cairn
