#include "engine/io/containers/messages.hpp"

#include <algorithm>

#include "engine/base/files.hpp"
#include "engine/io/containers/chunk_input.hpp"
#include "engine/io/containers/containers.hpp"
#include "engine/io/containers/mcap_format.hpp"
#include "engine/io/containers/zstd_file.hpp"
#include "engine/io/file_signature.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kHeadBytes = 16;

using Opener = std::unique_ptr<MessageReader> (*)(const fs::path&, const MessageFilter&);

Opener openerOfHead(std::string_view head) {
    if (head.starts_with(mcap::kMagic)) return openMcap;
    if (head.starts_with("#ROSBAG V2.0\n")) return openRos1Bag;
    if (beginsTlog(head)) return openTlog;
    return head.starts_with("SQLite format 3") ? openRosbag2Database : nullptr;
}

/// The reader keeps the unpacked copy open, which is therefore freed with it, however the process ends.
std::unique_ptr<MessageReader> openCompressed(const fs::path& file, const MessageFilter& filter) {
    const UnpackedCopy copy(file);
    try {
        return openMessages(copy.path(), filter);
    } catch (const Error&) {
        throw Error(file.string(), "holds a recording that cannot be read", "unpack it with zstd -d to learn why");
    }
}

Opener openerFor(const fs::path& file) {
    const std::string head = readHead(file, kHeadBytes);
    if (!head.starts_with(kZstdMagic)) return openerOfHead(head);
    return openerOfHead(unpackedHead(file, kHeadBytes)) != nullptr ? openCompressed : nullptr;
}

bool isCompressed(const fs::path& file) {
    return file.extension() == ".zstd" || file.extension() == ".zst";
}

/// Playing a compressed rosbag2 leaves each file unpacked beside it.
bool hasUnpackedTwin(const fs::path& file) {
    return isCompressed(file) && fs::is_regular_file(fs::path(file).replace_extension());
}

/// Split files end in _0, _1 ... _10, so shorter names come first.
std::vector<fs::path> recordingsIn(const fs::path& folder) {
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder))
        if (entry.is_regular_file() && !hasUnpackedTwin(entry.path()) && openerFor(entry.path()) != nullptr)
            files.push_back(entry.path());
    std::ranges::sort(files, {}, [](const fs::path& file) {
        const std::string name = (isCompressed(file) ? file.stem() : file.filename()).string();
        return std::pair(name.size(), name);
    });
    return files;
}

/// People often name a rosbag2 by its metadata.yaml.
fs::path recordingNamedBy(const fs::path& path) {
    return path.filename() == "metadata.yaml" ? fs::absolute(path).parent_path() : path;
}

}  // namespace

bool MessageFilter::takes(std::string_view topic) const {
    return topics.empty() ||
           std::ranges::any_of(topics, [&](const std::string& name) { return sameTopic(name, topic); });
}

bool isRecording(const fs::path& path) {
    requireReadable(path);
    const fs::path named = recordingNamedBy(path);
    return fs::is_directory(named) ? !recordingsIn(named).empty() : openerFor(named) != nullptr;
}

std::unique_ptr<MessageReader> openMessages(const fs::path& path, const MessageFilter& filter) {
    requireReadable(path);
    const fs::path named = recordingNamedBy(path);
    if (fs::is_directory(named)) {
        std::vector<fs::path> files = recordingsIn(named);
        if (files.empty()) throw Error(path.string(), "holds no MCAP, bag or db3 file", "name the log itself");
        return openInSequence(std::move(files), filter);
    }
    if (const Opener open = openerFor(path)) return open(path, filter);
    if (readHead(path, 5) == "\x89MCAP" || readHead(path, 9) == "#ROSBAG V")
        throw Error(path.string(), "is a recording in a version that Cairn does not know", "update Cairn");
    throw foreignFormatError(path).value_or(Error(
        path.string(), "is not an MCAP file, a ROS 1 bag or a rosbag2 database", "check that it is the right file"));
}

}  // namespace cairn
