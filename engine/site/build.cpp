#include "engine/site/build.hpp"

#include <fmt/format.h>

#include "engine/base/files.hpp"
#include "engine/site/build_plan.hpp"
#include "engine/site/provenance.hpp"
#include "engine/site/raster/overlaps.hpp"
#include "engine/site/site_editor.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

/// Beside a raster that the user gave, a cloud's version stays a layer of its own, to align the two by.
std::string cloudLayerName(const BuildPlan& plan, const std::string& layer) {
    return plan.has(layer) ? "cloud_" + layer : layer;
}

BuildEstimate estimateOf(const BuildPlan& plan) {
    BuildEstimate estimate{plan.crs, plan.bounds, {}};
    const auto add = [&](const std::string& name, const Grid& grid, std::size_t bands, std::size_t bytesPerCell) {
        estimate.layers.push_back({name, grid, static_cast<int>(bands)});
        estimate.bytes += grid.size() * bytesPerCell * 4 / 3;  // with the overviews
    };
    for (const BuildPlan::RasterLayer& layer : plan.layers) {
        const std::size_t bands = layer.mosaic.bands().size();
        add(layer.name, layer.grid, bands, layer.name == kImageLayer ? bands + 1 : sizeof(float));
    }
    if (plan.clouds.empty()) return estimate;
    for (const std::string& name : {kGroundLayer, kSurfaceLayer})
        add(cloudLayerName(plan, name), plan.cloudGrid, 1, sizeof(float));
    if (std::ranges::any_of(plan.clouds, [](const CloudSource& cloud) { return cloud.summary.brightestColour > 0; }))
        add(cloudLayerName(plan, kImageLayer), plan.cloudGrid, 3, 4);
    return estimate;
}

void announce(const BuildEstimate& estimate, const Progress& progress) {
    if (estimate.layers.empty()) return;
    progress.note(fmt::format("Building {:.0f} x {:.0f} m in {}: {:.1f} MB before compression", estimate.bounds.width(),
                              estimate.bounds.height(), estimate.crs.name(),
                              static_cast<double>(estimate.bytes) / 1e6));
}

/// Returns the share of the grid that has data.
double addMosaic(SiteEditor& editor, const std::string& name, Mosaic& mosaic, const Grid& grid,
                 std::vector<SourceRecord> sources, const Progress& progress) {
    std::ptrdiff_t filled = 0;
    const auto tiles = [&](const Grid& part) {
        Raster tile = mosaic.read(part);
        if (tile.bands > 0) filled += std::ranges::count_if(tile.band(0), [](float value) { return value == value; });
        return tile;
    };
    const Storage storage = mosaic.files().front().isImage() ? Storage::Byte : Storage::Float;
    editor.putLayer({name, mosaic.bands(), storage, std::move(sources)}, grid, tiles, progress);
    return static_cast<double>(filled) / static_cast<double>(grid.size());
}

std::vector<MapOrigin> originsOf(const BuildPlan& plan) {
    std::vector<MapOrigin> origins;
    for (const BuildPlan::RasterLayer& layer : plan.layers) {
        for (const RasterFile& file : layer.mosaic.files()) {
            for (MapOrigin origin : file.facts().origins) {
                origin.layer = layer.name;
                if (std::ranges::count(origins, origin) == 0) origins.push_back(origin);
            }
        }
    }
    return origins;
}

void addRasters(SiteEditor& editor, const BuildPlan& plan, BuildPlan::RasterLayer& layer, const Progress& progress) {
    const std::vector<RasterFile>& files = layer.mosaic.files();
    std::vector<SourceRecord> sources;
    for (const auto& [file, crs] : plan.rasterSources)
        if (file.role == files.front().source().role) sources.push_back(recordOf(file, crs, progress));
    std::vector<std::size_t> droppedBefore;
    for (const RasterFile& file : files) droppedBefore.push_back(file.falseHeightsDropped());
    const double share = addMosaic(editor, layer.name, layer.mosaic, layer.grid, sources, progress);
    for (std::size_t i = 0; i < files.size(); ++i)
        if (const std::size_t dropped = files[i].falseHeightsDropped() - droppedBefore[i]; dropped > 0)
            progress.note(
                fmt::format("{}: about {} cells are spikes, pits or blends that no ground has, and become no "
                            "data; --nodata none keeps them",
                            files[i].label(), dropped));
    if (share == 0.0)
        throw Error(layer.mosaic.files().front().source().path.string(), "has no data within the site",
                    "check --bounds and --nodata, or leave it out");
    if (share < 0.95)
        progress.note(fmt::format("{:.0f} % of the layer '{}' has no data", 100.0 * (1.0 - share), layer.name));
}

