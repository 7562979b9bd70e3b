#include "widgets/scene/terrain.hpp"

#include "engine/base/statistics.hpp"
#include "engine/site/cloud/voxel_prior.hpp"
#include "engine/site/sample.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

constexpr double kCellsAcross = 600.0;
constexpr std::size_t kMostDots = 1'500'000;

using Colour = std::array<std::uint8_t, 3>;

Colour colourOf(QRgb rgb) {
    return {static_cast<std::uint8_t>(qRed(rgb)), static_cast<std::uint8_t>(qGreen(rgb)),
            static_cast<std::uint8_t>(qBlue(rgb))};
}

std::vector<Colour> coloursByHeight(const std::vector<Eigen::Vector3f>& vertices) {
    if (vertices.empty()) return {};
    const auto [low, high] = std::ranges::minmax(vertices, {}, [](const Eigen::Vector3f& at) { return at.z(); });
    const float span = std::max(high.z() - low.z(), 1.0F);
    std::vector<Colour> colours;
    colours.reserve(vertices.size());
    for (const auto& at : vertices) colours.push_back(colourOf(rampColour(Ramp::Terrain, (at.z() - low.z()) / span)));
    return colours;
}

Shape shapeOf(const Mesh& mesh) {
    Shape shape{.origin = mesh.origin, .vertices = mesh.vertices, .triangles = mesh.triangles};
    if (mesh.texture.empty()) {
        shape.vertexColours = coloursByHeight(mesh.vertices);
        return shape;
    }
    const Grid& grid = mesh.textureGrid;
    shape.texture =
        QImage(mesh.texture.data(), grid.columns, grid.rows, 3 * grid.columns, QImage::Format_RGB888).copy();
    for (const auto& vertex : mesh.vertices) shape.textureCoordinates.push_back(mesh.textureCoordinate(vertex));
    return shape;
}

double middleOf(const Raster& heights) {
    std::vector<float> known;
    std::ranges::copy_if(heights.values, std::back_inserter(known), [](float value) { return !std::isnan(value); });
    return known.empty() ? 0.0 : median(std::move(known));
}

/// The colour that the imagery has above a voxel which has none of its own.
class ImageColours {
public:
    ImageColours(const Site& site, const Bounds& window, double cell) {
        if (const auto image = site.layer(kImageLayer)) {
            image_ = image->read(window, cell);
            bands_ = displayBands(image->info().bands);
        }
    }

    Colour at(const Vec2& place) const {
        if (image_.bands == 0 || std::isnan(image_.nearest(place))) return {150, 160, 140};
        Colour colour{};
        for (std::size_t channel = 0; channel < colour.size(); ++channel) {
            colour[channel] = static_cast<std::uint8_t>(image_.nearest(place, bands_[channel]));
        }
        return colour;
    }

private:
    Raster image_;
    std::array<int, 3> bands_{};
};

}  // namespace

Vec3 Terrain::drape(const Vec2& place) const {
    const float height = heights.bands > 0 ? heights.bilinear(place) : NAN;
    return {place.x(), place.y(), std::isnan(height) ? middleHeight : height};
}

Terrain readTerrain(const Site& site, const Mesh* mesh, const Progress& progress) {
    Terrain terrain;
    const auto ground = site.layer(kGroundLayer);
    if (!ground) return terrain;

    const Bounds& bounds = site.bounds();
    const double cell = std::max(std::max(bounds.width(), bounds.height()) / kCellsAcross, ground->info().grid.cell);
    terrain.heights = ground->read(bounds, cell);
    terrain.middleHeight = middleOf(terrain.heights);
    terrain.surface = shapeOf(mesh ? *mesh : meshSite(site, {.maxError = cell / 5.0, .cell = cell}, progress));
    return terrain;
}

Shape readCloud(const Site& site, const Bounds& window) {
    const VoxelPrior prior = VoxelPrior::read(site, window);
    const bool measured = storedCloudInfo(site).has_value();
    const ImageColours image(site, window, prior.spacing);

    Shape cloud{.origin = prior.origin, .pixels = 3.0F};
    const std::size_t stride = prior.voxels.size() / kMostDots + 1;
    for (std::size_t index = 0; index < prior.voxels.size(); index += stride) {
        const Voxel& voxel = prior.voxels[index];
        if (!measured && voxel.kind == VoxelKind::Ground) continue;
        const Vec2 place = prior.origin.head<2>() + voxel.position.head<2>().cast<double>();
        cloud.vertices.push_back(voxel.position);
        cloud.vertexColours.push_back(voxel.colour == Colour{} ? image.at(place) : voxel.colour);
    }
    return cloud;
}

}  // namespace cairn::ui
