#include "engine/site/raster/mosaic.hpp"

#include <fmt/format.h>

#include "engine/site/resample.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

using Eigen::Array2d;
using Eigen::Array2i;

constexpr std::size_t kMaxOpenFiles = 48;
/// Places are transformed exactly at every so many cells, and interpolated between.
constexpr int kNodeSpacing = 16;
/// A cell that is much larger than the source's is the mean of about this many samples a side.
constexpr int kSamplesPerSide = 4;

Bounds footprintIn(const Crs& target, const RasterFile::Facts& facts) {
    constexpr int kSteps = 8;
    std::vector<Vec2> places;
    for (int across = 0; across <= kSteps; ++across)
        for (int down = 0; down <= kSteps; ++down)
            places.push_back(*facts.T_crs_pixel *
                             (Vec2(1.0 * facts.columns * across, 1.0 * facts.rows * down) / kSteps));
    facts.crs->transform(places, target);
    Bounds bounds;
    for (const Vec2& place : places)
        if (place.allFinite()) bounds.include(place);
    return bounds;
}

Vec2 cellIn(const Crs& target, const RasterFile::Facts& facts) {
    const Vec2 centre(facts.columns / 2.0, facts.rows / 2.0);
    const Eigen::Affine2d& T_crs_pixel = *facts.T_crs_pixel;
    std::array<Vec2, 3> places{T_crs_pixel * centre, T_crs_pixel * (centre + Vec2::UnitX()),
                               T_crs_pixel * (centre + Vec2::UnitY())};
    facts.crs->transform(places, target);
    return {(places[1] - places[0]).norm(), (places[2] - places[0]).norm()};
}

/// The corner of a block of cells, if `T_pixel_own` only shifts them, by whole cells, to within a hundredth of one.
std::optional<Eigen::Vector2i> wholeShift(const Eigen::Affine2d& T_pixel_own, int columns, int rows) {
    const Vec2 corner = T_pixel_own.translation().array().round();
    for (const Vec2& pixel : {Vec2(0, 0), Vec2(columns, 0), Vec2(0, rows)})
        if (!((T_pixel_own * pixel - pixel - corner).norm() < 0.01 && corner.norm() < 1e8)) return std::nullopt;
    return corner.cast<int>();
}

Eigen::Affine2d placesOf(const Grid& grid) {
    return Eigen::Translation2d(grid.west, grid.north) * Eigen::Scaling(grid.cell, -grid.cell);
}

double toThreeDigits(double value) {
    const double scale = std::pow(10.0, 2.0 - std::floor(std::log10(value)));
    return std::round(value * scale) / scale;
}

void paintOver(const Raster& from, const Array2i& corner, Raster& to) {
    for (int band = 0; band < to.bands; ++band) {
        const Eigen::Map<const Eigen::ArrayXXf> upper(from.band(band).data(), from.grid.columns, from.grid.rows);
        auto lower = Eigen::Map<Eigen::ArrayXXf>(to.band(band).data(), to.grid.columns, to.grid.rows)
                         .block(corner.x(), corner.y(), from.grid.columns, from.grid.rows);
        lower = (upper == upper).select(upper, lower);
    }
}

/// Where the cells of a grid lie in a source, from a coarse lattice of nodes at which that is known.
RowPixels betweenNodes(std::vector<Eigen::Vector2f> nodes, std::size_t nodesAcross) {
    return [nodes = std::move(nodes), nodesAcross](int row, std::span<Eigen::Vector2f> pixels) {
        const Eigen::Vector2f* above = &nodes[static_cast<std::size_t>(row / kNodeSpacing) * nodesAcross];
        const float down = static_cast<float>(row % kNodeSpacing) / kNodeSpacing;
        const auto onRow = [&](std::size_t node) -> Eigen::Vector2f {
            return above[node] + down * (above[node + nodesAcross] - above[node]);
        };
        for (std::size_t first = 0; first < pixels.size(); first += kNodeSpacing) {
            const Eigen::Vector2f left = onRow(first / kNodeSpacing);
            const Eigen::Vector2f step = (onRow(first / kNodeSpacing + 1) - left) / kNodeSpacing;
            for (std::size_t i = 0; i < kNodeSpacing && first + i < pixels.size(); ++i)
                pixels[first + i] = left + static_cast<float>(i) * step;
        }
    };
}

}  // namespace

