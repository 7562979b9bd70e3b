#include "engine/site/mesh.hpp"

#include <fmt/format.h>

#include <unordered_set>

#include "engine/site/sample.hpp"
#include "engine/site/site_state.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

using Node = Eigen::Vector2i;  // a column and a row

constexpr double kMaxMeshCells = 32e6;
constexpr int kMaxTextureSide = 8192;
constexpr float kNoFit = std::numeric_limits<float>::infinity();

/// A right-triangulated irregular network (Evans, Kirkpatrick and Townsend, 2001). Two triangles that share a
/// hypotenuse are split together at its middle, and only after their parents, so the mesh has no cracks. Each triangle
/// is tested against every cell under it, not just against that middle, which makes the error a true bound.
class Triangulation {
public:
    Triangulation(const Raster& heights, double maxError)
        : heights_(heights), grid_(heights.grid), maxError_(maxError), split_(grid_.size()) {
        while (side_ < std::max(grid_.columns, grid_.rows) - 1) side_ *= 2;
    }

    /// From the smallest triangles to the largest.
    void decideSplits(const Progress& progress) {
        for (int half = 1; half < side_; half *= 2) {
            for (const bool squares : {false, true}) {
                for (int row = 0; row <= std::min(side_, grid_.rows + half); row += half) {
                    progress.step("Meshing",
                                  1.0 - (1.0 - (squares ? 0.25 : 0.0) - 0.25 * row / (grid_.rows + half)) / half);
                    const bool oddRow = row / half % 2 == 1;
                    if (squares && !oddRow) continue;
                    for (int column = squares || !oddRow ? half : 0; column <= std::min(side_, grid_.columns + half);
                         column += 2 * half)
                        if (mustSplit({column, row}, half, squares)) markSplit({column, row});
                }
            }
        }
    }

    void emit(Mesh& mesh) {
        vertexOf_.assign(grid_.size(), kNoVertex);
        emit(mesh, {0, 0}, {side_, side_}, {side_, 0});
        emit(mesh, {side_, side_}, {0, 0}, {0, side_});
    }

private:
    static constexpr std::uint32_t kNoVertex = std::numeric_limits<std::uint32_t>::max();

    bool inside(const Node& node) const { return grid_.contains(node.x(), node.y()); }
    float heightAt(const Node& node) const { return inside(node) ? heights_.at(node.x(), node.y()) : kNoValue; }
    static std::int64_t keyOf(const Node& node) { return std::int64_t{node.y()} * (std::int64_t{1} << 32) + node.x(); }

    bool isSplit(const Node& node) const {
        return inside(node) ? split_[grid_.index(node.x(), node.y())] : splitOutside_.contains(keyOf(node));
    }

    void markSplit(const Node& node) {
        if (inside(node))
            split_[grid_.index(node.x(), node.y())] = true;
        else
            splitOutside_.insert(keyOf(node));
    }

    bool mustSplit(const Node& middle, int half, bool square) const {
        // From the middle: `along` leads to an end of the hypotenuse, `across` to a right angle.
        const bool oddColumn = middle.x() / half % 2 == 1;
        const bool falling = (middle.x() / (2 * half) + middle.y() / (2 * half)) % 2 == 0;
        const Node along = square ? Node(half, falling ? half : -half) : oddColumn ? Node(half, 0) : Node(0, half);
        const Node across(along.y(), -along.x());
        if (square || half > 1)
            for (const Node& child : {Node((along + across) / 2), Node((along - across) / 2)})
                if (isSplit(middle + child) || isSplit(middle - child)) return true;
        const auto fits = [&](const Node& apex) {
            const bool beyondTheRoot = apex.minCoeff() < 0 || apex.maxCoeff() > side_;
            return beyondTheRoot || errorOf(middle - along, middle + along, apex) <= maxError_;
        };
        return !fits(middle + across) || !fits(middle - across);
    }

    /// The largest over the cells under the triangle: 0 if none has data, and infinite if only some have.
    float errorOf(const Node& a, const Node& b, const Node& apex) const {
        const Eigen::Vector2<std::int64_t> toA = (a - apex).cast<std::int64_t>();
        const Eigen::Vector2<std::int64_t> toB = (b - apex).cast<std::int64_t>();
        const std::int64_t leg = toA.squaredNorm();
        const double base = heightAt(apex);
        const double riseToA = (heightAt(a) - base) / static_cast<double>(leg);
        const double riseToB = (heightAt(b) - base) / static_cast<double>(leg);
        const bool hasPlane = !std::isnan(riseToA + riseToB);

        const Node low = a.cwiseMin(b).cwiseMin(apex);
        const Node high = a.cwiseMax(b).cwiseMax(apex).cwiseMin(Node(grid_.columns - 1, grid_.rows - 1));
        double worst = 0.0;
        for (int row = low.y(); row <= high.y(); ++row) {
            for (int column = low.x(); column <= high.x(); ++column) {
                const Eigen::Vector2<std::int64_t> offset(column - apex.x(), row - apex.y());
                const std::int64_t u = offset.dot(toA);
                const std::int64_t v = offset.dot(toB);
                if (u < 0 || v < 0 || u + v > leg) continue;
                const double height = heights_.at(column, row);
                if (std::isnan(height) == hasPlane) return kNoFit;
                const double plane = base + static_cast<double>(u) * riseToA + static_cast<double>(v) * riseToB;
                if (hasPlane) worst = std::max(worst, std::abs(height - plane));
            }
        }
        return static_cast<float>(worst);
    }

