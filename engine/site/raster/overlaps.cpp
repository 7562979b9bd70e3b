#include "engine/site/raster/overlaps.hpp"

#include <fmt/format.h>

#include <numeric>
#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr double kClearlyCoarser = 1.4;
constexpr int kPatchSide = 16;
constexpr std::size_t kMostNotes = 8;

struct Pair {
    std::size_t lower;
    std::size_t upper;
    /// Where the two may meet, and the coarser of their cells.
    Bounds common;
    double cell;
};

std::vector<Pair> neighboursIn(const Mosaic& mosaic, const Bounds& within) {
    std::vector<Pair> pairs;
    for (std::size_t upper = 1; upper < mosaic.files().size(); ++upper) {
        for (std::size_t lower = 0; lower < upper; ++lower) {
            const double cell = std::max(mosaic.cellOf(lower), mosaic.cellOf(upper));
            const Bounds common = mosaic.boundsOf(lower)
                                      .grown(cell)
                                      .intersection(mosaic.boundsOf(upper).grown(cell))
                                      .intersection(within);
            const bool onlyACorner = std::max(common.width(), common.height()) < 4.0 * cell;
            if (!common.empty() && !onlyACorner) pairs.push_back({lower, upper, common, cell});
        }
    }
    return pairs;
}

/// Calls `visit` with both files' cells on a few small patches of the place where they meet.
template <typename Visit>
void comparePatches(Mosaic& mosaic, const Pair& pair, const Visit& visit) {
    const auto patchesAlong = [&](double length) {
        return static_cast<int>(std::clamp(length / (kPatchSide * pair.cell), 1.0, 5.0));
    };
    const int across = patchesAlong(pair.common.width());
    const int down = patchesAlong(pair.common.height());
    const Bounds& anchor = mosaic.boundsOf(pair.upper);
    const auto snapped = [&](double place, double edge) {
        return edge + std::round((place - edge) / pair.cell) * pair.cell;
    };
    for (int i = 0; i < across * down; ++i) {
        const int column = i % across;
        const int row = i / across;
        const double west =
            pair.common.west + pair.common.width() * (column + 0.5) / across - pair.cell * kPatchSide / 2;
        const double north = pair.common.north - pair.common.height() * (row + 0.5) / down + pair.cell * kPatchSide / 2;
        const Grid grid{snapped(west, anchor.west), snapped(north, anchor.north), pair.cell, kPatchSide, kPatchSide};
        const Raster lower = mosaic.readAlone(pair.lower, grid);
        const Raster upper = mosaic.readAlone(pair.upper, grid);
        if (lower.bands > 0 && upper.bands > 0) visit(lower, upper);
    }
}

/// The steps from one file to the other where they only touch, less what the slope on both sides explains.
void addAbuttingSteps(const Raster& lower, const Raster& upper, std::vector<double>& steps) {
    for (int row = 0; row < kPatchSide; ++row) {
        for (int column = 0; column < kPatchSide; ++column) {
            for (const auto& [x, y] : {std::pair{1, 0}, {-1, 0}, {0, 1}, {0, -1}}) {
                if (!lower.grid.contains(column - x, row - y) || !lower.grid.contains(column + 2 * x, row + 2 * y))
                    continue;
                const double last = lower.at(column, row);
                const double first = upper.at(column + x, row + y);
                const double slope =
                    (last - lower.at(column - x, row - y) + upper.at(column + 2 * x, row + 2 * y) - first) / 2.0;
                if (!std::isnan(slope)) steps.push_back(first - last - slope);
            }
        }
    }
}

/// By how much the upper file is higher; 0 where that is within the noise, and empty where the two do not meet.
std::optional<double> stepOf(Mosaic& mosaic, const Pair& pair) {
    constexpr std::size_t kFewest = 8;
    constexpr double kLeastStep = 0.1;
    std::vector<double> overlapping;
    std::vector<double> abutting;
    comparePatches(mosaic, pair, [&](const Raster& lower, const Raster& upper) {
        for (std::size_t cell = 0; cell < lower.grid.size(); ++cell)
            if (const float step = upper.values[cell] - lower.values[cell]; !std::isnan(step))
                overlapping.push_back(step);
        addAbuttingSteps(lower, upper, abutting);
    });
    std::vector<double>& steps = overlapping.size() >= kFewest ? overlapping : abutting;
    if (steps.size() < kFewest) return std::nullopt;
    const double step = median(steps);
    for (double& each : steps) each = std::abs(each - step);
    // Neighbouring cells err alike, so only every few count as evidence.
    const double noise = 8.0 * median(steps) / std::sqrt(static_cast<double>(steps.size()));
    return std::abs(step) > std::max(kLeastStep, noise) ? step : 0.0;
}

struct Seam {
    Pair pair;
    double step;
};

