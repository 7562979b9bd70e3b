#include "engine/io/cloud/cloud_reader.hpp"

#include "engine/base/random.hpp"
#include "engine/base/statistics.hpp"
#include "engine/io/cloud/cloud_crs.hpp"
#include "engine/io/cloud/cloud_formats.hpp"
#include "engine/io/tables/table.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Opener = std::unique_ptr<CloudReader> (*)(const fs::path&);

constexpr std::size_t kSampleSize = 8192;

std::unique_ptr<CloudReader> refuseRecoded(const fs::path& path) {
    throw Error(path.string(), "is PLY or PCD, but saved as UTF-16 or with lines that end in CR alone",
                "save it as UTF-8, with LF or CRLF");
}

std::unique_ptr<CloudReader> refuseE57(const fs::path& path) {
    throw Error(path.string(), "is an E57 scan, which Cairn does not read",
                "convert it to LAZ, with CloudCompare or 'pdal translate'");
}

/// Of a header in any encoding, with any line ends.
Opener openerByHeader(std::string start) {
    std::erase(start, '\0');
    std::ranges::replace(start, '\r', '\n');
    start.erase(0, start.find_first_not_of("\xEF\xBB\xBF\xFE\xFF"));
    if (trimmed(std::string_view(start).substr(0, start.find('\n'))) == "ply") return cloud::openPly;
    const auto hasLine = [&](const std::string& key) { return ("\n" + start).find("\n" + key + " ") != start.npos; };
    return (hasLine("FIELDS") || hasLine("COLUMNS")) && hasLine("DATA") ? cloud::openPcd : nullptr;
}

/// Null for a table, and for what is no cloud.
Opener openerBySignature(const fs::path& path) {
    const std::string start = cloud::InputFile(path).readUpTo(0, 4096);
    if (start.starts_with("LASF")) return cloud::openLas;
    if (start.starts_with("ASTM-E57")) return refuseE57;
    const Opener opener = openerByHeader(start);
    const std::size_t firstBreak = start.find_first_of("\r\n");
    const bool recoded = start.find('\0') < firstBreak || start.find('\n') > firstBreak + 1;
    return opener != nullptr && recoded ? refuseRecoded : opener;
}

/// Keeps an even sample of a stream of unknown length (Vitter's reservoir).
void offer(std::vector<CloudPoint>& sample, const CloudPoint& point, std::uint64_t seen, Random& random) {
    if (sample.size() < kSampleSize) return sample.push_back(point);
    const auto place = static_cast<std::size_t>(random.uniform() * static_cast<double>(seen));
    if (place < kSampleSize) sample[place] = point;
}

}  // namespace

std::unique_ptr<CloudReader> CloudReader::open(const fs::path& path) {
    const Opener opener = openerBySignature(path);
    std::unique_ptr<CloudReader> reader = opener != nullptr ? opener(path) : cloud::openText(path);
    if (!reader) throw Error(path.string(), "is not a point cloud", "give LAS, LAZ, PLY, PCD, or rows of x y z");
    for (const char* extension : {".prj", ".PRJ"}) {
        const fs::path beside = fs::path(path).replace_extension(extension);
        if (reader->header_.crs.empty() && fs::is_regular_file(beside))
            cloud::declareCrs({readText(beside), "", "", ""}, reader->header_);
    }
    return reader;
}

bool isCloudFile(const fs::path& path) {
    try {
        if (openerBySignature(path) != nullptr) return true;
        if (lowerCase(cloud::InputFile(path).readUpTo(0, 5)) == "ncols") return false;  // an ESRI ASCII grid
        // Tracks have x, y and z too: after a time, or among the 8 numbers of TUM or the 12 of KITTI.
        const TableReader table(path);
        if (table.find({"time", "timestamp", "stamp", "t"}) == 0U) return false;
        if (table.header().empty() && (table.width() == 8 || table.width() >= 12)) return false;
        return cloud::openText(path) != nullptr;
    } catch (const Error&) {
        return false;
    }
}

CloudSummary summariseCloud(const fs::path& path, const Progress& progress) {
    const std::unique_ptr<CloudReader> reader = CloudReader::open(path);
    CloudSummary summary;
    summary.header = reader->header();
    Random random(1);
    std::vector<CloudPoint> sample;
    for (std::vector<CloudPoint> points; reader->read(points);) {
        progress.step("Reading " + path.filename().string(), reader->fractionRead());
        for (const CloudPoint& point : points) {
            const double height = point.position.z();
            if (summary.points++ == 0) summary.lowest = summary.highest = height;
            summary.lowest = std::min(summary.lowest, height);
            summary.highest = std::max(summary.highest, height);
            summary.bounds.include(point.position.head<2>());
            ++summary.pointsOfClass[point.classification];
            summary.brightestColour = std::max({summary.brightestColour, point.red, point.green, point.blue});
            summary.brightestNir = std::max(summary.brightestNir, point.nir);
            offer(sample, point, summary.points, random);
        }
    }
    std::vector<float> intensities;
    for (const CloudPoint& point : sample) {
        summary.sample.emplace_back(point.position.head<2>());
        intensities.push_back(point.intensity);
    }
    if (!sample.empty()) summary.brightIntensity = quantile(std::move(intensities), 0.99);
    return summary;
}

std::vector<CloudPoint> readCloud(const fs::path& path) {
    const std::unique_ptr<CloudReader> reader = CloudReader::open(path);
    std::vector<CloudPoint> all;
    for (std::vector<CloudPoint> points; reader->read(points);) all.insert(all.end(), points.begin(), points.end());
    return all;
}

}  // namespace cairn