RasterFile openSettled(const SourceFile& source, const Progress& progress) {
    return settled(RasterFile(source), progress);
}

RasterFile settled(RasterFile file, const Progress& progress) {
    const std::string name = file.label();
    if (!file.facts().T_crs_pixel)
        throw Error(name, "does not say where it lies", "put its world file (.wld, .jgw, .pgw or .tfw) beside it");
    for (const Question& question : file.facts().questions)
        if (!question.assumed) throw Error(name, question.text, question.remedy(file.facts().crs.has_value()));
    for (const Question& question : file.facts().questions)
        progress.note(fmt::format("{}: {}; taking {} {}", name, question.text, question.flag(), *question.assumed));
    for (const std::string& warning : file.facts().warnings) progress.note("Warning: " + name + ": " + warning);
    if (file.isPaletted()) progress.note(name + ": has a palette; if it shows classes, a camera will not match it");
    return file;
}

Mosaic::Mosaic(std::vector<RasterFile> files, Crs target, const Progress& progress)
    : files_(std::move(files)), target_(std::move(target)) {
    shareBandsAndStretches(progress);
    for (std::size_t file = 0; file < files_.size(); ++file) add(file);
}

void Mosaic::shareBandsAndStretches(const Progress& progress) {
    bands_ = files_.front().bands();
    std::optional<std::array<ContrastStretch, 2>> widest;
    for (const RasterFile& file : files_) {
        const std::vector<std::string> own = file.bands();
        const auto lacks = [&](const std::string& band) { return std::ranges::count(own, band) == 0; };
        const bool differs = own != bands_;
        std::erase_if(bands_, lacks);
        if (bands_.empty() || (file.isPaletted() && bands_.size() != 3))
            throw Error(file.source().path.string(), "does not have the bands of the images before it",
                        "leave it out, or name its bands with --bands FILE=...");
        if (differs)
            progress.note(fmt::format("{}: its bands are not those of the images before it; keeping {}",
                                      file.source().path.string(), fmt::join(bands_, ", ")));
        if (!file.isImage() || file.facts().dataType == "Byte") continue;
        if (!widest) widest = file.stretches;
        for (std::size_t kind = 0; kind < widest->size(); ++kind)
            (*widest)[kind] = {std::min((*widest)[kind].black, file.stretches[kind].black),
                               std::max((*widest)[kind].white, file.stretches[kind].white)};
    }
    if (!widest) return;
    for (RasterFile& file : files_) file.stretches = *widest;
    if (const ContrastStretch& visible = widest->front(); visible.white != 255.0F)
        progress.note(
            fmt::format("The image's values from {:g} to {:g} become 0 to 255", visible.black, visible.white));
}

