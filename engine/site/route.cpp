#include "engine/site/route.hpp"

#include <cpl_conv.h>
#include <gdal.h>
#include <ogr_api.h>
#include <ogr_srs_api.h>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"
#include "engine/geo/gdal_support.hpp"
#include "engine/geo/network.hpp"
#include "engine/io/tables/table.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

struct Vertices {
    std::vector<Vec2> ofLines;
    std::vector<Vec2> ofPoints;
};

void collect(OGRGeometryH geometry, Vertices& vertices) {
    if (geometry == nullptr || OGR_G_IsEmpty(geometry) != 0) return;
    for (int part = 0; part < OGR_G_GetGeometryCount(geometry); ++part)
        collect(OGR_G_GetGeometryRef(geometry, part), vertices);
    const OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    if (type != wkbPoint && type != wkbLineString) return;
    for (int i = 0; i < OGR_G_GetPointCount(geometry); ++i)
        (type == wkbPoint ? vertices.ofPoints : vertices.ofLines)
            .emplace_back(OGR_G_GetX(geometry, i), OGR_G_GetY(geometry, i));
}

/// GDAL drops a GeoJSON geometry that has a null among its numbers, and says nothing.
bool lostGeometry(OGRFeatureH feature) {
    const char* text = OGR_F_GetNativeData(feature);
    return OGR_F_GetGeometryRef(feature) == nullptr && text != nullptr &&
           std::string_view(text).find("\"coordinates\"") != std::string_view::npos;
}

void moveInto(const Crs& crs, const Crs& from, std::vector<Vec2>& places, const fs::path& path) {
    if (from.onEarth() && !crs.onEarth())
        throw Error(path.string(), "is on Earth, and the site's CRS is not", "give a CSV file with columns x and y");
    from.transform(places, crs);
}

std::vector<Vec2> readVectorFile(const Dataset& dataset, const fs::path& path, const Crs& crs) {
    std::vector<Vec2> points;
    for (int number = 0; number < GDALDatasetGetLayerCount(dataset.get()); ++number) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset.get(), number);
        Vertices vertices;
        while (OGRFeatureH feature = OGR_L_GetNextFeature(layer)) {
            collect(OGR_F_GetGeometryRef(feature), vertices);
            if (lostGeometry(feature) && CPLGetLastErrorType() < CE_Failure)
                CPLError(CE_Failure, CPLE_AppDefined, "a coordinate is not a number");
            OGR_F_Destroy(feature);
        }
        requireNoAddressIn(path);
        if (CPLGetLastErrorType() >= CE_Failure)
            throw Error(path.string(), "is damaged (" + gdalComplaint() + ")", "export the route again");
        std::vector<Vec2>& found = vertices.ofLines.empty() ? vertices.ofPoints : vertices.ofLines;
        if (OGRSpatialReferenceH reference = OGR_L_GetSpatialRef(layer); reference != nullptr && !found.empty()) {
            char* text = nullptr;
            OSRExportToWkt(reference, &text);
            const std::string wkt = text != nullptr ? text : "";
            CPLFree(text);
            moveInto(crs, Crs::fromUserInput(wkt), found, path);
            CPLErrorReset();
        }
        if (!vertices.ofLines.empty()) return found;
        if (points.empty()) points = found;
    }
    return points;
}

std::vector<Vec2> readTable(const fs::path& path, const Crs& crs) {
    TableReader table(path);
    const std::vector<std::string> eastings{"x", "east", "easting"};
    const std::optional<std::size_t> latitude = table.find(eastings) ? std::nullopt : table.find({"lat", "latitude"});
    std::array<std::size_t, 2> columns{0, 1};
    if (latitude)
        columns = {table.require({"lon", "lng", "long", "longitude"}), *latitude};
    else if (!table.header().empty())
        columns = {table.require(eastings), table.require({"y", "north", "northing"})};

    std::vector<Vec2> places;
    while (table.next()) places.emplace_back(table.number(columns[0]), table.number(columns[1]));
    if (latitude) moveInto(crs, Crs::fromUserInput("EPSG:4326"), places, path);
    return places;
}

/// GDAL takes GeoJSON only in UTF-8, but takes the text itself in place of a path. Null for a table.
Dataset openVectorFile(const fs::path& path) {
    prepareGdal();
    const auto open = [](const std::string& name) {
        const std::array<const char*, 2> options{"@NATIVE_DATA=YES", nullptr};  // the @ spares other drivers' warnings
        return Dataset(GDALOpenEx(name.c_str(), GDAL_OF_VECTOR, nullptr, options.data(), nullptr));
    };
    forgetRefusedAddress();
    Dataset dataset = open(path.string());
    requireNoAddressIn(path);
    if (dataset)
        return EQUAL(GDALGetDriverShortName(GDALGetDatasetDriver(dataset.get())), "CSV") ? nullptr : std::move(dataset);

    const std::string text(trimmed(readText(path)));
    if (text.starts_with('{')) dataset = open(text);
    if (!dataset && (text.starts_with('{') || text.starts_with('<')))
        throw Error(path.string(), "is not well-formed GPX, GeoJSON or KML", "export the route again");
    return dataset;
}

}  // namespace

std::vector<Vec2> readRoute(const fs::path& path, const Crs& crs) {
    requireReadable(path);
    const Dataset dataset = openVectorFile(path);
    CPLErrorReset();
    const std::vector<Vec2> route = !dataset ? readTable(path, crs) : readVectorFile(dataset, path, crs);
    if (route.size() < 2)
        throw Error(path.string(), "holds no route", "give a GPX, GeoJSON, KML or CSV file with two points or more");
    if (!std::ranges::all_of(route, [](const Vec2& place) { return place.allFinite(); }))
        throw Error(path.string(), "has a point with no place in " + crs.name(), "check its coordinates and its CRS");
    return route;
}

}  // namespace cairn
