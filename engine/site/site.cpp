#include "engine/site/site.hpp"

#include <fmt/format.h>

#include <fstream>

#include "engine/base/files.hpp"
#include "engine/site/site_state.hpp"
#include "engine/site/tar.hpp"
#include "engine/site/tiled_layer.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr std::uint64_t kMaxManifestBytes = std::uint64_t{64} << 20U;
const std::string kGetAWholeCopy = "copy the site again, or build it again";

std::string contentOf(const FileSpan& span) {
    if (span.bytes > kMaxManifestBytes) throw Error(span.path.string(), "its index is over 64 MiB", kGetAWholeCopy);
    std::string content;
    sha256Of(span, [&](std::string_view piece) { content += piece; });
    return content;
}

Site openFolder(const fs::path& path, const std::string& text) {
    const Manifest manifest = Manifest::parse(text, path.string());
    return Site::State::open({path, fs::absolute(path), {}, manifest, Crs::fromUserInput(manifest.crs)});
}

Site openPacked(const fs::path& path) {
    const std::map<std::string, FileSpan> members = listTar(fs::absolute(path));
    const std::string text = contentOf(members.at(kManifestFile));
    const auto sums = members.find(kChecksumsFile);
    if (sums == members.end() || !contentOf(sums->second).starts_with(sha256Of(text)))
        throw Error(path.string(), "its site.json does not match its checksum", kGetAWholeCopy);
    const Manifest manifest = Manifest::parse(text, path.string());
    return Site::State::open({path, {}, members, manifest, Crs::fromUserInput(manifest.crs)});
}

template <typename Map>
std::vector<std::string> keysOf(const Map& map) {
    std::vector<std::string> keys;
    for (const auto& entry : map) keys.push_back(entry.first);
    return keys;
}

}  // namespace

bool isSite(const fs::path& path) {
    if (fs::is_directory(path)) return fs::exists(path / kManifestFile);
    std::string firstMember;
    return isTarFile(path) && std::getline(std::ifstream(path), firstMember, '\0') && firstMember == kManifestFile;
}

Site Site::State::open(State state) {
    const std::shared_ptr<TileCache> cache = makeTileCache();
    for (const auto& [name, record] : state.manifest.layers)
        state.layers[name] = openTiledLayer(state.locate(record.placement.file), record.spec, record.placement, cache);
    return Site(std::make_shared<const State>(std::move(state)));
}

FileSpan Site::State::locate(const StoredFile& file) const {
    const bool present = folder.empty() ? members.contains(file.name) : fs::is_regular_file(folder / file.name);
    if (!present) throw Error(path.string(), file.name + " is missing", kGetAWholeCopy);
    const FileSpan span = folder.empty() ? members.at(file.name) : FileSpan::whole(folder / file.name);
    if (span.bytes != file.bytes)
        throw Error(path.string(), fmt::format("{} has {} bytes, not {}", file.name, span.bytes, file.bytes),
                    kGetAWholeCopy);
    return span;
}

Site::Site(std::shared_ptr<const State> state) : state_(std::move(state)) {}

Site Site::open(const fs::path& path) {
    requireReadable(path);
    if (path.filename() == kManifestFile) return open(fs::absolute(path).parent_path());
    if (!isSite(path)) throw Error(path.string(), "is not a site", "make one with 'cairn map build'");
    if (!fs::is_directory(path)) return openPacked(path);

    // An editor may commit, and remove files, between the reading of site.json and the opening of the layers.
    const auto manifestText = [&] { return contentOf(FileSpan::whole(path / kManifestFile)); };
    for (;;) {
        const std::string text = manifestText();
        try {
            return openFolder(path, text);
        } catch (const Error&) {
            if (manifestText() == text) throw;
        }
    }
}

const fs::path& Site::path() const {
    return state_->path;
}

const Crs& Site::crs() const {
    return state_->crs;
}

const Bounds& Site::bounds() const {
    return state_->manifest.bounds;
}

std::string Site::checksum() const {
    return state_->manifest.checksum();
}

std::string Site::verticalDatum() const {
    return state_->manifest.verticalDatum;
}

std::vector<std::string> Site::layerNames() const {
    return keysOf(state_->layers);
}

std::shared_ptr<const Layer> Site::layer(const std::string& name) const {
    const auto found = state_->layers.find(name);
    return found == state_->layers.end() ? nullptr : found->second;
}

std::vector<std::string> Site::attachmentNames() const {
    return keysOf(state_->manifest.attachments);
}

std::optional<std::string> Site::attachment(const std::string& name) const {
    const auto found = state_->manifest.attachments.find(name);
    if (found == state_->manifest.attachments.end()) return std::nullopt;
    std::string bytes;
    if (sha256Of(state_->locate(found->second), [&](std::string_view piece) { bytes += piece; }) !=
        found->second.sha256)
        throw Error(path().string(), found->second.name + " does not match its checksum", kGetAWholeCopy);
    return bytes;
}

std::vector<std::string> Site::alignmentHistory(const std::string& layer) const {
    std::vector<std::string> reasons;
    for (const AlignmentStep& step : state_->record(layer).history) reasons.push_back(step.reason);
    return reasons;
}

std::vector<std::string> Site::sourcesOf(const std::string& layer) const {
    std::vector<std::string> paths;
    for (const SourceRecord& source : state_->record(layer).spec.sources) paths.push_back(source.path);
    return paths;
}

std::string learnedName(const std::string& vehicleName, const std::string& what) {
    return "models/" + vehicleName + "/" + what;
}

}  // namespace cairn