void Mosaic::add(std::size_t file) {
    const RasterFile::Facts& facts = files_[file].facts();
    const std::string name = files_[file].source().path.string();
    Bounds footprint;
    try {
        footprint = footprintIn(target_, facts);
    } catch (const Error&) {
        // No way joins the two; that is reported below, with the file's name.
    }
    if (footprint.empty() || !(cellIn(target_, facts).minCoeff() > 0.0))
        throw Error(name, "its CRS, " + facts.crs->name() + ", cannot be brought into the site's, " + target_.name(),
                    "choose another --crs, or correct the file's with --source-crs and --override-crs");

    std::optional<Eigen::Vector2i> corner;
    if (!sheets_.empty() && sheets_.back().crs.sameAs(*facts.crs))
        corner = wholeShift(sheets_.back().T_crs_pixel.inverse() * *facts.T_crs_pixel, facts.columns, facts.rows);
    if (!corner)
        sheets_.push_back({*facts.crs, *facts.T_crs_pixel, facts.crs->sameAs(target_), {}, cellIn(target_, facts)});
    sheets_.back().parts.push_back({file, corner.value_or(Eigen::Vector2i::Zero())});
    places_.push_back({footprint, sheets_.size() - 1, sheets_.back().parts.back().corner});
    for (Bounds* bounds : {&sheets_.back().bounds, &bounds_}) {
        bounds->include({footprint.west, footprint.south});
        bounds->include({footprint.east, footprint.north});
    }
}

Grid Mosaic::gridWithin(const Bounds& within, std::optional<double> cell) const {
    const Sheet& finest = *std::ranges::min_element(sheets_, {}, [](const Sheet& s) { return s.cell.minCoeff(); });
    const Bounds area = bounds_.intersection(within);
    const Eigen::Affine2d& T_crs_pixel = finest.T_crs_pixel;
    const double own = T_crs_pixel(0, 0);
    const bool upright = T_crs_pixel(0, 1) == 0.0 && T_crs_pixel(1, 0) == 0.0 && own > 0.0;
    const bool square = std::abs(std::abs(T_crs_pixel(1, 1)) - own) * finest.bounds.height() / own < 0.005 * own;
    if (finest.inTargetCrs && upright && square && cell.value_or(own) == own)
        return cellsTouching({T_crs_pixel(0, 2), T_crs_pixel(1, 2), own}, area);
    const double size = cell.value_or(toThreeDigits(finest.cell.minCoeff()));
    return cellsTouching({std::floor(area.west / size) * size, std::ceil(area.north / size) * size, size}, area);
}

RasterFile& Mosaic::use(std::size_t file) {
    std::erase(open_, file);
    open_.push_back(file);
    if (open_.size() > kMaxOpenFiles) {
        files_[open_.front()].close();
        open_.erase(open_.begin());
    }
    return files_[file];
}

std::vector<Vec2> Mosaic::pixelsOf(const Sheet& sheet, std::vector<Vec2> places) const {
    if (!sheet.inTargetCrs) target_.transform(places, sheet.crs);
    const Eigen::Affine2d T_pixel_crs = sheet.T_crs_pixel.inverse();
    const double middle = files_[sheet.parts.front().file].bounds().centre().x();
    for (Vec2& place : places) {
        if (sheet.crs.isGeographic()) place.x() = middle + std::remainder(place.x() - middle, 360.0);
        place = T_pixel_crs * place;
    }
    return places;
}

/// `window` and the result count blocks of `step` cells, of each of which one is read.
Raster Mosaic::readJoined(const Sheet& sheet, const PixelWindow& window, const Array2i& step) {
    const Array2i first(window.left, window.top);
    const Array2i size(window.columns, window.rows);
    Raster joined;
    for (const Sheet::Part& part : sheet.parts) {
        const RasterFile::Facts& facts = files_[part.file].facts();
        const Array2d corner = part.corner.cast<double>();
        const Array2i from = (corner / step.cast<double>()).ceil().cast<int>().max(first);
        const Array2i to =
            ((corner + Array2d(facts.columns, facts.rows)) / step.cast<double>()).floor().cast<int>().min(first + size);
        if ((from >= to).any()) continue;

        const Array2i start = from * step - part.corner.array();
        const Array2i count = to - from;
        Raster piece = use(part.file).read({start.x(), start.y(), count.x() * step.x(), count.y() * step.y()},
                                           count.x(), count.y(), bands_);
        if (joined.bands == 0 && (count == size).all()) {
            joined = std::move(piece);
            continue;
        }
        if (joined.bands == 0) joined = Raster({.columns = size.x(), .rows = size.y()}, piece.bands);
        paintOver(piece, from - first, joined);
    }
    return joined;
}

