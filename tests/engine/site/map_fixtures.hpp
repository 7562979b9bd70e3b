#pragma once

#include "engine/base/files.hpp"
#include "engine/site/build.hpp"
#include "engine/site/geotiff.hpp"
#include "engine/site/sample.hpp"
#include "tests/support/test.hpp"

namespace cairn::test {

inline const Crs& utm32() {
    static const Crs crs = Crs::fromUserInput("EPSG:32632");
    return crs;
}

/// Of three tiles by two, far from the origin, and off the whole metres.
inline const Grid kHillGrid{512'345.125, 5'412'345.625, 1.0, 600, 300};

inline double hillHeight(const Vec2& place) {
    return 800.0 + 6.0 * std::sin(place.x() / 23.0) + 4.0 * std::cos(place.y() / 17.0);
}

inline Raster rasterOf(const Grid& grid, const std::function<double(const Vec2&)>& valueAt, int bands = 1) {
    Raster raster(grid, bands);
    for (int row = 0; row < grid.rows; ++row)
        for (int column = 0; column < grid.columns; ++column)
            for (int band = 0; band < bands; ++band)
                raster.at(column, row, band) = static_cast<float>(valueAt(grid.centreOf(column, row)) + band);
    return raster;
}

/// The largest difference over the cells that have data, and a failure if under half have.
inline double worstError(const Raster& raster, const std::function<double(const Vec2&)>& valueAt) {
    const Raster expected = rasterOf(raster.grid, valueAt);
    double worst = 0.0;
    std::size_t known = 0;
    for (std::size_t cell = 0; cell < raster.grid.size(); ++cell) {
        if (std::isnan(raster.values[cell])) continue;
        worst = std::max<double>(worst, std::abs(raster.values[cell] - expected.values[cell]));
        ++known;
    }
    return 2 * known > raster.grid.size() ? worst : std::numeric_limits<double>::infinity();
}

inline Site hillSite(const std::filesystem::path& path) {
    SiteEditor editor = SiteEditor::create(path, utm32(), kHillGrid.bounds());
    editor.putLayer({kGroundLayer, {"height"}}, rasterOf(kHillGrid, hillHeight));
    editor.putLayer({kImageLayer, {"red", "green", "blue"}, Storage::Byte},
                    rasterOf(
                        kHillGrid, [](const Vec2& at) { return std::round(10.0 * (hillHeight(at) - 790.0)); }, 3));
    editor.putAttachment(learnedName("rover", "appearance.json"), "learned");
    return editor.commit();
}

inline std::filesystem::path siteFile(const std::string& name) {
    return sharedPath("data/sites/" + name);
}

inline std::filesystem::path formatFile(const std::string& name) {
    return sharedPath("data/map_formats/" + name);
}

/// Keeps the notes, one a line.
inline Progress noting(std::string& notes) {
    Progress progress;
    progress.onNote = [&notes](const std::string& text) { notes += text + '\n'; };
    return progress;
}

inline std::ptrdiff_t entriesIn(const std::filesystem::path& folder) {
    return std::distance(std::filesystem::directory_iterator(folder), {});
}

}  // namespace cairn::test
