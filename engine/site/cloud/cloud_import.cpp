#include "engine/site/cloud/cloud_import.hpp"

#include <unordered_set>

#include "engine/base/parallel.hpp"
#include "engine/site/cloud/block_rasters.hpp"
#include "engine/site/cloud/point_filters.hpp"
#include "engine/site/cloud/raster_spool.hpp"
#include "engine/site/cloud/stored_cloud.hpp"
#include "engine/site/geotiff.hpp"

namespace cairn {
namespace {

using namespace cloud;

constexpr double kHighest = 1e5;  // metres; beyond any terrain

/// Turns one source's points into metres, bytes of colour and a footing.
class Normaliser {
public:
    explicit Normaliser(const CloudSource& source)
        : heightUnit_(source.heightUnit),
          colourScale_(scaleFor(source.summary.brightestColour)),
          nirScale_(scaleFor(source.summary.brightestNir)),
          intensityScale_(source.summary.brightIntensity > 0.0F ? 255.0F / source.summary.brightIntensity : 0.0F),
          classified_(source.summary.pointsOfClass[asprs::kGround] * 200 > source.summary.points) {}

    bool classified() const { return classified_; }

    std::optional<BlockPoint> operator()(const CloudPoint& point) const {
        const std::uint8_t kind = point.classification;
        const double height = point.position.z() * heightUnit_;
        if (point.withheld || kind == asprs::kLowNoise || kind == asprs::kHighNoise || std::abs(height) > kHighest)
            return std::nullopt;
        const bool ground =
            kind == asprs::kGround || kind == asprs::kKeyPoint || kind == asprs::kWater || kind == asprs::kRoad;
        const float colourScale = point.red + point.green + point.blue > 0 ? colourScale_ : 0.0F;
        return BlockPoint{
            {0.0F, 0.0F, static_cast<float>(height)},
            {level(point.red, colourScale), level(point.green, colourScale), level(point.blue, colourScale),
             level(point.nir, nirScale_), level(point.intensity, intensityScale_)},
            !classified_ ? Footing::Unknown
            : ground     ? Footing::Ground
                         : Footing::Above};
    }

private:
    /// Writers put 8, 12 or 16 bits into the same field.
    static float scaleFor(std::uint16_t brightest) {
        return brightest == 0 ? 0.0F : brightest < 256 ? 1.0F : brightest < 4096 ? 1.0F / 16.0F : 1.0F / 256.0F;
    }

    static std::uint8_t level(float value, float scale) {
        return scale == 0.0F ? std::uint8_t{0} : static_cast<std::uint8_t>(std::clamp(value * scale, 1.0F, 255.0F));
    }

    double heightUnit_;
    float colourScale_;
    float nirScale_;
    float intensityScale_;
    bool classified_;
};

std::uint64_t sortIntoBlocks(const CloudSource& source, const Crs& siteCrs, const Bounds& bounds, PointBlocks& blocks,
                             const Progress& progress) {
    const Normaliser normalise(source);
    if (!normalise.classified())
        progress.note(source.path.string() + " has no ground class; the ground is found by a filter");
    const Crs crs = Crs::fromUserInput(source.crs);
    const std::unique_ptr<CloudReader> reader = CloudReader::open(source.path);
    std::uint64_t used = 0;
    std::vector<Vec2> places;
    for (std::vector<CloudPoint> points; reader->read(points);) {
        progress.step("Sorting " + source.path.filename().string(), reader->fractionRead());
        places.clear();
        for (const CloudPoint& point : points) places.emplace_back(point.position.head<2>());
        crs.transform(places, siteCrs);
        for (std::size_t i = 0; i < points.size(); ++i)
            if (const auto point = normalise(points[i]); point && bounds.contains(places[i])) {
                blocks.add(places[i], *point);
                ++used;
            }
    }
    return used;
}

/// Cuts blocks into tiles of voxels, and keeps count for the index.
class TileStore {
public:
    TileStore(const PointBlocks& blocks, double voxel, const Bounds& bounds, const CloudImportOptions& options)
        : across_(static_cast<int>(std::clamp(std::round(blocks.side() / 64.0), 1.0, 8.0))),
          info_{.followedLayer = options.followedLayer,
                .voxel = voxel,
                .tile = blocks.side() / across_,
                .bounds = bounds},
          options_(options) {}

    void add(const BlockKey& key, std::span<const BlockPoint> points) {
        std::vector<std::vector<Voxel>> tiles(static_cast<std::size_t>(across_ * across_));
        forEachBlock(tiles.size(), 1, [&](std::size_t i, std::size_t) {
            tiles[i] = voxelsOf(points, static_cast<int>(i) % across_, static_cast<int>(i) / across_);
        });
        for (int i = 0; i < across_ * across_; ++i) {
            const std::vector<Voxel>& voxels = tiles[static_cast<std::size_t>(i)];
            if (voxels.empty()) continue;
            options_.storeAttachment(tileName(key.first * across_ + i % across_, key.second * across_ + i / across_),
                                     encodeTile(voxels, info_.tile));
            count(voxels);
        }
    }

