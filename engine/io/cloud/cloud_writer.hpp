#pragma once

#include <span>

#include "engine/io/cloud/cloud_reader.hpp"

namespace cairn {

/// Streams points in metres, with 16-bit colours, to a file that appears only on commit().
class CloudWriter {
public:
    /// LAS 1.4 in point format 7, to the millimetre. Points must lie within 2,000 km of the first.
    static std::unique_ptr<CloudWriter> las(const std::filesystem::path& path, const std::string& crsWkt);
    /// Binary PLY with double coordinates, and the CRS in a comment.
    static std::unique_ptr<CloudWriter> ply(const std::filesystem::path& path, const std::string& crsWkt);
    virtual ~CloudWriter() = default;

    virtual void write(std::span<const CloudPoint> points) = 0;
    virtual void commit() = 0;
};

}  // namespace cairn
