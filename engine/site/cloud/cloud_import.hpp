#pragma once

#include <functional>
#include <span>

#include "engine/geo/crs.hpp"
#include "engine/io/cloud/cloud_reader.hpp"
#include "engine/site/layer.hpp"

namespace cairn {

/// What the user says of a cloud, over what it declares.
struct CloudOverrides {
    std::string sourceCrs;             // as for Crs::fromUserInput; serves a file that declares none
    bool overridesDeclared = false;    // and then also one that does
    std::optional<double> heightUnit;  // in metres
};

/// A cloud whose CRS and units are settled.
struct CloudSource {
    std::filesystem::path path;
    CloudSummary summary;
    std::string crs;           // horizontal, as WKT
    double heightUnit = 1.0;   // in metres
    std::uint64_t strays = 0;  // points far from all others, which the summary's bounds leave out

    /// Reads the file once. Throws an Error that names --source-crs when it has no CRS, or one that cannot be right.
    static CloudSource open(const std::filesystem::path& path, const CloudOverrides& overrides,
                            const Progress& progress);

    std::string straysText() const;
    Bounds boundsIn(const Crs& target) const;
    /// Points to the square metre, where there are any.
    double density() const;
    /// A round cell, in metres, that holds about two points.
    double naturalCell() const;
};

/// The round length whose square holds about two points.
double cellForDensity(double pointsPerSquareMetre);

struct CloudImportOptions {
    Bounds bounds;       // in the site's CRS; points outside are left out
    double cell = 0.0;   // of the rasters; 0: the finest naturalCell()
    double voxel = 0.0;  // of the stored cloud; 0: from the density
    /// The stored cloud moves with this layer's alignment offset: name one that is made from these clouds.
    std::string followedLayer = kSurfaceLayer;
    /// An existing folder for the rasters, and meanwhile for about 40 bytes a point. The caller removes it.
    std::filesystem::path workFolder;
    /// Receives the stored cloud piece by piece, each to be kept as an attachment of the site under that name.
    std::function<void(const std::string& name, const std::string& bytes)> storeAttachment;
};

/// Tiled GeoTIFFs in the work folder, on one grid in the site's CRS.
struct CloudLayers {
    Grid grid;
    std::filesystem::path ground;  // Float32 metres, with NaN tagged as nodata
    std::filesystem::path surface;
    std::filesystem::path image;          // Byte, then alpha; empty without colour and intensity
    std::vector<std::string> imageBands;  // of "red", "green", "blue", "nir", "intensity"; also the bands' descriptions
    std::uint64_t points = 0;             // those that were used
    std::uint64_t voxels = 0;
};

/// Derives ground, surface, image and the stored cloud. Memory grows neither with the points nor with the area.
CloudLayers importClouds(std::span<const CloudSource> sources, const Crs& siteCrs, const CloudImportOptions& options,
                         const Progress& progress);

}  // namespace cairn
