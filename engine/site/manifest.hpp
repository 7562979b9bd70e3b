#pragma once

#include <cstdint>
#include <map>

#include "engine/site/site_editor.hpp"

// The content of site.json.
namespace cairn {

inline const std::string kManifestFile = "site.json";
inline constexpr int kSiteFormatVersion = 1;
inline const std::string kUnknownDatum = "unknown";
inline const std::string kHeightBand = "height";

/// Only such a layer is raised by its vertical offset.
inline bool holdsHeights(const LayerInfo& layer) {
    return layer.name == kGroundLayer || layer.name == kSurfaceLayer || layer.bands.front() == kHeightBand;
}

/// Throws for a grid past kMaxLayerCells or kMaxLayerSide.
void requireWithinLimits(const std::string& layer, const Grid& grid, const std::string& remedy);

/// A file of a site. Its name holds the start of its checksum, so a file is never rewritten, only replaced by another.
struct StoredFile {
    std::string name;  // relative to the site
    std::string sha256;
    std::uint64_t bytes = 0;
};

/// Where a layer's cells lie.
struct Placement {
    StoredFile file;
    Grid grid;  // without the offset
    Vec3 offset = Vec3::Zero();
    std::optional<double> registrationSigma = {};
};

struct AlignmentStep {
    std::string reason;
    Placement before;
};

struct LayerRecord {
    LayerSpec spec;
    Placement placement;
    std::vector<AlignmentStep> history = {};
};

struct Manifest {
    std::string crs;  // WKT
    Bounds bounds;
    std::string verticalDatum = kUnknownDatum;
    std::map<std::string, LayerRecord> layers = {};
    std::map<std::string, StoredFile> attachments = {};

    /// `site` is named in errors.
    static Manifest parse(const std::string& text, const std::string& site);
    std::string text() const;

    /// Of all that bears on localisation: not of the history, nor of where the sources lay.
    std::string checksum() const;
    /// By name, with those that only the history needs.
    std::map<std::string, StoredFile> files() const;
    /// Throws an Error that lists the layers there are.
    const LayerRecord& layer(const std::string& name, const std::string& site) const;
};

}  // namespace cairn