    void emit(Mesh& mesh, const Node& a, const Node& b, const Node& apex) {
        const Node middle = (a + b) / 2;
        if ((a - apex).squaredNorm() != 1 && isSplit(middle)) {
            emit(mesh, apex, a, middle);
            emit(mesh, b, apex, middle);
        } else if (!std::isnan(heightAt(a) + heightAt(b) + heightAt(apex))) {
            mesh.triangles.push_back({vertex(mesh, a), vertex(mesh, b), vertex(mesh, apex)});
            mesh.error = std::max<double>(mesh.error, errorOf(a, b, apex));
        }
    }

    std::uint32_t vertex(Mesh& mesh, const Node& node) {
        std::uint32_t& number = vertexOf_[grid_.index(node.x(), node.y())];
        if (number != kNoVertex) return number;
        const Vec2 place = grid_.centreOf(node.x(), node.y());
        mesh.vertices.emplace_back((Vec3(place.x(), place.y(), heightAt(node)) - mesh.origin).cast<float>());
        return number = static_cast<std::uint32_t>(mesh.vertices.size() - 1);
    }

    const Raster& heights_;
    Grid grid_;
    double maxError_;
    int side_ = 1;  // of the root square, a power of two that may reach beyond the grid
    std::vector<bool> split_;
    std::unordered_set<std::int64_t> splitOutside_;
    std::vector<std::uint32_t> vertexOf_;
};

void addTexture(Mesh& mesh, const Layer& image, const Bounds& bounds, int side) {
    constexpr std::uint8_t kMissing = 128;
    // An overview is at least as fine as asked for, and less than twice as fine.
    const double finest = std::max(bounds.width(), bounds.height()) / std::max(1, side - 2);
    const Raster colours = image.read(bounds, 2.0 * finest);
    const std::array<int, 3> bands = displayBands(image.info().bands);
    mesh.textureGrid = colours.grid;
    mesh.texture.reserve(3 * colours.grid.size());
    for (std::size_t cell = 0; cell < colours.grid.size(); ++cell) {
        for (const int band : bands) {
            const float level = colours.band(band)[cell];
            mesh.texture.push_back(std::isnan(level) ? kMissing
                                                     : static_cast<std::uint8_t>(std::clamp(level, 0.0F, 255.0F)));
        }
    }
}

}  // namespace

Eigen::Vector2f Mesh::textureCoordinate(const Eigen::Vector3f& vertex) const {
    const Vec2 pixel = textureGrid.pixelOf(origin.head<2>() + vertex.head<2>().cast<double>()).array() + 0.5;
    return Vec2(pixel.x() / textureGrid.columns, pixel.y() / textureGrid.rows).cast<float>();
}

Mesh meshHeights(const Raster& heights, double maxError, const Progress& progress) {
    if (!(maxError >= 0.0)) throw UsageError("--max-error", "it is negative", "give metres, such as 0.1");
    Mesh mesh;
    if (heights.values.empty()) return mesh;
    const auto known = std::ranges::find_if(heights.band(0), [](float height) { return !std::isnan(height); });
    if (known == heights.band(0).end()) return mesh;
    const Vec2 centre = heights.grid.bounds().centre();
    mesh.origin = Vec3(centre.x(), centre.y(), *known).array().round();

    Triangulation triangulation(heights, maxError);
    triangulation.decideSplits(progress);
    triangulation.emit(mesh);
    progress.step("Meshing", 1.0);
    return mesh;
}

Mesh meshSite(const Site& site, const MeshOptions& options, const Progress& progress) {
    site.state().record(options.layer);
    const std::shared_ptr<const Layer> layer = site.layer(options.layer);
    const std::string subject = site.path().string();
    if (!holdsHeights(layer->info()))
        throw Error(subject, "the layer '" + options.layer + "' holds no heights", "choose ground or surface");
    if (options.textureSide < 0 || options.textureSide > kMaxTextureSide)
        throw UsageError("--texture-size", "it is out of range", fmt::format("give 0 to {}", kMaxTextureSide));

    const Bounds whole = layer->info().grid.bounds();
    const Bounds bounds = options.bounds.value_or(whole).intersection(whole);
    if (bounds.empty())
        throw Error(subject, "the bounds miss the layer '" + options.layer + "'", "see 'cairn map info'");
    const double cell = layer->read(Bounds::around(bounds.centre(), 0.0), options.cell).grid.cell;
    if (const double cells = bounds.width() * bounds.height() / (cell * cell); cells > kMaxMeshCells)
        throw Error(subject,
                    fmt::format("{:.0f} million cells are over the limit of {:.0f} million for one mesh", cells / 1e6,
                                kMaxMeshCells / 1e6),
                    "choose a part with --bounds, or larger cells with --cell");

    Mesh mesh = meshHeights(layer->read(bounds, options.cell), options.maxError, progress);
    if (mesh.triangles.empty())
        throw Error(subject, "the layer '" + options.layer + "' has no data there", "choose other bounds");
    if (const auto image = site.layer(kImageLayer); image && options.textureSide > 0)
        addTexture(mesh, *image, bounds.grown(cell / 2.0), options.textureSide);
    return mesh;
}

}  // namespace cairn
