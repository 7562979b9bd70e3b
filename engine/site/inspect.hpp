#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <nlohmann/json_fwd.hpp>

#include "engine/base/progress.hpp"
#include "engine/site/origin.hpp"
#include "engine/site/site.hpp"
#include "engine/site/source.hpp"

namespace cairn {

enum class MapFileKind { Raster, Cloud, Site };

struct MapFileInfo {
    MapFileKind kind = MapFileKind::Raster;
    std::string format;
    std::optional<Crs> crs;
    /// In the file's own CRS and unit.
    Bounds bounds;
    /// "metre", "foot", "US survey foot", "degree"; empty with no CRS.
    std::string unit;
    /// Of a file of heights, as for SourceFile::heightUnit.
    std::string heightUnit;
    std::string verticalDatum = "unknown";
    /// A raster of heights is called a Dem, since nothing in a file tells a DEM from a DSM.
    SourceRole likelyRole = SourceRole::Image;
    std::vector<Question> questions;
    /// What is odd about the file, but needs no answer.
    std::vector<std::string> warnings;
    std::vector<MapOrigin> origins;

    std::uint64_t points = 0;
    std::map<int, std::uint64_t> pointsOfClass;
    /// Of a cloud, in `heightUnit`; of a raster, in metres, and from a sample if it is large.
    std::optional<std::array<double, 2>> heightRange;
    /// Of a raster, in radians: half of it is less steep than the first, and 99 % than the second.
    std::optional<std::array<double, 2>> slopes;

    int columns = 0;
    int rows = 0;
    Vec2 cell = Vec2::Zero();  // in `unit`
    std::string dataType;
    /// What each of the file's bands is taken for: the words of SourceFile::bands, "height", "palette" or "unknown".
    std::vector<std::string> bands;
    std::optional<double> noData;

    /// At most 512 cells a side, in the file's own rows and columns. Colours run from 0 to 255; heights are metres.
    Raster preview;
    std::vector<std::string> previewBands;
};

/// Judged by content; empty for anything that is no map file, such as a log.
std::optional<MapFileKind> mapFileKind(const std::filesystem::path& path);

SourceRole likelyRole(const std::filesystem::path& path);

/// Reads a file in the role that its content suggests. What the file leaves open is listed, not thrown.
MapFileInfo inspectMapFile(const std::filesystem::path& path);
/// Reads it in the given role, with the answers given so far.
MapFileInfo inspectMapFile(const SourceFile& source, const Progress& progress = {});

/// What the raster's cell at `place`, in its own CRS, holds in each band, with nothing converted.
std::vector<double> rawValuesAt(const SourceFile& source, const Vec2& place);

nlohmann::ordered_json toJson(const MapFileInfo& info);

}  // namespace cairn