    std::uint64_t finish() {
        info_.groundDensity = groundArea_ > 0.0 ? groundVoxels_ / groundArea_ : 0.0;
        options_.storeAttachment(kIndexName, encodeIndex(info_));
        return info_.voxels;
    }

private:
    std::vector<Voxel> voxelsOf(std::span<const BlockPoint> points, int east, int north) const {
        const auto side = static_cast<float>(info_.tile);
        const auto within = [&](const Eigen::Vector3f& at, float margin) {
            return std::min(at.x(), at.y()) >= -margin && std::max(at.x(), at.y()) < side + margin;
        };
        std::vector<BlockPoint> near;
        for (BlockPoint point : points) {
            point.position.head<2>() -= side * Eigen::Vector2i(east, north).cast<float>();
            if (within(point.position, 3.0F * static_cast<float>(info_.voxel))) near.push_back(point);
        }
        std::vector<Voxel> voxels = voxelise(near, info_.voxel);
        std::erase_if(voxels, [&](const Voxel& voxel) { return !within(voxel.position, 0.0F); });
        return voxels;
    }

    void count(std::span<const Voxel> voxels) {
        const double side = 4.0 * info_.voxel;
        std::unordered_set<std::uint64_t> squares;
        for (const Voxel& voxel : voxels) {
            if (voxel.kind != VoxelKind::Ground) continue;
            squares.insert(cubeOf({voxel.position.x(), voxel.position.y(), 0.0F}, static_cast<float>(side)));
            groundVoxels_ += 1.0;
        }
        groundArea_ += static_cast<double>(squares.size()) * side * side;
        info_.voxels += voxels.size();
    }

    int across_;
    StoredCloudInfo info_;
    const CloudImportOptions& options_;
    double groundVoxels_ = 0.0;
    double groundArea_ = 0.0;
};

/// The bands of rasterise() that any of the sources fills, and their names.
std::pair<std::vector<int>, std::vector<std::string>> imageBandsOf(std::span<const CloudSource> sources) {
    const std::array<const char*, 5> names{"red", "green", "blue", "nir", "intensity"};
    std::pair<std::vector<int>, std::vector<std::string>> bands;
    for (std::size_t i = 0; i < names.size(); ++i) {
        const auto fills = [&](const CloudSource& source) {
            const CloudSummary& summary = source.summary;
            return i < 3    ? summary.brightestColour > 0
                   : i == 3 ? summary.brightestNir > 0
                            : summary.brightIntensity > 0.0F;
        };
        if (std::ranges::none_of(sources, fills)) continue;
        bands.first.push_back(kFirstLevelBand + static_cast<int>(i));
        bands.second.emplace_back(names[i]);
    }
    return bands;
}

}  // namespace

CloudLayers importClouds(std::span<const CloudSource> sources, const Crs& siteCrs, const CloudImportOptions& options,
                         const Progress& progress) {
    Bounds bounds;
    double density = 0.0;
    double cell = std::numeric_limits<double>::infinity();
    for (const CloudSource& source : sources) {
        const Bounds own = source.boundsIn(siteCrs).grown(1e-3).intersection(options.bounds);
        if (own.empty()) continue;
        bounds.include({own.west, own.south});
        bounds.include({own.east, own.north});
        density = std::max(density, source.density());
        cell = std::min(cell, source.naturalCell());
    }
    const auto nothingInside = [&] {
        return Error(sources.empty() ? "--cloud" : sources[0].path.string(), "has no usable points within the site",
                     "check --bounds and the cloud's CRS");
    };
    if (bounds.empty()) throw nothingInside();

    const double strayDistance = std::max(2.5, 5.0 * cell);
    PointBlocks blocks(options.workFolder, options.cell > 0.0 ? options.cell : cell);
    CloudLayers layers;
    layers.grid = Grid::covering(bounds, blocks.cell());
    for (const CloudSource& source : sources)
        layers.points += sortIntoBlocks(source, siteCrs, bounds, blocks, progress);
    if (layers.points == 0) throw nothingInside();

    const auto [imageBands, imageNames] = imageBandsOf(sources);
    const RasterSpool spool(options.workFolder, blocks);
    const double voxel = options.voxel > 0.0 ? options.voxel : cellForDensity(density);
    TileStore tiles(blocks, std::min(voxel, blocks.side() / 8.0), bounds, options);
    const std::vector<BlockKey> keys = blocks.finish();
    for (std::size_t i = 0; i < keys.size(); ++i) {
        progress.step("Deriving layers from the cloud", static_cast<double>(i) / static_cast<double>(keys.size()));
        std::vector<BlockPoint> points = blocks.take(keys[i]);
        const Vec2 centre = blocks.cornerOf(keys[i]).array() + blocks.side() / 2.0;
        if (Bounds::around(centre, blocks.side() / 2.0).intersection(bounds).empty()) continue;
        removeOutliers(points, strayDistance);
        findGround(points, blocks.localGrid());
        const Raster raster = rasterise(points, blocks.localGrid());
        spool.put(keys[i], raster, {kGroundBand, kSurfaceBand});
        spool.put(keys[i], raster, imageBands);
        if (options.storeAttachment) tiles.add(keys[i], points);
    }
    if (options.storeAttachment) layers.voxels = tiles.finish();

    const auto write = [&](const std::string& name, const std::vector<int>& bands,
                           const std::vector<std::string>& names, Storage storage) {
        const std::filesystem::path path = options.workFolder / (name + ".tif");
        writeGeoTiff(
            path, layers.grid, [&](const Grid& tile) { return spool.read(tile, bands); }, siteCrs, names, storage,
            progress);
        return path;
    };
    layers.ground = write(kGroundLayer, {kGroundBand}, {"height"}, Storage::Float);
    layers.surface = write(kSurfaceLayer, {kSurfaceBand}, {"height"}, Storage::Float);
    layers.imageBands = imageNames;
    if (!imageBands.empty()) layers.image = write(kImageLayer, imageBands, imageNames, Storage::Byte);
    return layers;
}

}  // namespace cairn
