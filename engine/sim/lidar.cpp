#include "engine/sim/lidar.hpp"

namespace cairn {
namespace {

constexpr double kRange = 32.0;
constexpr double kNearest = 2.0;
constexpr double kCell = 0.5;
constexpr double kStride = 0.7;
constexpr int kSectors = 20;  // of a sweep, each fired from one pose
constexpr int kRaysPerSector = 70;
constexpr double kRangeSigma = 0.025;

}  // namespace

SimulatedLidar::SimulatedLidar(const World& world, const Pose3& T_body_lidar, std::uint64_t seed)
    : surroundings_(world, kRange + 4.0), T_body_lidar_(T_body_lidar), random_(seed) {
    if (!world.image) return;
    const LayerInfo& info = world.image->info();
    colourBands_ = {info.bandNamed("red").value_or(0), info.bandNamed("green").value_or(0),
                    info.bandNamed("blue").value_or(0)};
    nirBand_ = info.bandNamed("nir");
}

void SimulatedLidar::readWindow() {
    const World& world = surroundings_.world();
    if (world.image) image_ = surroundings_.read(*world.image);
    const Raster surface = world.surface ? surroundings_.read(*world.surface) : Raster();
    grid_ = Grid::covering(surroundings_.window(), kCell);
    columns_.resize(grid_.size());
    for (int row = 0; row < grid_.rows; ++row) {
        for (int column = 0; column < grid_.columns; ++column) {
            const Vec2 place = grid_.centreOf(column, row);
            const auto ground = static_cast<float>(surroundings_.ground(place));
            const float height = world.surface ? surface.nearest(place) - ground : 0.0F;
            const bool stands = height > 0.6F;
            columns_[grid_.index(column, row)] = {ground, ground + (height > 7.0F ? 0.35F * height : 0.0F),
                                                  ground + (stands ? height : 0.0F)};
        }
    }
}

std::optional<double> SimulatedLidar::rangeAlong(const Vec3& origin, const Vec3& direction) {
    const auto clearance = [&](double range) {
        const Vec3 place = origin + range * direction;
        return place.z() - surroundings_.ground(place.head<2>());
    };
    for (double range = kNearest + kStride * random_.uniform(); range < kRange; range += kStride) {
        const Vec3 place = origin + range * direction;
        const int column = static_cast<int>((place.x() - grid_.west) / kCell);
        const int row = static_cast<int>((grid_.north - place.y()) / kCell);
        if (!grid_.contains(column, row)) break;
        const Column& cell = columns_[grid_.index(column, row)];
        if (place.z() < cell.ground + 0.15 && clearance(range) < 0.0) {
            const double above = clearance(range - kStride);
            if (!(above > 0.0)) break;
            return range - kStride + kStride * above / (above - clearance(range));
        }
        const bool inFoliage = cell.top > cell.ground && place.z() < cell.top && place.z() > cell.underside;
        if (inFoliage && random_.uniform() < 0.55) return range;
    }
    return std::nullopt;
}

void SimulatedLidar::colour(ScanPoint& point, const Vec2& place, float exposure) {
    if (std::isnan(image_.nearest(place))) return;
    const auto seen = [&](int band) {
        const float value = exposure * image_.nearest(place, band) + static_cast<float>(random_.uniform(-7.0, 7.0));
        return std::isnan(value) ? 0.0F : std::clamp(value, 0.0F, 255.0F);
    };
    point.red = static_cast<std::uint8_t>(seen(colourBands_[0]));
    point.green = static_cast<std::uint8_t>(seen(colourBands_[1]));
    point.blue = static_cast<std::uint8_t>(seen(colourBands_[2]));
    point.coloured = true;
    if (nirBand_) point.nir = seen(*nirBand_);
}

Scan SimulatedLidar::scan(const Motion& motion, Time time) {
    if (surroundings_.moveTo(motion.at(time).translation().head<2>())) readWindow();
    const auto exposure = static_cast<float>(0.95 + 0.08 * std::sin(toSeconds(time - motion.poses.front().time) / 7.0));
    Scan scan;
    scan.time = time;
    scan.hasNir = nirBand_.has_value();
    scan.points.reserve(std::size_t{kSectors} * kRaysPerSector);
    for (int sector = 0; sector < kSectors; ++sector) {
        const Time offset = kSweep * sector / kSectors;
        const Pose3 T_map_lidar = motion.at(time + offset) * T_body_lidar_;
        for (int ray = 0; ray < kRaysPerSector; ++ray) {
            // Most rays are spread evenly over level ground; the rest look for banks and trees.
            const double rise = ray % 5 == 0 ? random_.uniform(-0.05, 0.45)
                                             : -T_body_lidar_.translation().z() / random_.uniform(3.0, 26.0);
            const double azimuth = 2.0 * kPi * (sector + random_.uniform()) / kSectors;
            const Vec3 direction = Vec3(std::cos(azimuth), std::sin(azimuth), rise).normalized();
            const auto range = rangeAlong(T_map_lidar.translation(), T_map_lidar.linear() * direction);
            if (!range) continue;
            ScanPoint& point = scan.points.emplace_back();
            point.position = ((*range + random_.normal(kRangeSigma)) * direction).cast<float>();
            point.timeOffset = static_cast<float>(toSeconds(offset));
            if (surroundings_.world().image) colour(point, (T_map_lidar * (*range * direction)).head<2>(), exposure);
        }
    }
    return scan;
}

}  // namespace cairn
