#include "engine/geo/network.hpp"

#include <cpl_http.h>
#include <cpl_vsi_virtual.h>
#include <gdal_priv.h>
#include <ogr_srs_api.h>

#include <array>
#include <atomic>
#include <cstring>
#include <map>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/geo/gdal_support.hpp"

namespace cairn {
namespace {

std::atomic<bool> allowed = false;
thread_local int permits = 0;
thread_local bool refused = false;

void refuse() {
    refused = true;
    CPLError(CE_Failure, CPLE_AppDefined, "the network is not allowed");
}

/// GDAL's own handlers, by prefix. Never freed: GDAL keeps pointers to the prefixes.
std::map<std::string, VSIFilesystemHandler*>& remoteFileSystems() {
    static auto* const systems = new std::map<std::string, VSIFilesystemHandler*>;
    return *systems;
}

void closeFileSystems() {
    auto& systems = remoteFileSystems();
    systems["/vsicurl?"] = VSIFileManager::GetHandler("/vsicurl?");
    for (const std::string name : {"curl", "s3", "gs", "az", "adls", "oss", "swift", "webhdfs", "hdfs"})
        for (const std::string& prefix : {"/vsi" + name + "/", "/vsi" + name + "_streaming/"})
            systems[prefix] = VSIFileManager::GetHandler(prefix.c_str());

    VSIFilesystemPluginCallbacksStruct* calls = VSIAllocFilesystemPluginCallbacksStruct();
    calls->stat = [](void*, const char*, VSIStatBufL*, int) {
        refuse();
        return -1;
    };
    calls->open = [](void*, const char*, const char*) -> void* {
        refuse();
        return nullptr;
    };
    for (const auto& entry : systems) VSIInstallPluginHandler(entry.first.c_str(), calls);
    VSIFreeFilesystemPluginCallbacksStruct(calls);
}

/// Null leaves the request to GDAL.
CPLHTTPResult* guardedFetch(const char*, CSLConstList options, GDALProgressFunc, void*, CPLHTTPFetchWriteFunc, void*,
                            void*) {
    if (allowed || permits > 0) return nullptr;
    auto* result = static_cast<CPLHTTPResult*>(CPLCalloc(1, sizeof(CPLHTTPResult)));
    if (CSLFetchNameValue(options, "CLOSE_PERSISTENT") != nullptr) return result;
    refuse();
    result->nStatus = 1;
    result->pszErrBuf = CPLStrdup(CPLGetLastErrorMsg());
    return result;
}

/// These drivers make connections of their own. The first reads local files too.
constexpr std::array kConnectingDrivers{"netCDF", "WMS",          "WMTS", "PostGISRaster", "PostgreSQL",
                                        "MySQL",  "MSSQLSpatial", "ODBC", "OGR_OGDI"};

template <std::size_t Number>
void guardDriver() {
    static GDALDriver* const driver = GetGDALDriverManager()->GetDriverByName(kConnectingDrivers[Number]);
    if (driver == nullptr || driver->pfnOpen == nullptr) return;
    static const auto open = driver->pfnOpen;
    driver->pfnOpen = [](GDALOpenInfo* file) -> GDALDataset* {
        if (allowed || (Number == 0 && std::strstr(file->pszFilename, "://") == nullptr)) return open(file);
        if (driver->pfnIdentify != nullptr && driver->pfnIdentify(file) > 0) refuse();
        return nullptr;
    };
}

template <std::size_t... Numbers>
void guardDrivers(std::index_sequence<Numbers...>) {
    (guardDriver<Numbers>(), ...);
}

}  // namespace

void closeNetwork() {
    OSRSetPROJEnableNetwork(FALSE);  // grids that come and go would move a site
    allowed = std::string_view(CPLGetConfigOption("CAIRN_ALLOW_NETWORK", "")) == "1";
    if (allowed) return;
    closeFileSystems();
    CPLHTTPSetFetchCallback(guardedFetch, nullptr);
    guardDrivers(std::make_index_sequence<kConnectingDrivers.size()>());
}

void allowNetwork() {
    prepareGdal();
    if (allowed.exchange(true)) return;
    for (const auto& [prefix, handler] : remoteFileSystems()) VSIFileManager::InstallHandler(prefix, handler);
}

void requireNoAddressIn(const std::filesystem::path& file) {
    if (std::exchange(refused, false))
        throw Error(file.string(), "points to an address on the network",
                    "get the data with 'cairn map fetch', or allow it with --allow-network or CAIRN_ALLOW_NETWORK=1");
}

void forgetRefusedAddress() {
    refused = false;
}

HttpPermit::HttpPermit() {
    prepareGdal();
    ++permits;
}

HttpPermit::~HttpPermit() {
    --permits;
}

}  // namespace cairn