void addClouds(SiteEditor& editor, const BuildPlan& plan, const BuildOptions& build, const Progress& progress) {
    // Never committed: it is only room beside the site that clears itself away.
    const StagedPath work = StagedPath::folder(build.output, "site.json");
    const CloudImportOptions options{.bounds = plan.cloudGrid.bounds(),
                                     .cell = plan.cloudGrid.cell,
                                     .voxel = build.cloudVoxel.value_or(0.0),
                                     .followedLayer = cloudLayerName(plan, kSurfaceLayer),
                                     .workFolder = work.path(),
                                     .storeAttachment = [&](const std::string& name, const std::string& bytes) {
                                         editor.putAttachment(name, bytes);
                                     }};
    const CloudLayers made = importClouds(plan.clouds, plan.crs, options, progress);

    std::vector<SourceRecord> sources;
    for (const CloudSource& cloud : plan.clouds) {
        const SourceFile& given = *std::ranges::find(build.sources, cloud.path, &SourceFile::path);
        sources.push_back(recordOf(given, Crs::fromUserInput(cloud.crs), progress));
    }
    const auto add = [&](const std::string& layer, const SourceFile& source) {
        std::vector<RasterFile> file;
        file.emplace_back(source);
        Mosaic mosaic(std::move(file), plan.crs, progress);
        addMosaic(editor, cloudLayerName(plan, layer), mosaic, made.grid, sources, progress);
    };
    add(kGroundLayer, {.path = made.ground, .role = SourceRole::Dem, .noData = NAN});
    add(kSurfaceLayer, {.path = made.surface, .role = SourceRole::Dsm, .noData = NAN});
    std::vector<std::string> bands = made.imageBands;
    bands.emplace_back("alpha");
    if (!made.image.empty()) add(kImageLayer, {.path = made.image, .bands = bands});
}

/// Building replaces the whole folder, and with it any source that is kept there.
void requireSourcesOutside(const BuildOptions& options) {
    const std::string site = (fs::weakly_canonical(fs::absolute(options.output)) / "").string();
    for (const SourceFile& source : options.sources)
        if (fs::weakly_canonical(fs::absolute(source.path)).string().starts_with(site))
            throw Error(source.path.string(), "lies within the site that is to be replaced", "choose another output");
}

/// Told before the work starts, while the user can still stop it.
void warnOfWhatIsReplaced(const fs::path& output, const Progress& progress) {
    try {
        const Site old = Site::open(output);
        const auto isLearned = [](const std::string& name) { return name.starts_with("models/"); };
        const auto isAligned = [&](const std::string& name) { return !old.alignmentHistory(name).empty(); };
        if (std::ranges::any_of(old.attachmentNames(), isLearned) || std::ranges::any_of(old.layerNames(), isAligned))
            progress.note(output.string() + " is being replaced, with its alignments and what was trained on it");
    } catch (const Error&) {
        // There is no site there, or none that could be used.
    }
}

}  // namespace

BuildEstimate estimateSite(const BuildOptions& options, const Progress& progress) {
    return estimateOf(BuildPlan::make(options, progress));
}

Site buildSite(const BuildOptions& options, const Progress& progress) {
    BuildPlan plan = BuildPlan::make(options, progress);
    requireSourcesOutside(options);
    SiteEditor editor = SiteEditor::create(options.output, plan.crs, plan.bounds);
    warnOfWhatIsReplaced(options.output, progress);
    announce(estimateOf(plan), progress);

    editor.setVerticalDatum(plan.verticalDatum);
    for (BuildPlan::RasterLayer& layer : plan.layers) {
        if (layer.name != kImageLayer) checkSeams(layer.mosaic, plan.bounds, options.levelSeams, progress);
        addRasters(editor, plan, layer, progress);
    }
    keepOrigins(editor, originsOf(plan));
    if (!plan.clouds.empty()) addClouds(editor, plan, options, progress);
    if (plan.clouds.empty() && plan.has(kSurfaceLayer) && !plan.has(kGroundLayer)) {
        editor.copyLayer(kSurfaceLayer, kGroundLayer);
        progress.note("With no DEM, the surface also serves as the ground");
    }
    return editor.commit();
}

}  // namespace cairn
