#include "engine/mapping/mapper.hpp"

#include <fmt/format.h>

#include "engine/base/statistics.hpp"
#include "engine/io/cloud/cloud_writer.hpp"
#include "engine/io/text.hpp"
#include "engine/site/geotiff.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr Time kOldestEstimate = kSecond;

std::string extensionOf(const fs::path& file) {
    const std::string extension = lowerCase(file.extension().string());
    return extension == ".tiff" ? ".tif" : extension;
}

MappingOptions checked(MappingOptions options) {
    if (options.files.empty()) throw UsageError("--map", "names no file", "give one that ends in .las, .ply or .tif");
    for (const fs::path& file : options.files) {
        if (const std::string extension = extensionOf(file);
            extension != ".las" && extension != ".ply" && extension != ".tif")
            throw UsageError(file.string(), "is no format that a map is written in",
                             "end its name in .las, .ply or .tif");
        StagedPath::file(file);
    }
    if (!(options.voxel >= 0.02 && options.voxel <= 10.0))
        throw UsageError("--map-voxel", "is out of range", "give 0.02 to 10 metres");
    if (!(options.maxSigma > 0.0)) throw UsageError("--map-sigma", "is not above 0", "give it in metres");
    return options;
}

/// The highest voxel in each cell: its height, or its colour.
Raster topView(VoxelMap& map, const std::vector<VoxelMap::TileKey>& keys, const Grid& grid, int fewestPoints,
               bool inColour) {
    Raster heights(grid);
    Raster colours(grid, 3);
    for (const VoxelMap::TileKey& key : keys) {
        if (map.boundsOf(key).grown(-grid.cell / 2.0).intersection(grid.bounds()).empty()) continue;
        for (const CloudPoint& point : map.read(key, fewestPoints)) {
            const Eigen::Vector2i at = (grid.pixelOf(point.position.head<2>()).array() + 0.5).floor().cast<int>();
            if (!grid.contains(at.x(), at.y()) || (inColour && point.red + point.green + point.blue == 0)) continue;
            float& height = heights.at(at.x(), at.y());
            if (point.position.z() <= height) continue;
            height = static_cast<float>(point.position.z());
            int band = 0;
            for (const float level : {point.red, point.green, point.blue})
                colours.at(at.x(), at.y(), band++) = level / 257.0F;
        }
    }
    return inColour ? colours : heights;
}

}  // namespace

Mapper::Mapper(Crs crs, MappingOptions options)
    : crs_(std::move(crs)),
      options_(checked(std::move(options))),
      map_(options_.voxel, options_.voxelsInMemory, options_.files[0]) {}

void Mapper::onEstimate(const Estimate& estimate) {
    estimate_ = estimate;
}

void Mapper::onScan(const Scan& scan) {
    double range = 0.0;
    if (estimate_ && estimate_->status == Status::Tracking && std::abs(scan.time - estimate_->time) < kOldestEstimate &&
        !fault_) {
        // What the position leaves of the allowed variance sets how far out the yaw may carry a point.
        const double spare = square(options_.maxSigma) -
                             square(ellipse95(estimate_->covariance.topLeftCorner<2, 2>()).major) / kChiSquare95;
        if (spare > 0.0) range = std::min(options_.range, std::sqrt(spare / estimate_->covariance(2, 2)));
    }
    ++(range > 0.0 ? result_.scansMapped : result_.scansGated);
    try {
        if (range > 0.0) addPoints(scan, range);
    } catch (const Error&) {
        fault_ = std::current_exception();
    }
}

void Mapper::addPoints(const Scan& scan, double range) {
    const Pose3& T_local_body = estimate_->local.T_local_body;
    const Pose3 T_map_local = estimate_->T_map_body * T_local_body.inverse();
    for (const ScanPoint& point : scan.points) {
        const Vec3 local = point.position.cast<double>();
        if ((local - T_local_body.translation()).squaredNorm() <= square(range)) map_.add(T_map_local * local, point);
    }
}

MappingResult Mapper::finish(const Progress& progress) {
    if (fault_) std::rethrow_exception(fault_);
    std::vector<std::unique_ptr<CloudWriter>> writers;
    for (const fs::path& file : options_.files)
        if (extensionOf(file) != ".tif")
            writers.push_back((extensionOf(file) == ".las" ? CloudWriter::las : CloudWriter::ply)(file, crs_.wkt()));

    MappingResult result = result_;
    const std::vector<VoxelMap::TileKey> keys = map_.tiles();
    Bounds bounds;
    bool coloured = false;
    for (std::size_t i = 0; i < keys.size(); ++i) {
        progress.step("Writing the map", static_cast<double>(i) / static_cast<double>(keys.size()));
        const std::vector<CloudPoint> points = map_.read(keys[i], options_.fewestPoints);
        for (const auto& writer : writers) writer->write(points);
        for (const CloudPoint& point : points) {
            bounds.include(point.position.head<2>());
            coloured = coloured || point.red + point.green + point.blue > 0;
        }
        result.voxels += points.size();
    }
    if (result.voxels == 0) {
        progress.note(
            result.scansGated == 0 && result.scansMapped == 0
                ? "No map was written: there were no lidar scans"
                : fmt::format("No map was written: {} of {} scans came while not tracking to within {} m (--map-sigma)",
                              result.scansGated, result.scansGated + result.scansMapped, options_.maxSigma));
        return result;
    }
    for (const auto& writer : writers) writer->commit();

    const Grid grid = Grid::covering(bounds, options_.voxel);
    const auto view = [&](bool inColour) {
        return [&, inColour](const Grid& tile) { return topView(map_, keys, tile, options_.fewestPoints, inColour); };
    };
    for (const fs::path& file : options_.files) {
        result.files.push_back(file);
        if (extensionOf(file) != ".tif") continue;
        writeGeoTiff(file, grid, view(false), crs_, {"height"}, Storage::Float, progress);
        if (!coloured) continue;
        result.files.push_back(file.parent_path() / (file.stem().string() + "-image" + file.extension().string()));
        writeGeoTiff(result.files.back(), grid, view(true), crs_, {"red", "green", "blue"}, Storage::Byte, progress);
    }
    progress.note(fmt::format("Mapped {} voxels from {} of {} scans", result.voxels, result.scansMapped,
                              result.scansMapped + result.scansGated));
    return result;
}

}  // namespace cairn
