#include "engine/io/file_signature.hpp"

#include <fmt/format.h>

#include <array>
#include <fstream>

#include "engine/base/files.hpp"

namespace cairn {
namespace {

using namespace std::string_view_literals;

struct Signature {
    std::string_view magic;
    const char* name;
    const char* remedy;
};

constexpr const char* kUnpack = "unpack it first";
constexpr const char* kToCsv = "export it as CSV";
constexpr const char* kNotALog = "give a log or a track here";

constexpr std::array kSignatures{
    Signature{"\x1f\x8b"sv, "a gzip archive", kUnpack},
    Signature{"\x28\xb5\x2f\xfd"sv, "a zstd archive", "unpack it first, with zstd -d"},
    Signature{"BZh9"sv, "a bzip2 archive", kUnpack},
    Signature{"\xfd\x37zXZ"sv, "an xz archive", kUnpack},
    Signature{"7z\xbc\xaf"sv, "a 7-Zip archive", kUnpack},
    Signature{"PK\x03\x04"sv, "a ZIP archive or a spreadsheet", "unpack it, or save the sheet as CSV"},
    Signature{"\xd0\xcf\x11\xe0"sv, "an Excel workbook", "save the sheet as CSV"},
    Signature{"ULog\x01"sv, "a PX4 ULog", "export it as CSV, with ulog2csv"},
    Signature{"\xa3\x95\x80"sv, "an ArduPilot DataFlash log", kToCsv},
    Signature{"\x89HDF"sv, "an HDF5 file", kToCsv},
    Signature{"MATLAB 5"sv, "a MATLAB file", kToCsv},
    Signature{"PAR1"sv, "a Parquet file", kToCsv},
    Signature{"\x93NUMPY"sv, "a NumPy array", kToCsv},
    Signature{"\xd4\xc3\xb2\xa1"sv, "a packet capture", "replay it through the sensor's driver and record that"},
    Signature{"#ROSRECORD"sv, "a ROS bag older than version 2.0", "update it with rosbag fix"},
    Signature{"SQLite format 3"sv, "an SQLite database", kToCsv},
    Signature{"\x89MCAP"sv, "an MCAP recording", "give a text file here"},
    Signature{"#ROSBAG V"sv, "a ROS 1 bag", "give a text file here"},
    Signature{"LASF"sv, "a LAS point cloud", kNotALog},
    Signature{"II*\0"sv, "a TIFF image", kNotALog},
    Signature{"MM\0*"sv, "a TIFF image", kNotALog},
    Signature{"\x89PNG"sv, "a PNG image", kNotALog},
    Signature{"\xff\xd8\xff"sv, "a JPEG image", kNotALog},
    Signature{"%PDF"sv, "a PDF document", kNotALog},
};

}  // namespace

std::string readHead(const std::filesystem::path& path, std::size_t count) {
    requireReadable(path);
    if (std::filesystem::is_directory(path)) throw Error(path.string(), "is a folder", "name a file");
    std::string head(count, '\0');
    std::ifstream file(path, std::ios::binary);
    file.read(head.data(), static_cast<std::streamsize>(count));
    head.resize(static_cast<std::size_t>(file.gcount()));
    return head;
}

void requireSizeAtMost(const std::filesystem::path& path, std::uintmax_t bytes) {
    std::error_code unknown;
    if (const std::uintmax_t size = std::filesystem::file_size(path, unknown); unknown || size <= bytes) return;
    const bool mebibytes = bytes >> 20U != 0;
    throw Error(path.string(),
                fmt::format("is larger than {} {}", bytes >> (mebibytes ? 20U : 10U), mebibytes ? "MiB" : "KiB"),
                "check that it is the right file");
}

std::optional<Error> foreignFormatError(const std::filesystem::path& path) {
    const std::string head = readHead(path, 16);
    for (const Signature& signature : kSignatures)
        if (head.starts_with(signature.magic))
            return Error(path.string(), std::string("is ") + signature.name, signature.remedy);
    return std::nullopt;
}

}  // namespace cairn
