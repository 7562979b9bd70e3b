#include "engine/geo/gdal_support.hpp"

#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_spatialref.h>

#include <algorithm>
#include <array>
#include <mutex>

#include "engine/base/files.hpp"
#include "engine/geo/checked_output.hpp"
#include "engine/geo/network.hpp"
#include "engine/geo/virtual_file.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr GIntBig kGdalCacheBytes = GIntBig{192} << 20;

std::string wktOf(const OGRSpatialReference& reference) {
    const std::array<const char*, 2> options{"FORMAT=WKT2_2019", nullptr};
    char* text = nullptr;
    reference.exportToWkt(&text, options.data());
    std::string wkt = text != nullptr ? text : "";
    CPLFree(text);
    return wkt;
}

/// Reads WKT of any dialect, and ESRI's older list of keywords.
std::string wktOfPrj(const fs::path& path) {
    constexpr std::uintmax_t kLongest = 1U << 20U;
    std::string text = fs::file_size(path) <= kLongest ? readFile(path) : "";
    // What matters in it is ASCII, so this decodes UTF-16 as well as it needs.
    std::erase(text, '\0');
    text.erase(0, text.find_first_not_of("\xEF\xBB\xBF\xFE\xFF \t\r\n"));
    text.erase(text.find_last_not_of(" \t\r\n") + 1);
    CPLStringList lines(CSLTokenizeString2(text.c_str(), "\r\n", 0));
    OGRSpatialReference reference;
    if (reference.SetFromUserInput(text.c_str(), OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get()) !=
            OGRERR_NONE &&
        (lines.empty() || reference.importFromESRI(lines.List()) != OGRERR_NONE))
        return {};
    return wktOf(reference);
}

}  // namespace

void prepareGdal() {
    static std::once_flag once;
    std::call_once(once, [] {
        CPLSetErrorHandler(CPLQuietErrorHandler);
        CPLSetConfigOption("GTIFF_REPORT_COMPD_CS", "YES");
        GDALSetCacheMax64(kGdalCacheBytes);
        GDALAllRegister();
        CheckedOutput::install();
        VirtualFile::install();
        closeNetwork();
    });
}

std::string gdalComplaint() {
    std::string text = CPLGetLastErrorMsg();
    std::replace(text.begin(), text.end(), '\n', ' ');
    text.erase(text.find_last_not_of(". ") + 1);
    return text.empty() ? "no reason given" : text;
}

void DatasetCloser::operator()(void* dataset) const {
    GDALClose(dataset);
}

Dataset tryOpenRaster(const fs::path& path) {
    prepareGdal();
    CPLErrorReset();
    forgetRefusedAddress();
    Dataset dataset(GDALOpenEx(path.c_str(), GDAL_OF_RASTER | GDAL_OF_READONLY, nullptr, nullptr, nullptr));
    requireNoAddressIn(path);
    return dataset;
}

std::string declaredWkt(const Dataset& dataset, const fs::path& path) {
    if (dataset) {
        for (OGRSpatialReferenceH handle : {GDALGetSpatialRef(dataset.get()), GDALGetGCPSpatialRef(dataset.get())}) {
            const OGRSpatialReference* reference = OGRSpatialReference::FromHandle(handle);
            // GDAL makes up a nameless local CRS for a GeoTIFF whose keys give only a unit.
            if (reference != nullptr && !(reference->IsLocal() && EQUAL(reference->GetName(), "unnamed")))
                return wktOf(*reference);
        }
    }
    for (const char* extension : {".prj", ".PRJ", ".wkt"}) {
        for (const fs::path& beside : {fs::path(path).replace_extension(extension), fs::path(path) += extension})
            if (fs::is_regular_file(beside)) return wktOfPrj(beside);
    }
    return {};
}

}  // namespace cairn
