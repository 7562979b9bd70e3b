#include <bzlib.h>
#include <fmt/format.h>
#include <lz4frame.h>
#include <sqlite3.h>
#include <zstd.h>

#include "engine/base/files.hpp"
#include "engine/io/cloud/input_file.hpp"
#include "engine/io/containers/mcap_format.hpp"
#include "engine/io/containers/mcap_writer.hpp"
#include "engine/io/log.hpp"
#include "engine/io/mavlink/autopilot_sensors.hpp"
#include "engine/io/tracks/track_formats.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace cairn::fuzz {
namespace {

namespace fs = std::filesystem;
using cloud::append;
using cloud::load;

/// The IMU, the GNSS and their mounts: `cdr` fuzzes the other messages.
std::span<const RawMessage> recordedMessages() {
    return std::span(sampleMessages()).subspan(5, 3);
}

void readRecording(const fs::path& path) {
    if (!isRecording(path)) return;
    static const Vehicle kVehicle = [] {
        Vehicle vehicle;
        vehicle.imus = sampleVehicle().imus;
        return vehicle;
    }();
    inspectLog(path);
    allowRefusal([&] { readRecordedTrack(path, "", {}); });
    for (const auto source = openLog(path, withMountsFromLog(kVehicle, path)); source->next();)
        require(source->fractionRead() >= 0.0, "the share that is read is negative, or not a number");
}

void readOneFile(std::string_view input) {
    readRecording(scratchFile(input));
}

/// A checksum of zero means none. Inputs of an odd length keep theirs, so that the checks run too.
void readMcap(std::string_view input) {
    constexpr std::size_t kChunkChecksumAt = mcap::kRecordHeaderBytes + 24;
    std::string bytes(input);
    for (std::size_t at = mcap::kMagic.size(); bytes.size() % 2 == 0 && at + kChunkChecksumAt + 4 <= bytes.size();) {
        const auto opcode = load<mcap::Opcode>(&bytes[at]);
        if (opcode == mcap::Opcode::Chunk) bytes.replace(at + kChunkChecksumAt, 4, 4, '\0');
        if (opcode == mcap::Opcode::Footer) bytes.replace(at + mcap::kFooterBytes - 4, 4, 4, '\0');
        at += mcap::kRecordHeaderBytes + load<std::uint32_t>(&bytes[at + 1]);
    }
    readOneFile(bytes);
}

Seeds mcapSeeds() {
    Seeds seeds;
    for (const bool compress : {false, true})
        for (const char* weather : {"rain", "sleet"}) {
            McapWriter writer(scratchPath("seed"), {.compress = compress});
            writer.addMetadata("drive", {{"weather", weather}});
            for (const RawMessage& message : recordedMessages()) {
                writer.write(writer.addChannel(std::string(message.topic), {std::string(message.type)}),
                             message.logTime, message.bytes);
                writer.flush();
            }
            writer.close();
            seeds.push_back(readFile(scratchPath("seed")));
        }
    return seeds;
}

std::string packed(std::string plain, std::string_view method) {
    if (method == "none") return plain;
    std::string out(2 * plain.size() + 1000, '\0');
    if (method == "zstd") return out.substr(0, ZSTD_compress(out.data(), out.size(), plain.data(), plain.size(), 1));
    if (method == "lz4")
        return out.substr(0, LZ4F_compressFrame(out.data(), out.size(), plain.data(), plain.size(), nullptr));
    auto size = static_cast<unsigned>(out.size());
    BZ2_bzBuffToBuffCompress(out.data(), &size, plain.data(), static_cast<unsigned>(plain.size()), 1, 0, 0);
    return out.substr(0, size);
}

template <typename... Numbers>
std::string raw(Numbers... numbers) {
    std::string bytes;
    append(bytes, numbers...);
    return bytes;
}

std::string sized(const std::string& bytes) {
    return raw(static_cast<std::uint32_t>(bytes.size())) + bytes;
}

std::string bagRecord(std::uint8_t op, const std::vector<std::string>& fields, const std::string& data) {
    std::string header = sized("op=" + raw(op));
    for (const std::string& field : fields) header += sized(field);
    return sized(header) + sized(data);
}

/// Cairn writes no ROS 1 bags, so this is the least that one can be: an IMU and a pose, of numbers that are all zero.
std::string bagSeed(const std::string& method) {
    std::string connections;
    std::string messages;
    for (const std::uint32_t id : {0U, 1U}) {
        connections += bagRecord(7, {"conn=" + raw(id), id == 0 ? "topic=/imu" : "topic=/pose"},
                                 sized(id == 0 ? "type=sensor_msgs/Imu" : "type=geometry_msgs/PoseStamped"));
        messages += bagRecord(2, {"conn=" + raw(id), "time=" + raw(1000U, 0U)}, std::string(id == 0 ? 312 : 72, '\0'));
    }
    const std::string records = connections + messages;
    const std::string chunk =
        bagRecord(5, {"compression=" + method, "size=" + raw(static_cast<std::uint32_t>(records.size()))},
                  packed(records, method));
    const auto start = [](std::uint64_t index) {
        return "#ROSBAG V2.0\n" + bagRecord(3, {"index_pos=" + raw(index)}, "");
    };
    return start(start(0).size() + 2 * chunk.size()) + chunk + chunk + connections;
}

std::string databaseSeed(std::string_view method) {
    std::string sql =
        "PRAGMA page_size = 512; CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);"
        "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);";
    for (const RawMessage& message : recordedMessages())
        sql += fmt::format(
            "INSERT INTO topics VALUES(NULL, '{}', '{}', 'cdr');"
            "INSERT INTO messages VALUES(NULL, last_insert_rowid(), {}, x'{:02x}');",
            message.topic, message.type, message.logTime,
            fmt::join(bytesOf(packed(std::string(textOf(message.bytes)), method)), ""));
    sqlite3* database = nullptr;
    sqlite3_open(scratchFile("", "seed").c_str(), &database);
    sqlite3_exec(database, sql.c_str(), nullptr, nullptr, nullptr);
    sqlite3_close(database);
    return readFile(scratchPath("seed"));
}

/// Each part is a file of the folder.
void readFolder(std::string_view input) {
    fs::remove_all(scratchPath("bag"));
    fs::create_directory(scratchPath("bag"));
    int count = 0;
    for (const std::string_view part : partsOf(input)) scratchFile(part, fmt::format("bag/{}", count++ % 4));
    readRecording(scratchPath("bag"));
}

/// Both as a file and as a stream. The checksum of each frame that follows a whole record is mended.
void readMavlink(std::string_view input) {
    constexpr std::size_t kTimeBytes = 8;
    Bytes bytes(input.begin(), input.end());
    for (std::size_t at = kTimeBytes; at < bytes.size();) {
        const std::span<std::uint8_t> rest = std::span(bytes).subspan(at);
        const std::size_t length = mavlinkFrameLength(rest);
        if (length == 0 || length > rest.size()) break;
        for (const int extra : {24, 39, 87, 93, 113, 144, 170}) {
            if (readMavlinkFrame(rest.first(length))) break;
            const std::uint16_t sum = mavlinkChecksum(rest.subspan(1, length - 3), static_cast<std::uint8_t>(extra));
            std::memcpy(&rest[length - 2], &sum, sizeof sum);
        }
        at += length + kTimeBytes;
    }
    const fs::path file = scratchFile(textOf(bytes));
    if (isRecording(file)) inspectLog(file);
    AutopilotSensors sensors;
    for (const MavlinkFrame& frame : MavlinkSplitter().add(bytes)) sensors.translate(frame, kSecond);
}

Seeds mavlinkSeeds() {
    std::string log;
    std::uint8_t count = 0;
    for (const std::uint32_t id : {27U, 26U, 105U, 30U, 9000U, 9000U, 24U, 124U})
        log += std::string("\0\6\x37\0\0\0\0\0\xfd\x28\0\0\0\1\1", 15) + raw(id).substr(0, 3) + raw(++count) +
               std::string(41, '\0');
    return {log};
}

Seeds bagSeeds() {
    return {bagSeed("none"), bagSeed("lz4"), bagSeed("bz2")};
}

Seeds folderSeeds() {
    return {databaseSeed("none"), databaseSeed("zstd"), packed(databaseSeed("none"), "zstd"),
            joined({mcapSeeds()[0], packed(mcapSeeds()[0], "zstd")})};
}

const bool kRegistered = registerTargets({{"mcap", {readMcap, mcapSeeds}},
                                          {"ros1-bag", {readOneFile, bagSeeds}},
                                          {"mavlink", {readMavlink, mavlinkSeeds}},
                                          {"rosbag2", {readFolder, folderSeeds}}});

}  // namespace
}  // namespace cairn::fuzz
