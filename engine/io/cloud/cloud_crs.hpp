#pragma once

#include "engine/io/cloud/las_header.hpp"

namespace cairn::cloud {

/// Fills in the CRS, height unit and vertical datum. WKT goes before GeoKeys; what cannot be understood is left out.
void declareCrs(const LasProjection& projection, CloudHeader& header);

/// The oldest dialect of WKT that can hold the CRS: LAS asks for WKT 1.
std::string wktForExport(const std::string& wkt);

}  // namespace cairn::cloud
