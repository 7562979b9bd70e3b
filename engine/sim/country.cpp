#include "engine/sim/country.hpp"

#include <opencv2/imgproc.hpp>

#include "engine/sim/landscape.hpp"
#include "engine/site/build.hpp"
#include "engine/site/geotiff.hpp"

namespace cairn {
namespace {

constexpr double kWest = 520'000.0;  // in the Welsh Marches, in UTM zone 30N
constexpr double kSouth = 5'800'000.0;
const Vec2 kMapOffset(0.35, -0.25);
const std::vector<std::string> kImageBands{"red", "green", "blue", "nir"};

class MemoryLayer : public Layer {
public:
    MemoryLayer(const std::string& name, const std::vector<std::string>& bands, Raster raster)
        : info_{name, bands, raster.grid, Vec3::Zero(), std::nullopt}, raster_(std::move(raster)) {}

    const LayerInfo& info() const override { return info_; }

    Raster read(const Bounds& window, double /*cell*/) const override {
        const Grid& grid = raster_.grid;
        const auto cellsTo = [&](double metres) { return static_cast<int>(std::floor(metres / grid.cell)); };
        const int left = cellsTo(window.west - grid.west);
        const int top = cellsTo(grid.north - window.north);
        Raster part({grid.west + left * grid.cell, grid.north - top * grid.cell, grid.cell,
                     cellsTo(window.east - grid.west) - left + 1, cellsTo(grid.north - window.south) - top + 1},
                    raster_.bands);
        for (int band = 0; band < part.bands; ++band) {
            for (int row = std::max(0, top); row < std::min(grid.rows, top + part.grid.rows); ++row) {
                for (int column = std::max(0, left); column < std::min(grid.columns, left + part.grid.columns);
                     ++column) {
                    part.at(column - left, row - top, band) = raster_.at(column, row, band);
                }
            }
        }
        return part;
    }

private:
    LayerInfo info_;
    Raster raster_;
};

Raster rasterOf(const cv::Mat& image, double size, const Vec2& offset) {
    Raster raster({kWest + offset.x(), kSouth + size + offset.y(), size / image.cols, image.cols, image.rows},
                  image.channels());
    for (int band = 0; band < raster.bands; ++band) {
        cv::Mat plane(image.size(), CV_32F, raster.band(band).data());
        cv::extractChannel(image, plane, band);
    }
    return raster;
}

/// Heights as a survey would give them: at half the image's resolution, and not quite right.
Raster surveyed(const cv::Mat1f& heights, const cv::Mat1f& error, double size) {
    cv::Mat coarse;
    cv::resize(cv::Mat(heights + error), coarse, heights.size() / 2, 0.0, 0.0, cv::INTER_AREA);
    return rasterOf(coarse, size, kMapOffset);
}

std::shared_ptr<const Layer> heightLayer(const std::string& name, const cv::Mat1f& heights, double size) {
    return std::make_shared<MemoryLayer>(name, std::vector<std::string>{"height"},
                                         rasterOf(heights, size, Vec2::Zero()));
}

}  // namespace

World World::of(const Site& site) {
    return {site.crs(), site.bounds(), site.layer(kGroundLayer), site.layer(kSurfaceLayer), site.layer(kImageLayer)};
}

Country makeCountry(const CountryOptions& options, const Progress& progress) {
    if (!(options.size >= 100.0 && options.imageCell >= 0.1 && options.imageCell <= 2.0 &&
          options.size / options.imageCell <= 4000.0)) {
        throw UsageError("--size", "the country would be too small or too large", "choose from 100 to 2000 metres");
    }
    progress.step("Making the country", 0.0);
    Random random(options.seed);
    const Landscape land = layOutLandscape(options.size, options.imageCell, random);
    progress.step("Making the country", 0.4);
    const auto [summer, autumn] = paintLandscape(land, random);
    progress.step("Making the country", 0.9);

    World world{
        Crs::fromUserInput("EPSG:32630"),
        {kWest, kSouth, kWest + land.size, kSouth + land.size},
        heightLayer(kGroundLayer, land.ground, land.size),
        heightLayer(kSurfaceLayer, autumn.surface, land.size),
        std::make_shared<MemoryLayer>(kImageLayer, kImageBands, rasterOf(autumn.colour, land.size, Vec2::Zero()))};
    const cv::Mat1f surveyError(0.012 * land.noise(3.0, random));
    std::vector<Vec2> circuit;
    for (const Vec2& place : land.circuit) circuit.emplace_back(kWest + place.x(), kSouth + land.size - place.y());
    return {std::move(world), rasterOf(summer.colour, land.size, kMapOffset),
            surveyed(land.ground, surveyError, land.size), surveyed(summer.surface, surveyError, land.size),
            std::move(circuit)};
}

Site buildCountrySite(const Country& country, const std::filesystem::path& sourceFolder,
                      const std::filesystem::path& site, const Progress& progress) {
    const BuildOptions options{.sources = {{sourceFolder / "image.tif", SourceRole::Image},
                                           {sourceFolder / "dem.tif", SourceRole::Dem},
                                           {sourceFolder / "dsm.tif", SourceRole::Dsm}},
                               .output = site};
    writeGeoTiff(options.sources[0].path, country.image, country.world.crs, kImageBands, Storage::Byte);
    writeGeoTiff(options.sources[1].path, country.dem, country.world.crs, {"height"});
    writeGeoTiff(options.sources[2].path, country.dsm, country.world.crs, {"height"});
    return buildSite(options, progress);
}

}  // namespace cairn
