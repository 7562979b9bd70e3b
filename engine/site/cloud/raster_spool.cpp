#include "engine/site/cloud/raster_spool.hpp"

#include <fmt/format.h>

#include "engine/base/writing.hpp"
#include "engine/io/cloud/input_file.hpp"

namespace cairn::cloud {
namespace {

constexpr int kCells = PointBlocks::kCells;
constexpr std::size_t kRowBytes = kCells * sizeof(float);

}  // namespace

void RasterSpool::put(const BlockKey& key, const Raster& raster, const std::vector<int>& bands) const {
    const int margin = blocks_.marginCells();
    for (const int band : bands) {
        std::ofstream out(pathOf(key, band), std::ios::binary);
        for (int row = 0; row < kCells; ++row)
            out.write(reinterpret_cast<const char*>(&raster.band(band)[raster.grid.index(margin, margin + row)]),
                      kRowBytes);
        out.close();
        if (!out) throw writeError(folder_, errno);
    }
}

Raster RasterSpool::read(const Grid& tile, const std::vector<int>& bands) const {
    Raster raster(tile, static_cast<int>(bands.size()));
    const Vec2 first = tile.centreOf(0, tile.rows - 1) / blocks_.side();
    const Vec2 last = tile.centreOf(tile.columns - 1, 0) / blocks_.side();
    const auto whole = [](double value) { return static_cast<std::int64_t>(std::floor(value)); };
    for (std::int64_t north = whole(first.y()); north <= whole(last.y()); ++north)
        for (std::int64_t east = whole(first.x()); east <= whole(last.x()); ++east) {
            const Vec2 corner = blocks_.cornerOf({east, north});
            const auto left = static_cast<int>(std::lround((corner.x() - tile.west) / tile.cell));
            const auto top = static_cast<int>(std::lround((tile.north - corner.y()) / tile.cell)) - kCells;
            const int from = std::max(left, 0);
            const auto width = static_cast<std::size_t>(std::min(left + kCells, tile.columns) - from) * sizeof(float);
            for (int i = 0; i < raster.bands; ++i) {
                const std::filesystem::path path = pathOf({east, north}, bands[static_cast<std::size_t>(i)]);
                if (!std::filesystem::exists(path)) continue;
                const std::string bytes = InputFile(path).read(0, kCells * kRowBytes);
                for (int row = std::max(top, 0); row < std::min(top + kCells, tile.rows); ++row)
                    std::memcpy(&raster.at(from, row, i),
                                &bytes[static_cast<std::size_t>((row - top) * kCells + from - left) * sizeof(float)],
                                width);
            }
        }
    return raster;
}

std::filesystem::path RasterSpool::pathOf(const BlockKey& key, int band) const {
    return folder_ / fmt::format("{}_{}_{}.cells", key.first, key.second, band);
}

}  // namespace cairn::cloud
