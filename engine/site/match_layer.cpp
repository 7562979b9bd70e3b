#include <fmt/format.h>

#include "engine/site/align.hpp"
#include "engine/site/cloud/cloud_alignment.hpp"
#include "engine/site/cloud/voxel_prior.hpp"
#include "engine/site/raster/mosaic.hpp"
#include "engine/site/resample.hpp"
#include "engine/site/sample.hpp"
#include "engine/site/shift_search.hpp"
#include "engine/site/site_state.hpp"

namespace cairn {
namespace {

// In cells. Even a short reach is searched widely, to learn how high chance alone scores.
constexpr int kLeastRadius = 16;
constexpr int kMostRadius = 64;
constexpr double kMostDisagreement = 3.0;

constexpr double kLeastCorrelation = 0.1;
constexpr double kLeastConfidence = 0.3;

/// The mean of the bands that would be shown; heights have only the one.
Raster oneBand(const Raster& raster, const std::vector<std::string>& bands) {
    Raster mean(raster.grid);
    if (raster.bands == 0) return mean;
    const auto [a, b, c] = displayBands(bands);
    for (std::size_t cell = 0; cell < mean.values.size(); ++cell)
        mean.values[cell] =
            a == b ? raster.values[cell] : (raster.band(a)[cell] + raster.band(b)[cell] + raster.band(c)[cell]) / 3.0F;
    return mean;
}

Field fieldOf(const Site& site, const std::string& name) {
    site.state().record(name);
    const std::shared_ptr<const Layer> layer = site.layer(name);
    const auto on = [layer](const Grid& grid) {
        const Bounds window = grid.bounds().grown(2.0 * std::max(grid.cell, layer->info().grid.cell));
        return resampled(oneBand(layer->read(window, grid.cell), layer->info().bands), grid);
    };
    return {on, layer->info().grid.bounds(), layer->info().grid.cell, holdsHeights(layer->info())};
}

Field fieldOf(const Site& site, const SourceFile& source, const Progress& progress) {
    if (source.role == SourceRole::Cloud)
        throw Error(source.path.string(), "is a cloud, and no raster", "build the site with it, and align --to cloud");
    std::vector<RasterFile> files;
    files.push_back(openSettled(source, progress));
    const auto mosaic = std::make_shared<Mosaic>(std::move(files), site.crs(), progress);
    return {[mosaic](const Grid& grid) { return oneBand(mosaic->read(grid), mosaic->bands()); }, mosaic->bounds(),
            mosaic->gridWithin(mosaic->bounds(), {}).cell, source.role != SourceRole::Image};
}

/// The commonest difference, not the median: between a DSM and a DEM that is the one on open ground.
double commonest(std::vector<float> values) {
    std::ranges::sort(values);
    std::span<const float> densest = values;
    while (densest.size() > std::max<std::size_t>(values.size() / 5, 2)) {
        const std::size_t half = (densest.size() + 1) / 2;
        const auto width = [&](std::size_t first) { return densest[first + half - 1] - densest[first]; };
        std::size_t best = 0;
        for (std::size_t first = 1; first + half <= densest.size(); ++first)
            if (width(first) < width(best)) best = first;
        densest = densest.subspan(best, half);
    }
    return densest.empty() ? 0.0 : densest[densest.size() / 2];
}

double riseBetween(const Field& moving, const Field& reference, const FoundShift& found) {
    std::vector<float> rises;
    for (const Grid& part : found.parts) {
        const Raster own = moving.on(part);
        const Raster other = reference.on(
            {part.west + found.shift.x(), part.north + found.shift.y(), part.cell, part.columns, part.rows});
        for (std::size_t cell = 0; cell < own.values.size(); ++cell)
            if (const float rise = other.values[cell] - own.values[cell]; !std::isnan(rise)) rises.push_back(rise);
    }
    return commonest(std::move(rises));
}

/// How far the peak stands above the best of the rest, less as the halves of the overlap disagree.
double confidenceOf(const FoundShift& found, double cell) {
    const double disagreement = found.disagreement / (kMostDisagreement * cell);
    return std::clamp((1.0 - found.runnerUp) / 0.7, 0.0, 1.0) / (1.0 + std::pow(disagreement, 4));
}

std::string reasonToDecline(const FoundShift& found, double cell, double reach) {
    if (found.parts.empty()) return "the two have too little ground in common";
    if (found.correlation < kLeastCorrelation)
        return fmt::format("the two hardly resemble each other (correlation {:.2f})", found.correlation);
    if (found.disagreement > kMostDisagreement * cell)
        return fmt::format("two halves of the overlap disagree by {:.1f} m", found.disagreement);
    if (confidenceOf(found, cell) < kLeastConfidence) return "other shifts fit nearly as well";
    if (found.atEdge || found.shift.norm() > reach)
        return fmt::format("the best fit lies beyond the reach of {} m", reach);
    return {};
}

AlignmentMatch matchFields(const Field& moving, const Field& reference, double reach, const Progress& progress) {
    const double finest = std::max(moving.cell, reference.cell);
    double cell = std::max(finest, reach / (kMostRadius - 2));
    const int radius = std::max(kLeastRadius, static_cast<int>(reach / cell) + 2);
    FoundShift found = searchShift(moving, reference, Vec2::Zero(), cell, radius, progress);

    AlignmentMatch match;
    const bool heights = moving.isHeights && reference.isHeights;
    match.method = heights                                   ? "elevation to elevation"
                   : moving.isHeights || reference.isHeights ? "image to relief"
                                                             : "image to image";
    match.correlation = found.correlation;
    match.declined = reasonToDecline(found, cell, reach);
    match.confidence = confidenceOf(found, cell);
    if (!match.declined.empty()) match.confidence = std::min(match.confidence, kLeastConfidence);

    // Finer cells sharpen the answer for as long as they too give a clear one.
    while (match.declined.empty() && cell > finest) {
        cell = std::max(finest, cell / 4.0);
        FoundShift finer = searchShift(moving, reference, found.shift, cell, kLeastRadius, progress);
        if (!reasonToDecline(finer, cell, reach).empty()) break;
        found = std::move(finer);
    }
    match.shift << found.shift, heights && match.declined.empty() ? riseBetween(moving, reference, found) : 0.0;
    match.sigma = found.sigma;
    return match;
}

AlignmentMatch matchCloud(const Site& site, const AutoAlignOptions& options, const Progress& progress) {
    const bool cloudMoves = options.layer == kStoredCloud;
    const CloudAlignment found =
        alignCloudToDem(site, cloudMoves ? options.referenceLayer : options.layer, options.reach, progress);
    const double confidence = found.declined.empty() ? std::max(kLeastConfidence, 1.0 / (1.0 + found.sigma)) : 0.0;
    return {"cloud to elevation", cloudMoves ? found.shift : -found.shift, confidence, 0.0, found.sigma,
            found.declined};
}

}  // namespace

AlignmentMatch matchLayer(const Site& site, const AutoAlignOptions& options, const Progress& progress) {
    if (!(options.reach > 0.0 && options.reach <= 10'000.0))
        throw UsageError("--max-offset", "it is out of range", "give metres, up to 10000");
    if (options.referenceFile)
        return matchFields(fieldOf(site, options.layer), fieldOf(site, *options.referenceFile, progress), options.reach,
                           progress);
    if (options.layer == options.referenceLayer)
        throw UsageError(options.layer, "cannot be aligned to itself", "name another layer, or a file");
    if (options.layer == kStoredCloud || options.referenceLayer == kStoredCloud)
        return matchCloud(site, options, progress);
    return matchFields(fieldOf(site, options.layer), fieldOf(site, options.referenceLayer), options.reach, progress);
}

}  // namespace cairn
