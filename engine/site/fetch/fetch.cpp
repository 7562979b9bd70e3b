#include "engine/site/fetch/fetch.hpp"

#include <fmt/format.h>

#include <list>
#include <set>

#include "engine/base/files.hpp"
#include "engine/base/writing.hpp"
#include "engine/io/text.hpp"
#include "engine/site/build.hpp"
#include "engine/site/fetch/piece_file.hpp"
#include "engine/site/geotiff.hpp"
#include "engine/site/raster/overlaps.hpp"
#include "engine/site/site_crs.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using namespace fetch;

/// With less than this share missing, no coarser service is asked to fill the gaps.
constexpr double kFewGaps = 0.002;
constexpr double kWidestArea = 5.0;  // degrees of latitude

void checkOptions(const FetchOptions& options) {
    const Bounds& area = options.area;
    if (!(area.west >= -180.0 && area.east <= 180.0 && area.south >= -90.0 && area.north <= 90.0))
        throw UsageError("--area", "it lies off the Earth, or across the date line",
                         "give west,south,east,north in degrees");
    if (!(area.width() > 0.0 && area.height() > 0.0))
        throw UsageError("--area", "it encloses no ground",
                         "give west,south,east,north in degrees; for the date line, fetch each side");
    if (std::max(area.height(), area.width() * std::cos(radians(area.centre().y()))) > kWidestArea)
        throw UsageError("--area", "it is over 500 km wide", "give west,south,east,north of one site, in degrees");
    for (const auto& [flag, cell] : {std::pair{"--dem-cell", options.dem.cell}, {"--image-cell", options.image.cell}})
        if (cell && !(*cell >= 0.01 && *cell <= 10'000.0))
            throw UsageError(flag, "the size is impossible", "give metres, from 0.01 to 10000");
    if (!(options.requestsPerSecond >= 0.01))
        throw UsageError("--rate", "it is too low", "give requests a second, such as 5");
    if (options.dem.source == "none" && options.image.source == "none")
        throw UsageError("map fetch", "both sources are none", "name one, or leave one out");
}

/// The finest first.
std::vector<MapService> servicesFor(const FetchOptions& options, bool heights) {
    const std::string& source = (heights ? options.dem : options.image).source;
    const std::string flag = heights ? "--dem-source" : "--image-source";
    if (const std::optional<MapService> service = MapService::at(source, heights)) return {*service};
    std::vector<MapService> services = knownMapServices(options.sourcesFile);
    std::erase_if(services, [&](const MapService& service) { return service.heights != heights; });
    std::vector<std::string> names;
    for (const MapService& service : services) names.push_back(service.name);
    const LatLon centre{options.area.centre().y(), options.area.centre().x()};
    std::erase_if(services, [&](const MapService& service) {
        return source.empty() ? !service.covers(centre) : service.name != source;
    });
    // What was typed is not repeated, since it may be a mistyped address with a key.
    if (services.empty())
        throw UsageError(
            flag, source.empty() ? "no known source covers the area" : "it is no known source, and no web address",
            "give an address, none, or one of " + listed(names));
    std::ranges::stable_sort(services, {}, [](const MapService& service) {
        return service.origin.resolution > 0.0 ? service.origin.resolution : HUGE_VAL;
    });
    return services;
}

/// Fetches one of the two files: from the finest service, and from coarser ones while it has gaps.
class MapFetcher {
public:
    MapFetcher(const FetchOptions& options, bool heights, Downloader& downloader, const Progress& progress)
        : options_(options),
          cell_((heights ? options.dem : options.image).cell),
          services_(servicesFor(options, heights)),
          season_(heights ? Season() : Season::parse(options.season, options.area.centre().y())),
          downloader_(downloader),
          progress_(progress) {
        result_.heights = heights;
        for (MapService& service : services_) {
            if (!options.heightUnit.empty()) service.heightUnit = options.heightUnit;
            if (!options.bands.empty()) service.bands = options.bands;
        }
    }

    const FetchedMap& result() const { return result_; }

    /// Finds the first service that has something, and tells the size.
    void plan() {
        if (!planNext()) throw nothingFound();
        result_.estimate = estimate();
        if (!options_.dryRun) progress_.note("Fetching " + result_.estimate);
    }

    void run(const fs::path& work) {
        for (;;) {
            if (download(work)) write();
            if ((staged_ && result_.missing < kFewGaps) || !planNext()) break;
            progress_.note("Filling the gaps with " + estimate());
        }
        if (!staged_ || result_.missing == 1.0) throw nothingFound();
        if (result_.missing >= kFewGaps)
            progress_.note(fmt::format("Warning: {:.1f} % of {} has no data", 100.0 * result_.missing, name()));
        tagWithOrigins(staged_->path(), result_.origins);
    }

    void commit() {
        staged_->commit();
        result_.file = options_.output / name();
    }

private:
    std::string name() const { return result_.heights ? "dem.tif" : "image.tif"; }
    const MapService& service() const { return services_[tried_ - 1]; }

    Error nothingFound() const {
        const bool seasonal = !result_.heights && !options_.season.empty();
        return {service().name,
                fmt::format("has no {} of the area{}", result_.heights ? "heights" : "imagery",
                            seasonal ? " in that season" : ""),
                fmt::format("check that longitude comes before latitude, or choose another --{}-source",
                            result_.heights ? "dem" : "image")};
    }

    /// The file's grid is turned against the meridians, and resampling needs a few cells beyond it.
    Wanted wantedOf(const MapService& service) const {
        Wanted wanted{options_.area, cell_, season_};
        const Crs zone = Crs::utmAt(wanted.centre());
        const Bounds reach = wanted.in(zone).grown(std::max(20.0, 4.0 * wanted.cellFrom(service)));
        wanted.area = boundsIn(Crs::fromUserInput("EPSG:4326"), zone, reach);
        if (wanted.area.width() > 180.0) wanted.area = options_.area;  // it has reached round the Earth
        return wanted;
    }

    bool planNext() {
        while (tried_ < services_.size()) {
            ++tried_;
            progress_.step("Asking " + service().name, 0.0);
            const Wanted wanted = wantedOf(service());
            pieces_ = piecesOf(service(), wanted, downloader_);
            for (const Piece& piece : pieces_.list)
                if (pieces_.cell == 0.0) pieces_.cell = cellOfRemote(piece, wanted, downloader_).value_or(0.0);
            if (pieces_.cell > 0.0 && !pieces_.list.empty()) return true;
        }
        return false;
    }

    std::string estimate() const {
        const Wanted wanted{options_.area, cell_, season_};
        const Bounds box = wanted.in(Crs::utmAt(wanted.centre()));
        const double cell = pieces_.list.front().partly ? std::max(pieces_.cell, cell_.value_or(0.0)) : pieces_.cell;
        const double cells = box.width() * box.height() / (cell * cell);
        if (cells > static_cast<double>(kMaxLayerCells))
            throw Error(service().name, fmt::format("the area would have {:.0f} million cells", cells / 1e6),
                        fmt::format("choose a smaller area, or a larger --{}-cell", result_.heights ? "dem" : "image"));
        const double bytesPerCell = result_.heights ? 3.0 : 1.5;
        return fmt::format("{} from {}: {:.0f} x {:.0f} m in cells of {:.2g} m, {} {}, about {:.1f} MB", name(),
                           service().origin.source, box.width(), box.height(), cell, pieces_.list.size(),
                           pieces_.list.size() == 1 ? "piece" : "pieces", std::max(0.1, cells * bytesPerCell / 1e6));
    }

    /// Many pieces give rise to the same remark, and only warnings are worth it.
    Progress warningsOnce() {
        Progress once = progress_;
        once.onNote = [this](const std::string& text) {
            constexpr std::size_t kMost = 12;
            const bool matters = text.starts_with("Warning") || text.ends_with("its seam");
            if (matters && told_.size() < kMost && told_.insert(text).second) progress_.note(text);
        };
        return once;
    }

    /// Returns whether the service had any data.
    bool download(const fs::path& work) {
        const Wanted wanted = wantedOf(service());
        std::vector<std::pair<SourceFile, std::string>> found;
        std::set<std::string> days;
        for (std::size_t i = 0; i < pieces_.list.size(); ++i) {
            progress_.step("Fetching " + name(), static_cast<double>(i) / static_cast<double>(pieces_.list.size()));
            const Piece& piece = pieces_.list[i];
            const fs::path file = work / fmt::format("{}-{}-{}", tried_, i, name());
            std::optional<RasterFile> raster = downloadPiece(piece, service(), wanted, file, downloader_);
            if (!raster) continue;
            found.emplace_back(settled(std::move(*raster), warningsOnce()).source(), file.string());
            if (!piece.day.empty()) days.insert(piece.day);
        }
        if (found.empty()) return false;
        files_.insert(files_.begin(), found.begin(), found.end());
        result_.origins.push_back(originOf(days));
        if (!service().remark.empty()) progress_.note(service().origin.source + ": " + service().remark);
        if (pieces_.cloud >= 10.0)
            progress_.note(
                fmt::format("Warning: even the clearest scene is {:.0f} % cloud; look at {}", pieces_.cloud, name()));
        return true;
    }

    MapOrigin originOf(const std::set<std::string>& days) const {
        MapOrigin origin = service().origin;
        if (!days.empty()) origin.date = days.size() == 1 ? *days.begin() : *days.begin() + " to " + *days.rbegin();
        origin.fetched = dayBeforeNow(0);
        if (origin.licence.empty()) origin.licence = pieces_.licence;
        if (origin.resolution > 0.0 || !pieces_.resampled)
            origin.resolution =
                std::max({origin.resolution, std::round(pieces_.cell * 100.0) / 100.0, cell_.value_or(0.0)});
        return origin;
    }

    void write() {
        std::vector<RasterFile> files;
        for (const auto& [source, file] : files_) files.emplace_back(source, file).close();
        const Crs crs = siteCrsFor(*files.back().facts().crs, files.back().bounds().centre());
        const Bounds box = Wanted{options_.area, cell_, season_}.in(crs);
        Mosaic mosaic(std::move(files), crs, warningsOnce());
        if (result_.heights && result_.origins.size() > 1) checkSeams(mosaic, box, options_.levelSeams, warningsOnce());
        if (mosaic.bounds().intersection(box).empty()) return;

        const Grid grid = mosaic.gridWithin(box, cell_);
        double filled = 0.0;
        const auto tiles = [&](const Grid& part) {
            Raster tile = mosaic.read(part);
            if (tile.bands > 0)
                filled += static_cast<double>(
                    std::ranges::count_if(tile.band(0), [](float value) { return !std::isnan(value); }));
            return tile;
        };
        Progress renamed = progress_;
        renamed.onStep = [&](const std::string&, double fraction) { progress_.step("Writing " + name(), fraction); };
        staged_.emplace(StagedPath::file(options_.output / name()));
        writeGeoTiff(staged_->path(), grid, tiles, crs, mosaic.bands(),
                     result_.heights ? Storage::Float : Storage::Byte, renamed);
        result_.missing = 1.0 - filled / static_cast<double>(cellsTouching(grid, box).size());
    }

    const FetchOptions& options_;
    std::optional<double> cell_;
    std::vector<MapService> services_;
    Season season_;
    Downloader& downloader_;
    const Progress& progress_;

    std::size_t tried_ = 0;
    Pieces pieces_;                                          // of the service that was tried last
    std::vector<std::pair<SourceFile, std::string>> files_;  // the coarsest first
    std::set<std::string> told_;
    std::optional<StagedPath> staged_;
    FetchedMap result_;
};

}  // namespace

fs::path FetchOptions::defaultCache() {
    const char* cache = std::getenv("XDG_CACHE_HOME");
    const char* home = std::getenv("HOME");
    if (cache != nullptr && *cache != '\0') return fs::path(cache) / "cairn/maps";
    return home != nullptr ? fs::path(home) / ".cache/cairn/maps" : fs::path();
}

std::vector<FetchedMap> fetchMaps(const FetchOptions& options, const Progress& progress) {
    checkOptions(options);
    Downloader downloader(options.cache, options.requestsPerSecond, progress);
    std::list<MapFetcher> fetchers;
    if (options.dem.source != "none") fetchers.emplace_back(options, true, downloader, progress);
    if (options.image.source != "none") fetchers.emplace_back(options, false, downloader, progress);
    for (MapFetcher& fetcher : fetchers) fetcher.plan();
    if (!options.dryRun) {
        makeFolders(options.output);
        // Never committed: it is only room that clears itself away.
        const StagedPath work = StagedPath::folder(options.output / "cairn-pieces", "none");
        for (MapFetcher& fetcher : fetchers) fetcher.run(work.path());
        for (MapFetcher& fetcher : fetchers) fetcher.commit();
    }
    std::vector<FetchedMap> maps;
    for (const MapFetcher& fetcher : fetchers) maps.push_back(fetcher.result());
    return maps;
}

}  // namespace cairn
