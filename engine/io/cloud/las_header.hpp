#pragma once

#include "engine/io/cloud/cloud_reader.hpp"
#include "engine/io/cloud/las_record.hpp"

namespace cairn::cloud {

/// The payloads of the records that describe a LAS file's CRS; empty where it has none.
struct LasProjection {
    std::string wkt;
    std::string geoKeys;
    std::string geoDoubles;
    std::string geoText;
};

struct LasHeader {
    unsigned minorVersion = 0;
    LasFormat format;
    bool compressed = false;
    bool copc = false;
    bool unscaled = false;  // the header gives no scale, so coordinates are the raw integers
    std::uint64_t points = 0;
    std::uint64_t pointOffset = 0;
    Vec3 scale = Vec3::Ones();
    Vec3 offset = Vec3::Zero();
    LasProjection projection;
    std::string laszip;  // the payload of the compressor's record

    static LasHeader read(InputFile& file);
};

struct LazChunk {
    std::uint64_t offset = 0;
    std::uint64_t bytes = 0;
    std::uint64_t points = 0;
};

struct LazLayout {
    unsigned itemVersion = 0;
    std::vector<LazChunk> chunks;

    static LazLayout read(InputFile& file, const LasHeader& header);
};

}  // namespace cairn::cloud
