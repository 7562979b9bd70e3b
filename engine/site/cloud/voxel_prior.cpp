#include "engine/site/cloud/voxel_prior.hpp"

namespace cairn {
namespace {

constexpr double kFinestSpacing = 0.5;
constexpr double kCoarsestSpacing = 1.0;
constexpr float kLowestTop = 0.3F;  // above the ground; anything lower is the ground

/// Heights at the centres of a grid's cells, with the normals of the surface through them.
class HeightField {
public:
    HeightField(const Layer* layer, const Grid& grid) : heights_(grid) {
        if (layer == nullptr) return;
        const Raster source = layer->read(grid.bounds().grown(2.0 * layer->info().grid.cell), grid.cell);
        for (int row = 0; row < grid.rows; ++row)
            for (int column = 0; column < grid.columns; ++column)
                heights_.at(column, row) = source.bilinear(grid.centreOf(column, row));
    }

    float at(int column, int row) const { return heights_.at(column, row); }

    void raiseTo(const HeightField& floor) {
        for (std::size_t i = 0; i < heights_.values.size(); ++i)
            if (!(heights_.values[i] > floor.heights_.values[i] + kLowestTop) && !std::isnan(floor.heights_.values[i]))
                heights_.values[i] = floor.heights_.values[i];
    }

    /// Rise per metre, east and north.
    Eigen::Vector2f slope(int column, int row) const {
        return Eigen::Vector2f(at(column + 1, row) - at(column - 1, row), at(column, row - 1) - at(column, row + 1)) /
               (2.0F * cell());
    }

    /// How far the neighbours' heights lie off the plane of that slope.
    float bend(int column, int row) const {
        const float twice = 2.0F * at(column, row);
        return 0.25F * std::hypot(at(column + 1, row) + at(column - 1, row) - twice,
                                  at(column, row + 1) + at(column, row - 1) - twice);
    }

    float cell() const { return static_cast<float>(heights_.grid.cell); }

private:
    Raster heights_;
};

Eigen::Vector3f normalOf(const Eigen::Vector2f& slope) {
    return Eigen::Vector3f(-slope.x(), -slope.y(), 1.0F).normalized();
}

class Deriver {
public:
    Deriver(const Layer* ground, const Layer* surface, const Grid& grid, const Bounds& window, VoxelPrior& prior)
        : grid_(grid), window_(window), ground_(ground, grid), top_(surface, grid), prior_(prior) {
        top_.raiseTo(ground_);
    }

    void addCell(int column, int row) {
        const bool raised = isRaised(column, row);
        addNode(ground_, column, row, VoxelKind::Ground);
        if (raised) addNode(top_, column, row, VoxelKind::Top);
        if (raised || isRaised(column + 1, row)) addWall(column, row, 1, 0);
        if (raised || isRaised(column, row + 1)) addWall(column, row, 0, 1);
    }

private:
    bool isRaised(int column, int row) const { return top_.at(column, row) != ground_.at(column, row); }

    void add(const Vec2& place, float height, const Eigen::Vector2f& slope, float roughness, VoxelKind kind) {
        if (!std::isfinite(height + slope.sum() + roughness) || !window_.contains(place)) return;
        if (prior_.voxels.empty()) prior_.origin << place.array().round(), std::round(height);
        prior_.voxels.push_back({.position = (Vec3(place.x(), place.y(), height) - prior_.origin).cast<float>(),
                                 .normal = normalOf(slope),
                                 .roughness = roughness,
                                 .kind = kind});
    }

    void addNode(const HeightField& field, int column, int row, VoxelKind kind) {
        const Eigen::Vector2f slope = field.slope(column, row);
        add(grid_.centreOf(column, row), field.at(column, row), slope, field.bend(column, row) * normalOf(slope).z(),
            kind);
    }

    /// Fills the step from a cell to the next one east or south, where that is taller than a voxel.
    void addWall(int column, int row, int east, int south) {
        constexpr float kTallest = 200.0F;
        const float from = top_.at(column, row);
        const float step = top_.at(column + east, row + south) - from;
        if (!(std::abs(step) > top_.cell() && std::abs(step) < kTallest)) return;
        const int pieces = static_cast<int>(std::ceil(std::abs(step) / top_.cell()));
        for (int piece = 1; piece < pieces; ++piece) {
            const float share = static_cast<float>(piece) / static_cast<float>(pieces);
            Eigen::Vector2f slope =
                (1.0F - share) * top_.slope(column, row) + share * top_.slope(column + east, row + south);
            slope[south] = (south == 1 ? -step : step) / top_.cell();
            add(grid_.centreOf(column, row) + share * grid_.cell * Vec2(east, -south), from + share * step, slope,
                0.1F * top_.cell(), VoxelKind::Wall);
        }
    }

    Grid grid_;
    Bounds window_;
    HeightField ground_;
    HeightField top_;
    VoxelPrior& prior_;
};

/// Cells about the window whose centres include those of the layer's, so that its sharp edges stay sharp.
Grid samplingGrid(const Grid& layer, const Bounds& window) {
    const double cell = layer.cell > kCoarsestSpacing * 1.2
                            ? layer.cell / std::round(layer.cell / kCoarsestSpacing + 0.3)
                            : layer.cell * std::ceil(kFinestSpacing / layer.cell - 0.1);
    const Vec2 anchor = layer.centreOf(0, 0) + Vec2(-cell, cell) / 2.0;
    Grid grid = Grid::covering(
        Bounds{window.west - anchor.x(), window.south - anchor.y(), window.east - anchor.x(), window.north - anchor.y()}
            .grown(3.0 * cell),
        cell);
    grid.west += anchor.x();
    grid.north += anchor.y();
    return grid;
}

/// Marks the neighbourhoods that the stored cloud reaches.
Raster coverageOf(const VoxelPrior& stored, const Bounds& window) {
    Raster covered(Grid::covering(window, std::max(2.0, 4.0 * stored.spacing)));
    for (const Voxel& voxel : stored.voxels) {
        const Vec2 pixel =
            covered.grid.pixelOf(stored.origin.head<2>() + voxel.position.head<2>().cast<double>()).array().round();
        const Eigen::Vector2i at = pixel.cast<int>();
        if (covered.grid.contains(at.x(), at.y())) covered.at(at.x(), at.y()) = 1.0F;
    }
    return covered;
}

}  // namespace

VoxelPrior VoxelPrior::read(const Site& site, const Bounds& window) {
    VoxelPrior prior = readStored(site, window);
    const std::shared_ptr<const Layer> ground = site.layer(kGroundLayer);
    const std::shared_ptr<const Layer> surface = site.layer(kSurfaceLayer);
    if (!ground) return prior;
    const Bounds held = window.intersection(ground->info().grid.bounds());
    if (held.empty()) return prior;

    const Grid& groundGrid = ground->info().grid;
    const Grid grid =
        samplingGrid(surface && surface->info().grid.cell <= groundGrid.cell ? surface->info().grid : groundGrid, held);
    const Raster covered = coverageOf(prior, grid.bounds());
    if (prior.voxels.empty()) prior.spacing = grid.cell;
    Deriver deriver(ground.get(), surface.get(), grid, window, prior);
    for (int row = 1; row < grid.rows - 2; ++row)
        for (int column = 1; column < grid.columns - 2; ++column)
            if (std::isnan(covered.nearest(grid.centreOf(column, row)))) deriver.addCell(column, row);
    return prior;
}

}  // namespace cairn
