#pragma once

#include "engine/site/manifest.hpp"
#include "engine/site/sha256.hpp"

namespace cairn {

/// In a packed site: the checksums of all other members, as `sha256sum -c` reads them.
inline const std::string kChecksumsFile = "SHA256SUMS";

struct Site::State {
    std::filesystem::path path;  // as the user gave it
    std::filesystem::path folder;
    std::map<std::string, FileSpan> members;  // of a packed site, which has no folder
    Manifest manifest;
    Crs crs;
    std::map<std::string, std::shared_ptr<const Layer>> layers = {};

    /// Opens the layers.
    static Site open(State state);

    /// Throws if the file is missing or has the wrong size.
    FileSpan locate(const StoredFile& file) const;
    const LayerRecord& record(const std::string& layer) const { return manifest.layer(layer, path.string()); }
};

/// Whether the path is a site folder or a packed site, whole or not.
bool isSite(const std::filesystem::path& path);

}  // namespace cairn
