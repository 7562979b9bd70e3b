#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "engine/site/fetch/fetch.hpp"
#include "engine/site/fetch/map_service.hpp"

namespace cairn::cli {
namespace {

class Fetch : public Command {
public:
    void declare(Flags& flags) override {
        flags.numbers("--area", "W,S,E,N", area_, "The area, in degrees of longitude and latitude");
        flags.numbers("--around", "LAT,LON", around_, "Or the area around a place");
        flags.option("--route", route_, "Or that around a route: GPX, GeoJSON, KML or CSV");
        flags.option("--log", log_, "Or that around the GNSS fixes of a log");
        flags.option("--margin", margin_, "Metres beyond the place, the route or the fixes (500)");
        flags.option("--dem-source", options_.dem.source,
                     "A source's name, an address, or none; by default the finest");
        flags.option("--image-source", options_.image.source, "The same for imagery");
        flags.option("--dem-cell", options_.dem.cell, "Metres; by default the source's own");
        flags.option("--image-cell", options_.image.cell, "The same for imagery");
        flags.option("--season", options_.season,
                     "Of scenes in a catalogue: summer, months such as 6-8, a year, or FROM/TO");
        flags.option("--height-unit", options_.heightUnit, "Of a source that does not state it, as for map build");
        flags.option("--bands", options_.bands, "Likewise, the bands of its imagery");
        flags.flag("--level-seams", options_.levelSeams,
                   "Raise a coarser source of heights to meet the finer without a step");
        flags.option("--sources", options_.sourcesFile, "A YAML file of more sources");
        flags.flag("--list", list_, "Show the sources that are known by name");
        flags.option("--cache", options_.cache, "The folder that keeps downloads, or none (~/.cache/cairn/maps)");
        flags.option("--rate", options_.requestsPerSecond, "The most requests a second (10)");
        flags.flag("--dry-run", options_.dryRun, "Print the size, but fetch nothing");
        flags.option("-o,--output", options_.output, "The folder for dem.tif and image.tif; required unless --dry-run");
    }

    void run(const Progress& progress) override {
        if (list_) return list();
        if (options_.output.empty() && !options_.dryRun)
            throw UsageError("--output", "is required", "name a folder, as in -o maps");
        if (options_.cache == "none") options_.cache.clear();
        options_.area = area(progress);
        for (const FetchedMap& map : fetchMaps(options_, progress)) {
            if (options_.dryRun) fmt::print("{}\n", map.estimate);
            for (const MapOrigin& origin : map.origins) fmt::print("{}: {}\n", map.file.string(), origin.text());
        }
    }

private:
    Bounds area(const Progress& progress) const {
        if (std::ranges::count(std::array{!area_.empty(), !around_.empty(), route_.has_value(), log_.has_value()},
                               true) != 1)
            throw UsageError("map fetch", "it takes one way to name the area",
                             "give --area, --around, --route or --log");
        if (!area_.empty()) return {area_[0], area_[1], area_[2], area_[3]};
        if (margin_ <= 0.0) throw UsageError("--margin", "it leaves no ground", "give metres, such as 500");
        if (route_) return areaAroundRoute(*route_, margin_);
        if (log_) return areaAroundLog(*log_, margin_, progress);
        if (std::abs(around_[0]) > 90.0 || std::abs(around_[1]) > 180.0)
            throw UsageError("--around", "it lies off the Earth", "give latitude,longitude in degrees");
        return areaAround(std::array{Vec2(around_[1], around_[0])}, margin_);
    }

    void list() const {
        for (const MapService& service : knownMapServices(options_.sourcesFile))
            fmt::print("{:12} {:6} {}\n", service.name, service.heights ? "dem" : "image", service.origin.text());
    }

    FetchOptions options_;
    std::vector<double> area_;
    std::vector<double> around_;
    std::optional<std::filesystem::path> route_;
    std::optional<std::filesystem::path> log_;
    double margin_ = 500.0;
    bool list_ = false;
};

const bool kRegistered =
    registerCommand<Fetch>("map fetch", "Download heights and imagery of an area, ready for map build");

}  // namespace
}  // namespace cairn::cli
