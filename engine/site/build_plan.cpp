#include "engine/site/build_plan.hpp"

#include <fmt/format.h>

#include <set>

#include "engine/geo/datum.hpp"
#include "engine/site/raster/archive.hpp"
#include "engine/site/raster/band_stack.hpp"
#include "engine/site/raster/overlaps.hpp"
#include "engine/site/site_crs.hpp"
#include "engine/site/site_state.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

constexpr double kEndless = std::numeric_limits<double>::infinity();
constexpr Bounds kEverywhere{-kEndless, -kEndless, kEndless, kEndless};

struct OpenSources {
    std::map<SourceRole, std::vector<RasterFile>> rasters;
    std::vector<CloudSource> clouds;
    std::vector<BuildPlan::ReadSource> rasterSources;
};

bool hasArea(const Bounds& bounds) {
    return bounds.width() > 1e-6 && bounds.height() > 1e-6;
}

Bounds unionOf(Bounds bounds, const Bounds& other) {
    if (other.empty()) return bounds;
    bounds.include({other.west, other.south});
    bounds.include({other.east, other.north});
    return bounds;
}

std::string described(const Bounds& bounds) {
    return fmt::format("{:.0f},{:.0f},{:.0f},{:.0f}", bounds.west, bounds.south, bounds.east, bounds.north);
}

