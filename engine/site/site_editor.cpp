#include "engine/site/site_editor.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/base/files.hpp"
#include "engine/base/folder_lock.hpp"
#include "engine/base/staging.hpp"
#include "engine/base/writing.hpp"
#include "engine/site/build.hpp"
#include "engine/site/geotiff.hpp"
#include "engine/site/resample.hpp"
#include "engine/site/site_state.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kSumInName = 12;
constexpr double kFurthestOffset = 1e5;
const std::string kSidecar = ".aux.xml";

/// Fit for any file system, and short enough for a tar header.
std::string plainName(std::string name) {
    name.resize(std::min<std::size_t>(name.size(), 60));
    const auto isPlain = [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9');
    };
    std::replace_if(name.begin(), name.end(), std::not_fn(isPlain), '_');
    return name;
}

std::string storedName(const std::string& folder, const std::string& name, const std::string& sha256) {
    return fmt::format("{}/{}-{}", folder, plainName(name), sha256.substr(0, kSumInName));
}

bool isOursToRemove(const std::string& fileName) {
    const std::string stem = fileName.substr(0, fileName.find('.'));
    return fileName.starts_with(kStagingPrefix) ||
           (stem.size() > kSumInName && stem.find_last_not_of("0123456789abcdef") == stem.size() - kSumInName - 1 &&
            stem[stem.size() - kSumInName - 1] == '-');
}

/// What an edit has replaced, or what one that was abandoned or killed has left.
void removeUnusedFiles(const fs::path& site, const Manifest& manifest) {
    const std::map<std::string, StoredFile> used = manifest.files();
    std::error_code ignored;
    for (const std::string folder : {"layers", "attachments"}) {
        for (const fs::directory_entry& entry : fs::directory_iterator(site / folder, ignored)) {
            std::string name = entry.path().filename().string();
            if (name.ends_with(kSidecar)) name.resize(name.size() - kSidecar.size());
            if (isOursToRemove(name) && !used.contains(folder + "/" + name)) fs::remove(entry.path(), ignored);
        }
    }
}

/// The manifest, and then what lets QGIS and GDAL show each layer where alignment has put it. Cairn itself reads
/// only the manifest.
std::vector<FileContent> manifestAndSidecars(const fs::path& site, const Manifest& manifest) {
    std::vector<FileContent> files{{site / kManifestFile, manifest.text()}};
    for (const auto& [name, record] : manifest.layers) {
        const Placement& placement = record.placement;
        const fs::path path = site / (placement.file.name + kSidecar);
        if (placement.offset.head<2>().isZero(0.0) && !fs::exists(path)) continue;
        const Grid& grid = placement.grid;
        files.push_back(
            {path,
             fmt::format("<PAMDataset><GeoTransform>{}, {}, 0, {}, 0, {}</GeoTransform></PAMDataset>\n",
                         grid.west + placement.offset.x(), grid.cell, grid.north + placement.offset.y(), -grid.cell)});
    }
    return files;
}

Bounds boundsMovedBy(const Eigen::Affine2d& moved, const Bounds& bounds) {
    Bounds result;
    for (const double x : {bounds.west, bounds.east})
        for (const double y : {bounds.south, bounds.north}) result.include(moved * Vec2(x, y));
    return result;
}

}  // namespace

struct SiteEditor::State {
    fs::path path;
    std::unique_ptr<FolderLock> lock;
    std::optional<StagedPath> staged;  // of a new site
    Manifest manifest;
    Crs crs;

    fs::path folder() const { return staged ? staged->path() : fs::absolute(path); }

    LayerRecord& record(const std::string& layer) {
        manifest.layer(layer, path.string());
        return manifest.layers.at(layer);
    }

    void shiftFollowers(const std::string& layer, const Vec3& step) {
        for (auto& [name, other] : manifest.layers)
            if (other.spec.follows == layer) other.placement.offset.head<2>() += step.head<2>();
    }

    /// A follower may hold directions, such as those of slopes, which resampling would not turn.
    void requireNoFollower(const std::string& layer) const {
        for (const auto& [name, other] : manifest.layers)
            if (other.spec.follows == layer)
                throw Error(path.string(),
                            fmt::format("'{}' was learned on '{}', which can now be shifted, but not turned or scaled",
                                        name, layer),
                            "build the site again, and align it before training");
    }

    StoredFile store(const LayerSpec& spec, const Grid& grid, const TileSource& tiles, const Progress& progress) const {
        requireWithinLimits(spec.name, grid, "choose a smaller area or larger cells");
        Progress renamed = progress;
        renamed.onStep = [&](const std::string&, double fraction) { progress.step("Writing " + spec.name, fraction); };
        const fs::path written =
            folder() / "layers" / fmt::format("{}0-0-{}.tif", kStagingPrefix, plainName(spec.name));
        writeGeoTiff(written, grid, tiles, crs, spec.bands, spec.storage, renamed);
        const FileSpan span = FileSpan::whole(written);
        const std::string sum = sha256Of(span, [](std::string_view) {});
        StoredFile file{storedName("layers", spec.name, sum) + ".tif", sum, span.bytes};
        renamePath(written, folder() / file.name);
        flushToDisk(written.parent_path());
        return file;
    }
};

void requireWithinLimits(const std::string& layer, const Grid& grid, const std::string& remedy) {
    if (std::max(grid.columns, grid.rows) <= kMaxLayerSide && grid.size() <= std::size_t{kMaxLayerCells}) return;
    throw Error("the layer '" + layer + "'",
                fmt::format("would have {} x {} cells of {:.3g} m, over the limit of {} million, or {} a side",
                            grid.columns, grid.rows, grid.cell, kMaxLayerCells / 1'000'000, kMaxLayerSide),
                remedy);
}

