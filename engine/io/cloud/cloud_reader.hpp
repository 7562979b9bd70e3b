#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/geo/bounds.hpp"

namespace cairn {

/// The ASPRS classes that Cairn tells apart.
namespace asprs {
inline constexpr std::uint8_t kGround = 2;
inline constexpr std::uint8_t kLowVegetation = 3;
inline constexpr std::uint8_t kHighVegetation = 5;
inline constexpr std::uint8_t kBuilding = 6;
inline constexpr std::uint8_t kLowNoise = 7;
inline constexpr std::uint8_t kKeyPoint = 8;
inline constexpr std::uint8_t kWater = 9;
inline constexpr std::uint8_t kRoad = 11;
inline constexpr std::uint8_t kHighNoise = 18;
}  // namespace asprs

/// A point as its file holds it: in the file's CRS and units, with colours of 8 or 16 bits. Absent fields are 0.
struct CloudPoint {
    Vec3 position = Vec3::Zero();
    float intensity = 0.0F;
    std::uint16_t red = 0;
    std::uint16_t green = 0;
    std::uint16_t blue = 0;
    std::uint16_t nir = 0;
    std::uint8_t classification = 0;
    bool withheld = false;
};

/// What a cloud's header declares.
struct CloudHeader {
    std::string format;                // "LAS", "LAZ", "COPC", "PLY", "PCD", "XYZ" or "CSV"
    std::string layout;                // such as "LAS 1.4, point format 8"
    std::string crs;                   // WKT, from the file or a .prj beside it; empty when there is none
    std::optional<double> heightUnit;  // in metres
    std::string verticalDatum;         // empty when unknown
};

/// Streams the points of a LAS, LAZ, PLY, PCD, XYZ or CSV file. Points that are not finite are left out.
class CloudReader {
public:
    /// Tells the format from the content, whatever the extension.
    static std::unique_ptr<CloudReader> open(const std::filesystem::path& path);
    virtual ~CloudReader() = default;

    const CloudHeader& header() const { return header_; }
    /// Replaces `points` with the next batch; false at the end. Throws an Error where the file is damaged.
    virtual bool read(std::vector<CloudPoint>& points) = 0;
    virtual double fractionRead() const = 0;

protected:
    static constexpr std::size_t kBatch = 50'000;
    CloudHeader header_;
};

/// Whether the file starts like a cloud. A regular grid written as XYZ text does too: ask GDAL first about those.
bool isCloudFile(const std::filesystem::path& path);

/// What one pass over all points finds, in the file's CRS and units.
struct CloudSummary {
    CloudHeader header;
    std::uint64_t points = 0;
    Bounds bounds;
    double lowest = 0.0;
    double highest = 0.0;
    std::vector<std::uint64_t> pointsOfClass = std::vector<std::uint64_t>(256);
    std::uint16_t brightestColour = 0;  // 0: it has no colour
    std::uint16_t brightestNir = 0;
    float brightIntensity = 0.0F;  // what 99 % of intensities stay under
    std::vector<Vec2> sample;      // some thousands of places, spread through the file
};

CloudSummary summariseCloud(const std::filesystem::path& path, const Progress& progress = {});

/// All points at once, for scans and other small clouds.
std::vector<CloudPoint> readCloud(const std::filesystem::path& path);

}  // namespace cairn