void checkOptions(const BuildOptions& options) {
    if (options.bounds && !hasArea(*options.bounds))
        throw UsageError("--bounds", "they enclose no ground", "give west,south,east,north in the site's CRS");
    if (options.sources.empty() && (!options.bounds || options.crs.empty()))
        throw UsageError("map build", "no map is given",
                         "add --image, --dem, --dsm or --cloud, or give --bounds and --crs for a site with no layers");
    for (const auto& [flag, cell] :
         {std::pair{"--image-cell", options.imageCell}, {"--dem-cell", options.elevationCell}})
        if (cell && !(*cell >= 0.001 && *cell <= 10'000.0))
            throw UsageError(flag, "the size is impossible", "give metres, from 0.001 to 10000");
    if (options.cloudVoxel && !(*options.cloudVoxel >= 0.02 && *options.cloudVoxel <= 10.0))
        throw UsageError("--cloud-voxel", "the size is impossible", "give metres, from 0.02 to 10");
    if (options.cloudVoxel && std::ranges::count(options.sources, SourceRole::Cloud, &SourceFile::role) == 0)
        throw UsageError("--cloud-voxel", "no cloud is given", "add --cloud, or leave it out");
}

/// An archive may hold the tiles of one map, but of two maps of one place nothing says which is meant.
void requireOneMapPerArchive(const std::vector<RasterFile>& files) {
    for (auto one = files.begin(); one != files.end(); ++one) {
        for (auto other = one + 1; other != files.end() && other->source().path == one->source().path; ++other) {
            const Bounds own = one->bounds();
            const Bounds both = own.intersection(other->bounds());
            if (one->label() != other->label() && !both.empty() &&
                both.width() * both.height() > 0.5 * own.width() * own.height())
                throw Error(one->source().path.string(),
                            fmt::format("is an archive of several maps of one place, such as {} and {}", one->label(),
                                        other->label()),
                            "unpack it, and name those that you want");
        }
    }
}

OpenSources openSources(const BuildOptions& options, const Progress& progress) {
    constexpr std::size_t kFewEnoughToKeepOpen = 32;
    OpenSources open;
    double done = 0.0;
    for (const SourceFile& source : options.sources) {
        progress.step("Opening the sources", done++ / static_cast<double>(options.sources.size()));
        if (source.role == SourceRole::Cloud) {
            const CloudOverrides said{source.crs, source.overrideCrs, metresPerUnit(source.heightUnit)};
            open.clouds.push_back(CloudSource::open(source.path, said, progress));
            continue;
        }
        std::vector<RasterFile>& files = open.rasters[source.role];
        for (const std::string& name : rastersOf(source)) {
            files.push_back(settled(RasterFile(source, name), progress));
            if (std::max(options.sources.size(), files.size()) > kFewEnoughToKeepOpen) files.back().close();
        }
        open.rasterSources.push_back({source, *files.back().facts().crs});
    }
    for (auto& [role, files] : open.rasters) {
        if (role == SourceRole::Image) files = withBandsStacked(std::move(files), progress);
        requireOneMapPerArchive(files);
        if (options.finerOnTop) putFinerOnTop(files);
    }
    return open;
}

/// Heights decide, since resampling them costs the most.
Crs crsFromSources(const OpenSources& open, bool finestDecides) {
    const auto fromRasters = [&](SourceRole role) {
        const std::vector<RasterFile>& files = open.rasters.at(role);
        const Crs& crs = *(finestDecides ? files.back() : files.front()).facts().crs;
        Bounds bounds;
        for (const RasterFile& file : files)
            if (file.facts().crs->sameAs(crs)) bounds = unionOf(bounds, file.bounds());
        return siteCrsFor(crs, bounds.centre());
    };
    for (const SourceRole role : {SourceRole::Dem, SourceRole::Dsm})
        if (open.rasters.contains(role)) return fromRasters(role);
    if (open.clouds.empty()) return fromRasters(SourceRole::Image);
    return siteCrsFor(Crs::fromUserInput(open.clouds.front().crs), open.clouds.front().summary.bounds.centre());
}

Crs chooseCrs(const BuildOptions& options, const OpenSources& open) {
    if (options.crs.empty()) return crsFromSources(open, options.finerOnTop);
    std::error_code ignored;
    const bool isPath = std::filesystem::exists(options.crs, ignored);
    return isPath && isSite(options.crs) ? Site::open(options.crs).crs() : Crs::fromUserInput(options.crs);
}

/// Heights are never converted, so a datum is declared only if all the sources have the same.
std::string chooseVerticalDatum(const BuildOptions& options, const OpenSources& open, const Progress& progress) {
    std::set<std::string> names;
    const auto add = [&](const std::string& name) { names.insert(name.empty() ? options.verticalDatum : name); };
    for (const auto& [role, files] : open.rasters)
        for (const RasterFile& file : files)
            if (role != SourceRole::Image) add(file.facts().verticalDatum);
    for (const CloudSource& cloud : open.clouds) add(cloud.summary.header.verticalDatum);
    if (names.size() <= 1) return names.empty() ? options.verticalDatum : *names.begin();
    if (names.erase("") > 0) names.insert(kUnknownDatum);
    progress.note(fmt::format("The heights are on different datums ({}); 'cairn map align' can measure the step",
                              fmt::join(names, ", ")));
    return {};
}

/// Tells of each source on another datum than the site's, and returns the worst of their transformations.
std::optional<DatumShift> worstShiftOfSources(const BuildPlan& plan, const Progress& progress) {
    std::optional<DatumShift> worst;
    std::set<std::string> seen;
    const auto consider = [&](const std::filesystem::path& path, const Crs& crs) {
        if (!seen.insert(crs.wkt()).second) return;
        const std::optional<DatumShift> shift = datumShiftBetween(plan.crs, crs, plan.bounds.centre());
        if (!shift || shift->isOnlyUnnamed()) return;
        progress.note(fmt::format("{}: its datum is not the site's; {}", path.string(), shift->text()));
        if (!worst || shift->accuracy > worst->accuracy) worst = shift;
    };
    for (const auto& [file, crs] : plan.rasterSources) consider(file.path, crs);
    for (const CloudSource& cloud : plan.clouds) consider(cloud.path, Crs::fromUserInput(cloud.crs));
    return worst;
}

Crs tiedCrsOf(const BuildPlan& plan, const Progress& progress) {
    const Crs crs = tiedToEarth(plan.crs, plan.bounds.centre(), worstShiftOfSources(plan, progress));
    if (const std::optional<DatumTie> tie = DatumTie::in(crs.wkt()); tie && tie->shift.ballpark)
        progress.note("Warning: the site's latitudes and longitudes are only a ballpark: " + tie->shift.text());
    return crs;
}

/// What one layer, or the clouds, cover.
struct Footprint {
    std::string file;
    Bounds bounds;
};

void requireOverlap(const std::vector<Footprint>& footprints, const std::optional<Bounds>& crop, const Crs& crs) {
    for (const Footprint& one : footprints) {
        if (crop && !hasArea(one.bounds.intersection(*crop)))
            throw Error(one.file, "lies at " + described(one.bounds) + " in " + crs.name() + ", outside --bounds",
                        "give bounds that overlap it, in that CRS");
        const Footprint& first = footprints.front();
        if (&one != &first && !hasArea(one.bounds.intersection(first.bounds)))
            throw Error(one.file,
                        fmt::format("does not overlap {}, whose centre is {:.1f} km away", first.file,
                                    (one.bounds.centre() - first.bounds.centre()).norm() / 1000.0),
                        "give maps of one place, or correct a wrong CRS with --source-crs and --override-crs");
    }
}

}  // namespace

BuildPlan BuildPlan::make(const BuildOptions& options, const Progress& progress) {
    checkOptions(options);
    OpenSources open = openSources(options, progress);
    BuildPlan plan{chooseCrs(options, open)};
    plan.verticalDatum = chooseVerticalDatum(options, open, progress);
    plan.clouds = std::move(open.clouds);
    plan.rasterSources = std::move(open.rasterSources);

    std::vector<Footprint> footprints;
    for (const auto& [role, name] : {std::pair{SourceRole::Dem, kGroundLayer},
                                     {SourceRole::Dsm, kSurfaceLayer},
                                     {SourceRole::Image, kImageLayer}}) {
        if (!open.rasters.contains(role)) continue;
        plan.layers.push_back({name, Mosaic(std::move(open.rasters[role]), plan.crs, progress)});
        const Mosaic& mosaic = plan.layers.back().mosaic;
        footprints.push_back({mosaic.files().front().source().path.string(), mosaic.bounds()});
    }
    Bounds ofClouds;
    double cloudCell = kEndless;
    for (const CloudSource& cloud : plan.clouds) {
        ofClouds = unionOf(ofClouds, cloud.boundsIn(plan.crs));
        cloudCell = std::min(cloudCell, cloud.naturalCell());
    }
    if (!plan.clouds.empty()) footprints.push_back({plan.clouds.front().path.string(), ofClouds});
    requireOverlap(footprints, options.bounds, plan.crs);

    const Bounds crop = options.bounds.value_or(kEverywhere);
    for (const Footprint& footprint : footprints)
        plan.bounds = unionOf(plan.bounds, footprint.bounds.intersection(crop));
    if (footprints.empty()) plan.bounds = crop;
    requireTrueToScale(plan.crs, plan.bounds.centre(), progress);
    plan.crs = tiedCrsOf(plan, progress);

    for (RasterLayer& layer : plan.layers) {
        const bool image = layer.name == kImageLayer;
        layer.grid = layer.mosaic.gridWithin(crop, image ? options.imageCell : options.elevationCell);
        requireWithinLimits(
            layer.name, layer.grid,
            fmt::format("crop it with --bounds, or coarsen it with --{}-cell", image ? "image" : "dem"));
        warnOfHiddenFiles(layer.mosaic, plan.bounds, progress);
    }
    if (!plan.clouds.empty()) {
        plan.cloudGrid =
            cellsTouching({.cell = options.elevationCell.value_or(cloudCell)}, ofClouds.intersection(crop));
        requireWithinLimits(kSurfaceLayer, plan.cloudGrid, "crop it with --bounds, or coarsen it with --dem-cell");
    }
    return plan;
}

}  // namespace cairn