/// Spreads from the finest file across the seams; files that it does not reach start anew from their own finest.
std::vector<double> risesThatLevel(const Mosaic& mosaic, const std::vector<Seam>& seams) {
    std::vector<std::size_t> order(mosaic.files().size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {},
                             [&](std::size_t file) { return std::lround(4.0 * std::log2(mosaic.cellOf(file))); });
    std::vector<double> rises(order.size(), NAN);
    for (const std::size_t start : order) {
        if (!std::isnan(rises[start])) continue;
        rises[start] = 0.0;
        for (bool spread = true; std::exchange(spread, false);) {
            for (const auto& [pair, step] : seams) {
                if (std::isnan(rises[pair.lower]) == std::isnan(rises[pair.upper])) continue;
                if (std::isnan(rises[pair.upper]))
                    rises[pair.upper] = rises[pair.lower] - step;
                else
                    rises[pair.lower] = rises[pair.upper] + step;
                spread = true;
            }
        }
    }
    return rises;
}

void tell(const std::vector<std::string>& notes, const Progress& progress) {
    for (std::size_t i = 0; i < std::min(notes.size(), kMostNotes); ++i) progress.note(notes[i]);
    if (notes.size() > kMostNotes) progress.note(fmt::format("The same goes for {} more", notes.size() - kMostNotes));
}

}  // namespace

void warnOfHiddenFiles(Mosaic& mosaic, const Bounds& within, const Progress& progress) {
    std::vector<std::string> notes;
    for (const Pair& pair : neighboursIn(mosaic, within)) {
        const Bounds& own = mosaic.boundsOf(pair.lower);
        const Bounds cover = mosaic.boundsOf(pair.upper).grown(pair.cell);
        const bool enclosed = cover.contains({own.west, own.south}) && cover.contains({own.east, own.north});
        const bool coarser = mosaic.cellOf(pair.upper) > kClearlyCoarser * mosaic.cellOf(pair.lower);
        if (!coarser && !enclosed) continue;
        double hidden = 0.0;
        double known = 0.0;
        comparePatches(mosaic, pair, [&](const Raster& lower, const Raster& upper) {
            for (std::size_t cell = 0; cell < lower.grid.size(); ++cell) {
                known += std::isnan(lower.values[cell]) ? 0.0 : 1.0;
                hidden += std::isnan(lower.values[cell] + upper.values[cell]) ? 0.0 : 1.0;
            }
        });
        const RasterFile& lower = mosaic.files()[pair.lower];
        const RasterFile& upper = mosaic.files()[pair.upper];
        if (coarser && hidden > 0.2 * known) {
            notes.push_back(fmt::format(
                "Warning: {}, with cells of {:.3g} m, hides the finer {}, of {:.3g} m; name the finer one last",
                upper.label(), mosaic.cellOf(pair.upper), lower.label(), mosaic.cellOf(pair.lower)));
        } else if (enclosed && known > 0.0 && hidden == known) {
            const bool mayBeBands = lower.isImage() && lower.bands().size() == 1;
            notes.push_back(
                fmt::format("Warning: {} hides all of {}; {}", upper.label(), lower.label(),
                            mayBeBands ? "if they are bands of one image, name each with --bands FILE=red and so on"
                                       : "leave one of them out"));
        }
    }
    tell(notes, progress);
}

void checkSeams(Mosaic& mosaic, const Bounds& within, bool level, const Progress& progress) {
    const std::vector<Pair> pairs = neighboursIn(mosaic, within);
    std::vector<Seam> seams;
    std::vector<std::string> notes;
    double done = 0.0;
    for (const Pair& pair : pairs) {
        progress.step("Measuring the seams", done++ / static_cast<double>(pairs.size()));
        const std::optional<double> step = stepOf(mosaic, pair);
        if (step) seams.push_back({pair, *step});
        if (level || step.value_or(0.0) == 0.0) continue;
        notes.push_back(
            fmt::format("Warning: {} lies {:.2f} m {} {}, which makes a step at their seam; --level-seams removes it",
                        mosaic.files()[pair.upper].label(), std::abs(*step), *step > 0.0 ? "above" : "below",
                        mosaic.files()[pair.lower].label()));
    }
    const std::vector<double> rises = level ? risesThatLevel(mosaic, seams) : std::vector<double>();
    for (std::size_t file = 0; file < rises.size(); ++file) {
        if (rises[file] == 0.0) continue;
        mosaic.raise(file, rises[file]);
        notes.push_back(fmt::format("{}: {} by {:.2f} m, to level its seam", mosaic.files()[file].label(),
                                    rises[file] > 0.0 ? "raised" : "lowered", std::abs(rises[file])));
    }
    tell(notes, progress);
}

void putFinerOnTop(std::vector<RasterFile>& files) {
    std::vector<double> cells;
    for (const RasterFile& file : files) cells.push_back(file.cellInMetres().maxCoeff());
    std::ranges::sort(cells);
    std::vector<double> classes;  // the finest cell of each
    for (const double cell : cells)
        if (classes.empty() || cell > kClearlyCoarser * classes.back()) classes.push_back(cell);
    std::ranges::stable_sort(files, std::greater(), [&](const RasterFile& file) {
        return std::ranges::upper_bound(classes, file.cellInMetres().maxCoeff()) - classes.begin();
    });
}

}  // namespace cairn
