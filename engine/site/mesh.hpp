#pragma once

#include <array>
#include <cstdint>

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"

namespace cairn {

struct MeshOptions {
    std::string layer = kGroundLayer;
    /// No cell's height is further than this from the mesh, in metres.
    double maxError = 0.1;
    /// The whole layer by default.
    std::optional<Bounds> bounds = {};
    /// Meshes the overview of about this cell size, for a quick view of a large site; 0 takes the layer's own cells.
    double cell = 0.0;
    /// The longest side of the texture, in pixels; 0 makes none.
    int textureSide = 4096;
};

/// Triangles over the centres of cells, anticlockwise seen from above, with none over cells without data.
struct Mesh {
    Vec3 origin = Vec3::Zero();
    std::vector<Eigen::Vector3f> vertices;  // east, north and up from `origin`
    std::vector<std::array<std::uint32_t, 3>> triangles;
    /// The largest error that remains, in metres.
    double error = 0.0;

    /// Red, green and blue bytes of each cell of `textureGrid`; empty when the site has no image.
    std::vector<std::uint8_t> texture;
    Grid textureGrid;

    /// From (0, 0) at the texture's north-west corner to (1, 1) at its south-east.
    Eigen::Vector2f textureCoordinate(const Eigen::Vector3f& vertex) const;
};

/// Meshes the first band, with no texture.
Mesh meshHeights(const Raster& heights, double maxError, const Progress& progress = {});

Mesh meshSite(const Site& site, const MeshOptions& options, const Progress& progress = {});

/// By extension: .glb, .gltf, .obj or .ply; the last two get NAME_texture.jpg beside them. The CRS and origin are
/// recorded.
void exportMesh(const Mesh& mesh, const Crs& crs, const std::filesystem::path& path);

}  // namespace cairn