SiteEditor::SiteEditor(std::unique_ptr<State> state) : state_(std::move(state)) {}
SiteEditor::SiteEditor(SiteEditor&&) noexcept = default;

SiteEditor::~SiteEditor() {
    if (!state_ || state_->staged) return;
    try {
        // The disk has the last word: a commit may have failed after it replaced the manifest.
        const fs::path folder = state_->folder();
        removeUnusedFiles(folder, Manifest::parse(readFile(folder / kManifestFile), folder.string()));
    } catch (const std::exception&) {
        // The next edit removes them.
    }
}

SiteEditor SiteEditor::open(const fs::path& site) {
    if (!fs::is_directory(site)) {
        const Site other = Site::open(site);
        if (fs::is_directory(other.path())) return open(other.path());
        throw Error(site.string(), "is packed, and cannot be changed", "make a folder of it with 'cairn map unpack'");
    }
    auto lock = std::make_unique<FolderLock>(site);
    const Site current = Site::open(site);
    return SiteEditor(
        std::make_unique<State>(State{site, std::move(lock), std::nullopt, current.state().manifest, current.crs()}));
}

SiteEditor SiteEditor::create(const fs::path& site, const Crs& crs, const Bounds& bounds) {
    if (!(bounds.width() > 0.0 && bounds.height() > 0.0))
        throw Error(site.string(), "would cover no ground", "give bounds as west, south, east, north");
    StagedPath staged = StagedPath::folder(site, kManifestFile);
    return SiteEditor(
        std::make_unique<State>(State{site, nullptr, std::move(staged), Manifest{crs.wkt(), bounds}, crs}));
}

Site SiteEditor::site() const {
    return Site::State::open({state_->path, state_->folder(), {}, state_->manifest, state_->crs});
}

void SiteEditor::putLayer(const LayerSpec& spec, const Raster& raster, const Progress& progress) {
    putLayer(spec, raster.grid, tilesOf(raster), progress);
}

void SiteEditor::putLayer(const LayerSpec& spec, const Grid& grid, const TileSource& tiles, const Progress& progress) {
    LayerRecord record{spec, {state_->store(spec, grid, tiles, progress), grid}};
    state_->manifest.layers[spec.name] = std::move(record);
}

void SiteEditor::copyLayer(const std::string& existing, const std::string& name) {
    LayerRecord copy = state_->record(existing);
    copy.spec.name = name;
    state_->manifest.layers[name] = std::move(copy);
}

void SiteEditor::putAttachment(const std::string& name, std::string_view bytes) {
    const std::string sum = sha256Of(bytes);
    const StoredFile file{storedName("attachments", name, sum), sum, bytes.size()};
    writeFile(state_->folder() / file.name, bytes);
    state_->manifest.attachments[name] = file;
}

void SiteEditor::setAlignment(const std::string& layer, const Vec3& offset, std::optional<double> registrationSigma,
                              const std::string& reason) {
    if (!(offset.norm() <= kFurthestOffset) || !std::isfinite(registrationSigma.value_or(0.0)))
        throw Error(state_->path.string(), "'" + layer + "' cannot be moved by more than 100 km",
                    "give a shift, not a place, or mend the source's CRS");
    LayerRecord& record = state_->record(layer);
    record.history.push_back({reason, record.placement});
    state_->shiftFollowers(layer, offset - record.placement.offset);
    record.placement.offset = offset;
    record.placement.registrationSigma = registrationSigma;
}

void SiteEditor::warpLayer(const std::string& layer, const Eigen::Affine2d& moved, double rise,
                           const std::string& reason, const Progress& progress) {
    LayerRecord& record = state_->record(layer);
    state_->requireNoFollower(layer);
    const std::shared_ptr<const Layer> before = site().layer(layer);
    const Grid& old = before->info().grid;
    const Eigen::Affine2d back = moved.inverse();
    const auto tiles = [&](const Grid& tile) {
        return resampled(before->read(boundsMovedBy(back, tile.bounds()).grown(2.0 * old.cell)), tile, back);
    };
    const Grid grid = cellsTouching(old, boundsMovedBy(moved, old.bounds()));
    const Placement warped{state_->store(record.spec, grid, tiles, progress), grid, {0.0, 0.0, rise}};
    record.history.push_back({reason, std::exchange(record.placement, warped)});
}

std::string SiteEditor::undoAlignment(const std::string& layer) {
    LayerRecord& record = state_->record(layer);
    if (record.history.empty())
        throw Error(state_->path.string(), "'" + layer + "' has no alignment to undo", "see 'cairn map info'");
    const AlignmentStep step = record.history.back();
    const Placement& now = record.placement;
    if (step.before.file.name != now.file.name) state_->requireNoFollower(layer);
    state_->shiftFollowers(layer, step.before.offset - now.offset);
    record.history.pop_back();
    record.placement = step.before;
    return step.reason;
}

void SiteEditor::setVerticalDatum(const std::string& name) {
    state_->manifest.verticalDatum = name.empty() ? kUnknownDatum : name;
}

Site SiteEditor::commit() {
    const fs::path folder = state_->folder();
    writeFiles(manifestAndSidecars(folder, state_->manifest));
    const std::unique_ptr<State> state = std::move(state_);
    removeUnusedFiles(folder, state->manifest);
    if (state->staged) {
        state->lock =
            std::make_unique<FolderLock>(folder);  // it goes with the folder, so no edit comes before the opening
        state->staged->commit();
    }
    return Site::State::open({state->path, fs::absolute(state->path), {}, state->manifest, state->crs});
}

}  // namespace cairn
