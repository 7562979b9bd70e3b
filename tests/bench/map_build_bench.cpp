// `map build` against gdalwarp and gdaladdo, called in this process through the functions behind them, on one thread,
// with the same tiles, compression, resampling and overviews. Times are CPU time.
#include <benchmark/benchmark.h>
#include <cpl_string.h>
#include <gdal_utils.h>
#include <unistd.h>

#include <fmt/format.h>
#include <fstream>

#include "engine/base/parallel.hpp"
#include "engine/base/random.hpp"
#include "engine/geo/gdal_support.hpp"
#include "engine/site/build.hpp"
#include "engine/site/geotiff.hpp"
#include "engine/site/tiles.hpp"
#include "tests/bench/table.hpp"

namespace {

using namespace cairn;
using bench::cpuSeconds;
namespace fs = std::filesystem;

/// An image and a DEM in UTM zone 32, near its eastern edge; the folder goes with this object.
struct Sources {
    fs::path folder = fs::temp_directory_path() / fmt::format("cairn-map-bench-{}", ::getpid());
    fs::path image = folder / "image.tif";
    fs::path dem = folder / "dem.tif";

    explicit Sources(int side) {
        const Crs crs = Crs::fromUserInput("EPSG:32632");
        const Grid grid{700'000.0, 5'400'000.0, 0.25, side, side};
        writeGeoTiff(image, grid, wavy(3, 120.0, 40.0, 6.0), crs, {"red", "green", "blue"}, Storage::Byte);
        writeGeoTiff(dem, overviewGrid(grid, 2), wavy(1, 500.0, 10.0, 0.02), crs, {"height"}, Storage::Float);
    }
    ~Sources() { fs::remove_all(folder); }

    /// With noise, so that it compresses about as badly as real data.
    static TileSource wavy(int bands, double mean, double swing, double noise) {
        return [=, random = Random(1)](const Grid& grid) mutable {
            Raster tile(grid, bands);
            for (int row = 0; row < grid.rows; ++row) {
                const double level = mean + swing * std::sin(grid.centreOf(0, row).y() / 20.0);
                for (int band = 0; band < bands; ++band)
                    for (int column = 0; column < grid.columns; ++column)
                        tile.at(column, row, band) = static_cast<float>(level + random.uniform(-noise, noise));
            }
            return tile;
        };
    }

    Site build(const std::string& crs) const {
        return buildSite({.sources = {{image}, {dem, SourceRole::Dem}}, .crs = crs, .output = folder / "site"});
    }
};

Dataset warpWithGdal(const fs::path& source, const fs::path& target, const std::string& crs, const Grid& grid,
                     bool image, bool resampled) {
    const Bounds box = grid.bounds();
    const CPLStringList words(CSLTokenizeString(
        fmt::format("-t_srs {} -te {} {} {} {} -ts {} {} -r {} -co TILED=YES -co INTERLEAVE=BAND -co COMPRESS=DEFLATE "
                    "-co ZLEVEL=1 -co PREDICTOR={} -wo OPTIMIZE_SIZE=TRUE -wm 256",
                    crs, box.west, box.south, box.east, box.north, grid.columns, grid.rows,
                    resampled ? "cubic" : "near", image ? 2 : 3)
            .c_str()));
    fs::remove(target);
    const Dataset input = tryOpenRaster(source);
    GDALDatasetH handle = input.get();
    GDALWarpAppOptions* options = GDALWarpAppOptionsNew(const_cast<char**>(words.List()), nullptr);
    Dataset output(GDALWarp(target.c_str(), nullptr, 1, &handle, options, nullptr));
    GDALWarpAppOptionsFree(options);

    std::vector<int> factors;
    for (int factor = 1; std::max(grid.columns, grid.rows) / factor > 32; factor *= 2) factors.push_back(2 * factor);
    CPLSetConfigOption("ZLEVEL_OVERVIEW", "1");
    if (GDALBuildOverviews(output.get(), "AVERAGE", static_cast<int>(factors.size()), factors.data(), 0, nullptr,
                           nullptr, nullptr) != CE_None)
        throw std::runtime_error(gdalComplaint());
    GDALFlushCache(output.get());
    return output;
}

/// Of the first band, in the middle of the layer.
double meanDifference(const Layer& ours, const Dataset& theirs) {
    constexpr int kSide = 256;
    const Grid& grid = ours.info().grid;
    const Raster own = ours.read(partOf(grid, grid.columns / 2, grid.rows / 2, kSide, kSide).bounds());
    Eigen::ArrayXf other(kSide * kSide);
    if (GDALRasterIO(GDALGetRasterBand(theirs.get(), 1), GF_Read, grid.columns / 2, grid.rows / 2, kSide, kSide,
                     other.data(), kSide, kSide, GDT_Float32, 0, 0) != CE_None)
        return std::numeric_limits<double>::infinity();
    return (Eigen::ArrayXf::Map(own.values.data(), other.size()) - other).abs().mean();
}

void mapBuild(benchmark::State& state, const std::string& crs, bool resampled) {
    const auto oneThread = limitThreads(1);
    const Sources sources(4000);
    for ([[maybe_unused]] auto iteration : state) {
        const double start = cpuSeconds();
        const Site site = sources.build(crs);
        const double built = cpuSeconds();
        const Layer& image = *site.layer(kImageLayer);
        const Layer& ground = *site.layer(kGroundLayer);
        const Dataset peerImage =
            warpWithGdal(sources.image, sources.folder / "a.tif", crs, image.info().grid, true, resampled);
        const Dataset peerGround =
            warpWithGdal(sources.dem, sources.folder / "b.tif", crs, ground.info().grid, false, resampled);
        const bench::Race times{built - start, cpuSeconds() - built};
        bench::Row{resampled ? "`map build`, reprojected" : "`map build`, same CRS", "`gdalwarp` and `gdaladdo`",
                   "0.83× (1.2 times as long)"}
            .report(state, bench::speedUpText(times), times.ours <= 1.2 * times.peer,
                    meanDifference(image, peerImage) < 0.5 && meanDifference(ground, peerGround) < 0.01);
    }
}

double peakMebibytes() {
    std::ifstream status("/proc/self/status");
    std::string word;
    while (status >> word && word != "VmHWM:") {
    }
    double kibibytes = 0.0;
    status >> kibibytes;
    return kibibytes / 1024.0;
}

/// A 20,000 x 20,000 image and its DEM, reprojected. It needs 2 GB of disk.
void mapBuildMemory(benchmark::State& state) {
    const Sources sources(20'000);
    std::ofstream("/proc/self/clear_refs") << "5";  // forgets the peak so far
    for ([[maybe_unused]] auto iteration : state) sources.build("EPSG:32633");
    state.counters["peak_MiB"] = peakMebibytes();
    if (peakMebibytes() >= 1024.0) state.SkipWithError("the build took 1 GiB or more");
}

BENCHMARK_CAPTURE(mapBuild, sameCrs, "EPSG:32632", false)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(mapBuild, reprojected, "EPSG:32633", true)->Iterations(1)->Unit(benchmark::kSecond);
BENCHMARK(mapBuildMemory)->Iterations(1)->MeasureProcessCPUTime()->Unit(benchmark::kSecond);

}  // namespace
