#include <fmt/format.h>

#include <numeric>

#include "engine/base/files.hpp"
#include "engine/cues/appearance/appearance_model.hpp"
#include "engine/cues/slope/slope_model.hpp"
#include "engine/motion/wheels/speed_model.hpp"
#include "engine/run/summary.hpp"
#include "engine/site/cloud/stored_cloud.hpp"
#include "engine/site/pack.hpp"
#include "engine/site/site_state.hpp"
#include "engine/site/tar.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace cairn::fuzz {
namespace {

constexpr Bounds kArea{0.0, 0.0, 8.0, 8.0};

/// With a layer of each storage, an alignment and a stored cloud.
Site sampleSite() {
    SiteEditor editor = SiteEditor::create(scratchPath("seed.cairn"), Crs::fromUserInput("local"), kArea);
    Raster raster(Grid::covering(kArea, 1.0));
    std::ranges::fill(raster.values, 7.0F);
    editor.putLayer({kGroundLayer, {kHeightBand}}, raster);
    editor.putLayer({kImageLayer, {"grey"}, Storage::Byte}, raster);
    editor.setAlignment(kGroundLayer, {0.5, 0.0, 1.0}, 0.3, "by hand");
    editor.putAttachment(cloud::kIndexName, cloud::encodeIndex({kGroundLayer, 0.5, 64.0, 1.0, 2, kArea}));
    editor.putAttachment(cloud::tileName(0, 0), cloud::encodeTile(std::vector<Voxel>(2, {{1.0F, 1.0F, 7.0F}}), 64.0));
    return editor.commit();
}

void readSite(std::string_view archive) {
    const Site site = Site::open(scratchFile(archive));
    site.checksum();
    for (const std::string& name : site.layerNames()) {
        const Grid& grid = site.layer(name)->info().grid;
        site.layer(name)->read(Bounds::around(grid.centreOf(0, 0), 4.0 * grid.cell));
    }
    VoxelPrior::readStored(site, kArea);
    verifySite(site);
}

/// Mends the checksums of the archive's headers.
void readArchive(std::string_view input) {
    constexpr std::size_t kBlock = 512;
    constexpr std::size_t kSumAt = 148;
    std::string bytes(input);
    for (std::size_t at = 0; at + kBlock <= bytes.size(); at += kBlock) {
        if (bytes.compare(at + 257, 5, "ustar") != 0) continue;
        const ByteView header = bytesOf(bytes.replace(at + kSumAt, 8, 8, ' ')).subspan(at, kBlock);
        bytes.replace(at + kSumAt, 8, fmt::format("{:07o} ", std::accumulate(header.begin(), header.end(), 0U)));
    }
    readSite(bytes);
}

Seeds archiveSeeds() {
    packSite(sampleSite(), scratchPath("seed"));
    return {readFile(scratchPath("seed"))};
}

void replaceAll(std::string& text, const std::string& old, const std::string& fresh) {
    for (std::size_t at = 0; (at = text.find(old, at)) != std::string::npos; at += fresh.size())
        text.replace(at, old.size(), fresh);
}

std::string member(const std::string& name, std::string_view content) {
    return tarHeader(name, content.size()).append(content) + tarPadding(content.size());
}

/// site.json, then each file's name and content. They are packed with the right sizes and checksums, for which
/// site.json holds BYTES1, SUM1 and so on.
void readMembers(std::string_view input) {
    const std::vector<std::string_view> parts = partsOf(input);
    if (parts.empty()) return;
    std::string manifest(parts[0]);
    std::string files;
    for (std::size_t number = 1; 2 * number < parts.size(); ++number) {
        const std::string_view content = parts[2 * number];
        replaceAll(manifest, fmt::format("BYTES{}", number), std::to_string(content.size()));
        replaceAll(manifest, fmt::format("SUM{}", number), sha256Of(content));
        files += member(std::string(parts[2 * number - 1]), content);
    }
    readSite(member(kManifestFile, manifest) + member(kChecksumsFile, sha256Of(manifest)) + files + tarEnd());
}

Seeds memberSeeds() {
    const Site site = sampleSite();
    std::vector<std::string> parts{site.state().manifest.text()};
    for (const auto& [name, file] : site.state().manifest.files()) {
        parts.insert(parts.end(), {name, readFile(site.path() / name)});
        replaceAll(parts[0], fmt::format("\"bytes\": {},", file.bytes),
                   fmt::format("\"bytes\": BYTES{},", parts.size() / 2));
        replaceAll(parts[0], file.sha256, fmt::format("SUM{}", parts.size() / 2));
    }
    return {joined(parts)};
}

/// The first byte chooses the kind of file.
void readJson(std::string_view input) {
    if (input.empty()) return;
    const std::string text(input.substr(1));
    if (input[0] == 'm') Manifest::parse(text, "site").text();
    if (input[0] == 's') SlopeModel::parse(text, "model");
    if (input[0] == 'v') SpeedModel::fromJson(text).toJson();
    if (input[0] == 'r') toJson(readRunSummary(scratchFile(text, RunSummary::kFileName).parent_path()));
    if (input[0] == 'a')
        for (const Histogram& pair : AppearanceModel::parse(text, "model").pairs) pair.logRatios();
}

Seeds jsonSeeds() {
    SpeedModel speed;
    speed.terms.resize(1);
    RunSummary summary;
    summary.settings.start.emplace();
    summary.settings.cues = {"slope"};
    const Histogram pair{.sensorBins = {{1.0F, 2.0F}}, .priorBins = {{1.0F}}};
    return {'m' + sampleSite().state().manifest.text(), 's' + SlopeModel().serialise(), 'v' + speed.toJson(),
            'r' + toJson(summary), 'a' + AppearanceModel{{pair}}.serialise()};
}

const bool kRegistered = registerTargets({{"packed-site", {readArchive, archiveSeeds}},
                                          {"site-files", {readMembers, memberSeeds}},
                                          {"json", {readJson, jsonSeeds}}});

}  // namespace
}  // namespace cairn::fuzz
