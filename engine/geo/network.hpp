#pragma once

#include <filesystem>

// GDAL follows any address that a file names. Cairn lets it do so only when the user has asked for that.
namespace cairn {

/// For prepareGdal() alone: shuts GDAL's and PROJ's ways to the network, unless CAIRN_ALLOW_NETWORK is 1.
void closeNetwork();

/// Lets files point to addresses from now on. Call it before other threads use GDAL.
void allowNetwork();

/// Throws if GDAL was refused an address on this thread since the last call. `file` is what it was reading.
void requireNoAddressIn(const std::filesystem::path& file);
/// Forgets such a refusal.
void forgetRefusedAddress();

/// While it lives, this thread may call CPLHTTPFetch.
class HttpPermit {
public:
    HttpPermit();
    HttpPermit(const HttpPermit&) = delete;
    HttpPermit& operator=(const HttpPermit&) = delete;
    ~HttpPermit();
};

}  // namespace cairn
