#include "engine/site/raster/archive.hpp"

#include <cpl_string.h>
#include <gdal.h>

#include "engine/base/files.hpp"
#include "engine/io/file_signature.hpp"
#include "engine/io/text.hpp"
#include "engine/site/raster/raster_file.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

/// Overviews, masks, papers and tables, which GDAL would open too.
bool isCompanion(const std::string& name) {
    constexpr std::array kEndings{".ovr", ".aux", ".rrd", ".msk", ".pdf", ".txt",
                                  ".csv", ".xml", ".kml", ".kmz", ".vrt"};
    const auto ends = [lower = lowerCase(name)](const char* ending) { return lower.ends_with(ending); };
    return name.ends_with('/') || name.find("__MACOSX/") != std::string::npos || std::ranges::any_of(kEndings, ends);
}

bool isPlacedRaster(const std::string& name) {
    const Dataset dataset = tryOpenRaster(name);
    std::array<double, 6> transform{};
    return dataset && GDALGetRasterCount(dataset.get()) > 0 &&
           GDALGetGeoTransform(dataset.get(), transform.data()) == CE_None;
}

}  // namespace

std::vector<std::string> rastersInArchive(const fs::path& path) {
    constexpr std::size_t kTarMagicAt = 257;
    if (!fs::is_regular_file(path)) return {};
    const std::string head = readHead(path, kTarMagicAt + 5);
    const std::string file = fs::absolute(path).string();
    const bool zip = head.starts_with("PK\x03\x04");
    const bool gzip = head.starts_with("\x1f\x8b");
    const bool tar = gzip ? lowerCase(file).ends_with(".tar.gz") || lowerCase(file).ends_with(".tgz")
                          : head.size() > kTarMagicAt && head.substr(kTarMagicAt) == "ustar";
    if (!zip && !gzip && !tar) return {};
    prepareGdal();
    CPLSetThreadLocalConfigOption("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO");  // it would leave a file beside the archive

    std::vector<std::string> names;
    if (zip || tar) {
        const std::string root = (zip ? "/vsizip/{" : "/vsitar/{") + file + "}";
        const CPLStringList members(VSIReadDirRecursive(root.c_str()));
        for (int i = 0; i < members.size(); ++i) names.push_back(root + "/" + members[i]);
    } else if (!isCompanion(path.stem().string())) {
        names.push_back("/vsigzip/" + file);
    }
    std::erase_if(names, [](const std::string& name) { return isCompanion(name) || !isPlacedRaster(name); });
    std::ranges::sort(names);
    return names;
}

std::vector<std::string> rastersOf(const SourceFile& source) {
    requireReadable(source.path);
    const std::vector<std::string> all = rastersInArchive(source.path);
    if (all.empty()) return {source.path.string()};
    std::vector<std::string> suited = all;
    std::erase_if(suited, [&](const std::string& name) {
        return (RasterFile::likelyRole(name) == SourceRole::Image) != (source.role == SourceRole::Image);
    });
    return suited.empty() ? all : suited;
}

}  // namespace cairn