void Mosaic::paint(const Sheet& sheet, Raster& out) {
    const Grid& grid = out.grid;
    const int nodesAcross = (grid.columns - 1) / kNodeSpacing + 2;
    std::vector<Vec2> places;
    for (int row = 0; row < grid.rows + kNodeSpacing; row += kNodeSpacing)
        for (int node = 0; node < nodesAcross; ++node) places.push_back(grid.centreOf(node * kNodeSpacing, row));
    const std::vector<Vec2> pixels = pixelsOf(sheet, std::move(places));

    // Cells much finer than the grid's are averaged in blocks first, so that their detail does not alias.
    const bool classes = files_[sheet.parts.front().file].isPaletted();
    const Array2i shrink = (grid.cell / sheet.cell.array() + 0.25).floor().max(1.0).min(1e6).cast<int>();
    const Array2i step = classes ? shrink : (shrink / kSamplesPerSide).max(1).eval();
    const Array2i block = shrink / step;
    const Array2d blockCells = (step * block).cast<double>();

    Eigen::AlignedBox2d reach;
    for (const Vec2& pixel : pixels)
        if (pixel.norm() < 1e9) reach.extend((pixel.array() / blockCells).matrix());
    if (reach.isEmpty() || reach.sizes().maxCoeff() > 4.0 * (grid.columns + grid.rows + 2 * kNodeSpacing)) return;
    const Array2i first = reach.min().array().floor().cast<int>() - 2;
    const Array2i size = reach.max().array().ceil().cast<int>() + 2 - first;
    Raster source = readJoined(
        sheet, {first.x() * block.x(), first.y() * block.y(), size.x() * block.x(), size.y() * block.y()}, step);
    if (source.bands == 0) return;
    if ((block > 1).any()) source = blockMeans(source, block.x(), block.y());

    std::vector<Eigen::Vector2f> nodes;
    for (const Vec2& pixel : pixels)
        nodes.emplace_back((pixel.array() / blockCells - first.cast<double>() - 0.5).cast<float>());
    paintResampled(source, betweenNodes(std::move(nodes), static_cast<std::size_t>(nodesAcross)),
                   classes ? Interpolation::Nearest : Interpolation::Cubic, out);
}

Raster Mosaic::read(const Grid& grid) {
    return read(sheets_, grid);
}

Raster Mosaic::readAlone(std::size_t file, const Grid& grid) {
    const Place& place = places_[file];
    const Sheet& all = sheets_[place.sheet];
    const Sheet alone{all.crs, all.T_crs_pixel, all.inTargetCrs, place.bounds, all.cell, {{file, place.corner}}};
    return read({&alone, 1}, grid);
}

Raster Mosaic::read(std::span<const Sheet> sheets, const Grid& grid) {
    Raster out;
    for (const Sheet& sheet : sheets) {
        // A footprint is known at a few places only, and may bulge between them.
        if (sheet.bounds.grown(0.02 * sheet.bounds.width()).intersection(grid.bounds()).empty()) continue;
        std::optional<Eigen::Vector2i> corner;
        if (sheet.inTargetCrs)
            corner = wholeShift(sheet.T_crs_pixel.inverse() * placesOf(grid), grid.columns, grid.rows);
        if (!corner) {
            if (out.bands == 0) out = Raster(grid, static_cast<int>(bands_.size()));
            paint(sheet, out);
            continue;
        }
        Raster cells = readJoined(sheet, {corner->x(), corner->y(), grid.columns, grid.rows}, {1, 1});
        cells.grid = grid;  // a later sheet is painted by place
        if (out.bands == 0)
            out = std::move(cells);
        else if (cells.bands != 0)
            paintOver(cells, {0, 0}, out);
    }
    out.grid = grid;
    return out;
}

}  // namespace cairn
