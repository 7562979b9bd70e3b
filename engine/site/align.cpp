#include "engine/site/align.hpp"

#include <fmt/format.h>

#include "engine/io/tables/table.hpp"
#include "engine/site/cloud/voxel_prior.hpp"
#include "engine/site/site_state.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

/// Points that spread less than this, in metres, cannot show a turn or a scale.
constexpr double kLeastSpread = 1.0;
constexpr double kLargestDistortion = 0.5;

std::string nameOf(FitModel model) {
    if (model == FitModel::Translation) return "translation";
    return model == FitModel::Similarity ? "similarity" : "affine";
}

bool isSwitchedOff(std::string_view cell) {
    const std::string word = lowerCase(cell);
    return parseNumber(word) == 0.0 || word == "false" || word == "no" || word == "n" || word == "off";
}

/// `spread` is the mean of from * from', and `joint` that of to * from', both about their centres.
Mat2 linearPart(FitModel model, const Mat2& spread, const Mat2& joint) {
    if (model == FitModel::Translation) return Mat2::Identity();
    const double narrowest = spread.determinant() / std::max(spread.trace(), 1e-12);
    if ((model == FitModel::Affine ? narrowest : spread.trace()) < kLeastSpread * kLeastSpread)
        throw Error("the control points", model == FitModel::Affine ? "they lie on one line" : "they lie in one place",
                    "spread them over the site, or fit a translation");
    if (model == FitModel::Affine) return joint * spread.inverse();
    const double cosine = joint.trace() / spread.trace();
    const double sine = (joint(1, 0) - joint(0, 1)) / spread.trace();
    return (Mat2() << cosine, -sine, sine, cosine).finished();
}

}  // namespace

Site shiftLayers(const fs::path& site, const std::vector<std::string>& layers, const Vec3& shift,
                 const std::string& reason) {
    SiteEditor editor = SiteEditor::open(site);
    const Site before = editor.site();
    for (const std::string& name : layers) {
        Vec3 offset = before.state().record(name).placement.offset + shift;
        if (!holdsHeights(before.layer(name)->info())) offset.z() = 0.0;
        // What training measured of the layer's place holds only while it stays there.
        const bool stays = shift.head<2>().isZero(0.0);
        editor.setAlignment(name, offset, stays ? before.layer(name)->info().registrationSigma : std::nullopt, reason);
    }
    return editor.commit();
}

Site undoAlignment(const fs::path& site, const std::vector<std::string>& layers) {
    SiteEditor editor = SiteEditor::open(site);
    const Site before = editor.site();
    for (const std::string& name : layers)
        if (before.alignmentHistory(name) == before.alignmentHistory(layers.front())) editor.undoAlignment(name);
    return editor.commit();
}

std::vector<std::string> layersMovingWith(const Site& site, const std::string& layer) {
    if (const auto cloud = storedCloudInfo(site); cloud && layer == kStoredCloud)
        return layersMovingWith(site, cloud->followedLayer);
    const std::vector<std::string> sources = site.sourcesOf(layer);
    std::vector<std::string> layers{layer};
    for (const std::string& other : site.layerNames())
        if (other != layer && !sources.empty() && site.sourcesOf(other) == sources) layers.push_back(other);
    return layers;
}

ControlFit fitControlPoints(const std::vector<ControlPoint>& points, FitModel model) {
    const std::size_t needed = model == FitModel::Translation ? 1 : model == FitModel::Similarity ? 2 : 3;
    if (points.size() < needed)
        throw Error("the control points", fmt::format("{} are too few for the {} model", points.size(), nameOf(model)),
                    fmt::format("give {} or more", needed));
    const auto count = static_cast<double>(points.size());
    ControlPoint centre{Vec2::Zero(), Vec2::Zero()};
    for (const ControlPoint& point : points) centre = {centre.from + point.from / count, centre.to + point.to / count};
    Mat2 spread = Mat2::Zero();
    Mat2 joint = Mat2::Zero();
    for (const ControlPoint& point : points) {
        spread += (point.from - centre.from) * (point.from - centre.from).transpose() / count;
        joint += (point.to - centre.to) * (point.from - centre.from).transpose() / count;
    }

    ControlFit fit;
    fit.model = model;
    fit.moved.linear() = linearPart(model, spread, joint);
    fit.moved.translation() = centre.to - fit.moved.linear() * centre.from;
    if (!(std::abs(fit.moved.linear().determinant() - 1.0) < kLargestDistortion))
        throw Error("the control points", "they would mirror the layer, or change its area by half or more",
                    "check that each pair marks one feature");
    for (const ControlPoint& point : points) {
        fit.residuals.emplace_back(point.to - fit.moved * point.from);
        fit.rms += fit.residuals.back().squaredNorm() / count;
    }
    fit.rms = std::sqrt(fit.rms);
    return fit;
}

std::vector<ControlPoint> readControlPoints(const fs::path& path) {
    TableReader table(path);
    std::array<std::size_t, 4> columns{0, 1, 2, 3};
    if (!table.header().empty())
        columns = {table.require({"from_x", "source_x"}), table.require({"from_y", "source_y"}),
                   table.require({"to_x", "map_x"}), table.require({"to_y", "map_y"})};
    const std::string remedy = "give from_x, from_y, to_x and to_y in each row";
    if (table.header().empty() && table.width() != columns.size())
        throw Error(path.string(), fmt::format("has {} columns and no header", table.width()), remedy);

    const std::optional<std::size_t> enabled = table.find({"enable", "enabled", "use", "used", "active", "on"});
    std::vector<ControlPoint> points;
    bool someAreOff = false;
    while (table.next()) {
        if (enabled && isSwitchedOff(table.text(*enabled))) {
            someAreOff = true;
            continue;
        }
        points.push_back({{table.number(columns[0]), table.number(columns[1])},
                          {table.number(columns[2]), table.number(columns[3])}});
        if (!(points.back().from + points.back().to).allFinite())
            throw Error(table.where(), "a number is missing", remedy);
    }
    if (points.empty() && someAreOff) throw Error(path.string(), "all its points are switched off", "enable some");
    if (points.empty()) throw Error(path.string(), "holds no control points", remedy);
    return points;
}

Site applyControlFit(const fs::path& site, const std::vector<std::string>& layers, const ControlFit& fit,
                     const Progress& progress) {
    const std::string reason =
        fmt::format("{} by {} control points, {:.2f} m RMS", nameOf(fit.model), fit.residuals.size(), fit.rms);
    const Vec2 shift = fit.moved.translation();
    if (fit.model == FitModel::Translation) return shiftLayers(site, layers, {shift.x(), shift.y(), 0.0}, reason);

    SiteEditor editor = SiteEditor::open(site);
    if (const auto cloud = storedCloudInfo(editor.site());
        cloud && std::ranges::count(layers, cloud->followedLayer) > 0)
        throw Error(site.string(), "a cloud can be shifted, but not turned or scaled",
                    "fit a translation, or align the other layers to the cloud");
    for (const std::string& name : layers) editor.warpLayer(name, fit.moved, 0.0, reason, progress);
    return editor.commit();
}

}  // namespace cairn
