#include "engine/observe/patch_builder.hpp"

#include <limits>

#include "engine/geo/voxel_thinner.hpp"

namespace cairn {
namespace {

constexpr float kNone = std::numeric_limits<float>::quiet_NaN();
constexpr double kScanSpacing = 0.4;  // metres; a vehicle that stands sees nothing new
constexpr std::size_t kMostPointsPerScan = 16000;
constexpr double kCellMemory = 25.0;    // metres of travel
constexpr double kCloudMemory = 1.5;    // short, since the local frame's height and tilt drift
constexpr float kHeaviestCell = 12.0F;  // points; older ones fade, as exposure changes
constexpr float kVoxel = 0.5F;
constexpr float kVoxelCorner = -64.0F;  // on each axis, beyond the patch's reach

}  // namespace

PatchBuilder::PatchBuilder() : cells_(std::size_t{kSide} * kSide) {}

void PatchBuilder::clear() {
    *this = PatchBuilder();
}

std::size_t PatchBuilder::slotOf(int column, int row) {
    return static_cast<std::size_t>((row % kSide + kSide) % kSide * kSide + (column % kSide + kSide) % kSide);
}

void PatchBuilder::add(const Scan& scan, const Vec3& body, double travelled) {
    if (usedAfter_.size() <= scan.sensor) usedAfter_.resize(scan.sensor + 1, -1e9);
    if (travelled - usedAfter_[scan.sensor] < kScanSpacing) return;
    usedAfter_[scan.sensor] = travelled;
    hasNir_ = hasNir_ || scan.hasNir;
    hasIntensity_ = hasIntensity_ || scan.hasIntensity;

    while (!sweeps_.empty() && sweeps_.front().travelled < travelled - kCloudMemory) sweeps_.pop_front();
    Sweep& sweep = sweeps_.emplace_back(Sweep{travelled, {}});
    // An odd stride does not fall in step with a lidar's power-of-two beams.
    const std::size_t stride = (scan.points.size() / kMostPointsPerScan + 1) | 1U;
    sweep.points.reserve(scan.points.size() / stride + 1);
    const Eigen::Vector3f centre = body.cast<float>();
    for (std::size_t i = 0; i < scan.points.size(); i += stride) {
        const ScanPoint& point = scan.points[i];
        if (!((point.position - centre).norm() < Patch::kReach + 5.0)) continue;
        sweep.points.push_back(point.position);
        addPoint(point, travelled);
    }
}

void PatchBuilder::addPoint(const ScanPoint& point, double travelled) {
    const Eigen::Vector2f inCells = point.position.head<2>() / Patch::kCell;
    const Eigen::Vector2f corner(std::floor(inCells.x()), std::floor(inCells.y()));
    const int column = static_cast<int>(corner.x());
    const int row = static_cast<int>(corner.y());
    const float z = point.position.z();
    Cell& cell = cells_[slotOf(column, row)];
    if (cell.column != column || cell.row != row || cell.seenAfter < travelled - kCellMemory)
        cell = {.column = column, .row = row, .low = z, .high = z};

    if (cell.seenAfter != travelled && cell.weight > kHeaviestCell) {
        const float fade = kHeaviestCell / cell.weight;
        for (float* sum : {&cell.weight, &cell.colourWeight, &cell.nir, &cell.intensity}) *sum *= fade;
        cell.place *= fade;
        cell.colour *= fade;
    }
    cell.seenAfter = travelled;
    cell.weight += 1.0F;
    cell.place += inCells - corner;
    cell.low = std::min(cell.low, z);
    cell.high = std::max(cell.high, z);
    cell.nir += point.nir;
    cell.intensity += point.intensity;
    if (!point.coloured) return;
    cell.colourWeight += 1.0F;
    cell.colour += Eigen::Vector3f(point.red, point.green, point.blue);
}

const PatchBuilder::Cell* PatchBuilder::recentCell(int column, int row, double travelled) const {
    const Cell& cell = cells_[slotOf(column, row)];
    return cell.column == column && cell.row == row && cell.seenAfter >= travelled - kCellMemory ? &cell : nullptr;
}

PatchCell PatchBuilder::describe(const Cell& cell, const Pose2& T_level_local, double bodyHeight,
                                 double travelled) const {
    float ground = cell.low;
    for (int down = -2; down <= 2; down += 2)
        for (int across = -2; across <= 2; across += 2)
            if (const Cell* near = recentCell(cell.column + across, cell.row + down, travelled))
                ground = std::min(ground, near->low);

    const Vec2 inCells = Vec2(cell.column, cell.row) + (cell.place / cell.weight).cast<double>();
    const Eigen::Vector2f place = (T_level_local * (inCells * Patch::kCell)).cast<float>();
    const Eigen::Vector3f colour =
        cell.colourWeight > 0.0F ? Eigen::Vector3f(cell.colour / cell.colourWeight) : Eigen::Vector3f::Constant(kNone);
    const auto datum = static_cast<float>(bodyHeight);
    return {place.x(),
            place.y(),
            cell.low - datum,
            cell.high - datum,
            cell.high - ground,
            colour.x(),
            colour.y(),
            colour.z(),
            hasNir_ ? cell.nir / cell.weight : kNone,
            hasIntensity_ ? cell.intensity / cell.weight : kNone,
            cell.weight};
}

std::vector<Eigen::Vector3f> PatchBuilder::thinnedCloud(const Pose2& T_level_local, double bodyHeight) const {
    const Eigen::Isometry3f toLevel =
        poseFromXyzRpy({T_level_local.x, T_level_local.y, -bodyHeight}, {0.0, 0.0, T_level_local.yaw}).cast<float>();
    std::size_t count = 0;
    for (const Sweep& sweep : sweeps_) count += sweep.points.size();

    VoxelThinner<> thinner(kVoxel, count, Eigen::Vector3f::Constant(kVoxelCorner));
    for (const Sweep& sweep : sweeps_) {
        for (const Eigen::Vector3f& local : sweep.points) {
            const Eigen::Vector3f point = toLevel * local;
            if (point.cwiseAbs().maxCoeff() <= Patch::kReach) thinner.add(point);
        }
    }
    return thinner.centroids();
}

std::shared_ptr<const Patch> PatchBuilder::patchAround(const Pose3& T_local_body, double travelled) const {
    if (sweeps_.empty() || sweeps_.back().travelled < travelled - 2.0 * Observation::kPatchSpacing) return nullptr;
    const Pose2 T_level_local = planar(T_local_body).inverse();
    const Vec3 body = T_local_body.translation();
    const int reach = static_cast<int>(Patch::kReach / Patch::kCell);
    const int middleColumn = static_cast<int>(std::floor(body.x() / Patch::kCell));
    const int middleRow = static_cast<int>(std::floor(body.y() / Patch::kCell));

    auto patch = std::make_shared<Patch>();
    for (int down = -reach; down <= reach; ++down)
        for (int across = -reach; across <= reach; ++across)
            if (const Cell* cell = recentCell(middleColumn + across, middleRow + down, travelled);
                cell != nullptr && down * down + across * across < (reach - 1) * (reach - 1))
                patch->cells.push_back(describe(*cell, T_level_local, body.z(), travelled));
    patch->cloud = thinnedCloud(T_level_local, body.z());
    return patch;
}

}  // namespace cairn
