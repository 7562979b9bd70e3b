#include "engine/io/cloud/cloud_crs.hpp"

#include <cpl_conv.h>
#include <cpl_vsi.h>
#include <fmt/format.h>
#include <gdal.h>
#include <gdal_frmts.h>
#include <ogr_spatialref.h>

#include <map>
#include <mutex>

namespace cairn::cloud {
namespace {

using U16 = std::uint16_t;
using U32 = std::uint32_t;

enum GeoKey : U16 {
    kModelType = 1024,
    kGeographicCrs = 2048,
    kProjectedCrs = 3072,
    kProjection = 3074,
    kProjectionMethod = 3075,
    kVerticalCrs = 4096,
    kVerticalUnit = 4099,
};

/// For each key: the tag that holds it (0: itself), its count, and its value or offset.
using GeoKeys = std::map<U16, std::array<U16, 3>>;

GeoKeys parseKeys(const std::string& bytes) {
    GeoKeys keys;
    for (std::size_t at = 8; at + 8 <= bytes.size(); at += 8)
        if (const auto key = load<U16>(&bytes[at]); key != 0) keys[key] = load<std::array<U16, 3>>(&bytes[at + 2]);
    return keys;
}

/// GDAL interprets GeoKeys only within a TIFF, so they are wrapped in one of a single pixel.
std::string tiffWith(const GeoKeys& keys, const LasProjection& projection) {
    std::string directory;
    append(directory, U16{1}, U16{1}, U16{0}, static_cast<U16>(keys.size()));
    for (const auto& [key, entry] : keys) append(directory, key, entry);

    std::string data(8, '\0');
    std::string entries;
    const auto addNumber = [&](U16 tag, U32 value) { append(entries, tag, U16{4}, U32{1}, value); };
    const auto addArray = [&](U16 tag, U16 type, std::size_t width, std::string bytes) {
        bytes.resize(std::max<std::size_t>(8, (bytes.size() + 7) / 8 * 8));
        append(entries, tag, type, static_cast<U32>(bytes.size() / width), static_cast<U32>(8 + data.size()));
        data += bytes;
    };
    for (const auto& [tag, value] : std::map<U16, U32>{{256, 1}, {257, 1}, {258, 8}, {262, 1}, {273, 8}, {279, 1}})
        addNumber(tag, value);
    addArray(34735, 3, 2, directory);
    addArray(34736, 12, 8, projection.geoDoubles);
    addArray(34737, 2, 1, projection.geoText + '\0');

    std::string tiff = "II";
    append(tiff, U16{42}, static_cast<U32>(8 + data.size()));
    tiff += data;
    append(tiff, static_cast<U16>(entries.size() / 12));
    return tiff + entries + std::string(4, '\0');
}

OGRSpatialReference horizontalCrsOf(GeoKeys keys, const LasProjection& projection) {
    keys.erase(keys.lower_bound(kVerticalCrs), keys.end());
    const bool projected =
        keys.contains(kProjectedCrs) || keys.contains(kProjection) || keys.contains(kProjectionMethod);
    if (!projected && !keys.contains(kGeographicCrs)) return OGRSpatialReference();
    keys.try_emplace(kModelType, std::array<U16, 3>{0, 1, projected ? U16{1} : U16{2}});

    static std::once_flag registered;
    std::call_once(registered, GDALRegister_GTiff);
    std::string tiff = tiffWith(keys, projection);
    const std::string name = fmt::format("/vsimem/cairn-geokeys-{}.tif", fmt::ptr(&tiff));
    VSIFCloseL(VSIFileFromMemBuffer(name.c_str(), reinterpret_cast<GByte*>(tiff.data()), tiff.size(), FALSE));
    OGRSpatialReference crs;
    if (GDALDatasetH dataset = GDALOpen(name.c_str(), GA_ReadOnly)) {
        if (OGRSpatialReferenceH found = GDALGetSpatialRef(dataset)) crs = *OGRSpatialReference::FromHandle(found);
        GDALClose(dataset);
    }
    VSIUnlink(name.c_str());
    return crs;
}

void declareHeights(const OGRSpatialReference& crs, CloudHeader& header) {
    if (crs.IsVertical() == 0) return;
    header.heightUnit = crs.GetTargetLinearUnits("VERT_CS");
    if (const char* datum = crs.GetAttrValue("VERT_DATUM")) header.verticalDatum = datum;
}

void declareHeights(const GeoKeys& keys, CloudHeader& header) {
    if (const auto code = keys.find(kVerticalCrs); code != keys.end()) {
        constexpr U16 kNavd88Datum = 5103;  // GeoTIFF 1.0 lists the datum's code in place of the CRS's
        OGRSpatialReference crs;
        if (code->second[2] == kNavd88Datum)
            header.verticalDatum = "North American Vertical Datum 1988";
        else if (crs.importFromEPSG(code->second[2]) == OGRERR_NONE)
            declareHeights(crs, header);
    }
    const std::map<U16, double> units{{9001, 1.0}, {9002, 0.3048}, {9003, 1200.0 / 3937.0}};
    if (const auto unit = keys.find(kVerticalUnit); unit != keys.end() && units.contains(unit->second[2]))
        header.heightUnit = units.at(unit->second[2]);
}

std::string exported(const OGRSpatialReference& crs, const char* format) {
    const std::array<const char*, 2> options{format, nullptr};
    char* text = nullptr;
    std::string wkt = crs.exportToWkt(&text, options.data()) == OGRERR_NONE ? text : "";
    CPLFree(text);
    return wkt;
}

}  // namespace

void declareCrs(const LasProjection& projection, CloudHeader& header) {
    const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
    const GeoKeys keys = parseKeys(projection.geoKeys);
    declareHeights(keys, header);

    const auto usable = [](const OGRSpatialReference& crs) {
        return crs.IsProjected() != 0 || crs.IsGeographic() != 0;
    };
    OGRSpatialReference crs;
    if (crs.importFromWkt(projection.wkt.c_str()) != OGRERR_NONE || !usable(crs))
        crs = horizontalCrsOf(keys, projection);
    if (!usable(crs)) return;
    declareHeights(crs, header);
    crs.StripVertical();
    header.crs = exported(crs, "FORMAT=WKT2_2019");
}

std::string wktForExport(const std::string& wkt) {
    const CPLErrorHandlerPusher quiet(CPLQuietErrorHandler);
    OGRSpatialReference crs;
    if (crs.importFromWkt(wkt.c_str()) != OGRERR_NONE) return "";
    const std::string oldest = exported(crs, "FORMAT=WKT1_GDAL");
    return oldest.empty() ? exported(crs, "FORMAT=WKT2_2019") : oldest;
}

}  // namespace cairn::cloud
