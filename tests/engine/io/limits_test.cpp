#include <fmt/format.h>

#include <QProcess>

#include "engine/base/files.hpp"
#include "engine/io/cloud/input_file.hpp"
#include "engine/io/containers/mcap_format.hpp"
#include "engine/io/ros/ros_image.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;
using namespace std::string_literals;

namespace {

constexpr std::uint64_t kMiB = std::uint64_t{1} << 20U;

/// All that `cairn` prints when it may have 256 MiB and 5 s of CPU time.
std::string cappedRun(const std::vector<std::string>& words) {
    QStringList arguments{"-c", R"(ulimit -d 262144 && ulimit -t 5 && exec "$0" "$@")", test::cairnProgram().c_str()};
    for (const std::string& word : words) arguments << word.c_str();
    QProcess process;
    process.setProcessChannelMode(QProcess::MergedChannels);
    process.start("sh", arguments);
    process.waitForFinished(-1);
    const std::string printed = process.readAll().toStdString();
    const bool refused = process.exitStatus() == QProcess::NormalExit && process.exitCode() == 1;
    return refused && std::ranges::count(printed, '\n') == 1 && printed.size() < 500
               ? printed
               : fmt::format("no refusal in one line, but status {} and {} bytes", process.exitCode(), printed.size());
}

std::string repeated(const std::string& text, std::size_t times) {
    std::string all;
    while (times-- > 0) all += text;
    return all;
}

/// A zstd frame of `head` and then zeros, in blocks that each repeat one byte 128 Ki times.
std::string zstdOfZeros(const std::string& head, std::uint64_t bytes) {
    const std::string start = "\x28\xb5\x2f\xfd\x00\x38"s + static_cast<char>(head.size() << 3U) + "\0\0"s + head;
    return start + repeated("\x02\x00\x10\x00"s, bytes >> 17U) + "\x01\0\0"s;
}

std::string mcapWithChunk(const std::string& packed, std::uint64_t claimedBytes) {
    std::string file(mcap::kMagic);
    cloud::append(file, mcap::Opcode::Chunk, std::uint64_t{44 + packed.size()}, std::array<std::uint64_t, 2>{},
                  claimedBytes, 0U, 4U);
    cloud::append(file += "zstd", std::uint64_t{packed.size()});
    cloud::append(file += packed, mcap::Opcode::Footer, std::uint64_t{20}, std::array<char, 20>{});
    return file.append(mcap::kMagic);
}

std::string faultOfImage(const std::string& picture) {
    CdrWriter out;
    out.header(0, "");
    out.string("");
    out.blob(bytesOf(picture));
    const Bytes bytes = out.finish();
    return test::errorOf([&] { decodeImage({"", kCompressedImageType, "cdr", 0, bytes}); });
}

}  // namespace

class LimitsTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

    std::string asLog(const fs::path& log, const fs::path& vehicle = {}) const {
        const fs::path usual =
            scratch_.write("usual.yaml", "wheels: {radius: 1, track: 1}\nsensors: {wheels: {topic: /w}}");
        return cappedRun({"odometry", log, "--vehicle", vehicle.empty() ? usual : vehicle, "-o", scratch_ / "run"});
    }
    std::string asVehicle(const fs::path& vehicle) const {
        return asLog(scratch_.write("log", "t,speed\n1,1\n"), vehicle);
    }
    std::string asTrack(const fs::path& track) const {
        return cappedRun({"export", track, "-o", scratch_ / "out.csv"});
    }
    std::string asCloud(const std::string& content) const { return cappedRun({"inspect", file(content)}); }

    /// What `bytes` adds is a hole, which takes no room on the disk.
    fs::path file(const std::string& content, std::uint64_t bytes = 0, const std::string& name = "file") const {
        fs::resize_file(scratch_.write(name, content), std::max<std::uint64_t>(bytes, content.size()));
        return scratch_ / name;
    }

private Q_SLOTS:
    void recordings() {
        const std::string bomb = zstdOfZeros("", 900 * kMiB);
        VERIFY_CONTAINS(asLog(file(mcapWithChunk(bomb, 900 * kMiB))), "more than 10,000 times its size");
        VERIFY_CONTAINS(asLog(file(mcapWithChunk(bomb, 2048 * kMiB))), "more than 1 GiB");
        VERIFY_CONTAINS(asLog(file(mcapWithChunk(std::string(kMiB, 'x'), 900 * kMiB))), "more than the memory can");
        VERIFY_CONTAINS(asLog(file(zstdOfZeros(std::string(mcap::kMagic), 8192 * kMiB))), "more than 10,000 times");

        McapWriter writer(scratch_ / "names.mcap");
        writer.addChannel("/w", {std::string(2000, 'x')});
        writer.close();
        VERIFY_CONTAINS(asLog(scratch_ / "names.mcap"), "longer than 1 KiB");
    }

    void aBlankGridIsNoBomb() {
        McapWriter writer(scratch_ / "grid.mcap");
        writer.write({"/map", "nav_msgs/msg/OccupancyGrid", "cdr", 1, Bytes(50 * kMiB)});
        writer.close();
        QCOMPARE(openMessages(scratch_ / "grid.mcap")->next()->bytes.size(), 50 * kMiB);
    }

    void messages() {
        const Bytes joints = encodeJointState({.names = std::vector<std::string>(70'000)});
        VERIFY_CONTAINS(test::errorOf([&] { decodeJointState({"", "", "cdr", 0, joints}); }), "65,536 entries");

        CdrWriter cloud;
        cloud.header(0, "");
        for (const std::uint32_t number : {1U, 11'000'000U, 0U, 0U, 1U, 0U}) cloud.write(number);
        cloud.blob(Bytes(11'000'000));
        const Bytes points = cloud.finish();
        VERIFY_CONTAINS(test::errorOf([&] { decodePointCloud({"", "", "cdr", 0, points}); }), "10 million points");

        VERIFY_CONTAINS(faultOfImage("\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x7f\0\0\0\x7f\0"s), "100 million pixels");
        VERIFY_CONTAINS(faultOfImage("\xff\xd8\xff\xe0\0\4ab\xff\xc0\0\x11\x08\x7f\0\x7f\0\3"s), "100 million pixels");
    }

    void clouds() {
        const std::string pcd = "FIELDS x y z\nPOINTS 300000000\nDATA ";
        VERIFY_CONTAINS(asCloud(pcd + "binary_compressed\n\4\0\0\0\0\0\0\xd6"s), "more than 512 MiB");
        VERIFY_CONTAINS(asCloud(pcd + "binary\n"), "holds 0 of its 300000000 points");
        VERIFY_CONTAINS(asCloud("FIELDS x y z\nCOUNT 1 1 999999999\nPOINTS 1\nDATA ascii\n"), "more than 64 KiB");
        VERIFY_CONTAINS(asCloud("FIELDS x y z\nWIDTH 4294967296\nHEIGHT 4294967296\nDATA ascii\n"), "impossible WIDTH");
        VERIFY_CONTAINS(asCloud("ply\n" + repeated("comment crs A[1]\n", 70'000)), "header that does not end");
        VERIFY_CONTAINS(asCloud("ply\n" + std::string(2 * kMiB, 'x')), "line of more than 1 MiB");
    }

    void text() {
        VERIFY_CONTAINS(asTrack(file(std::string(512, '1'), 4096 * kMiB)), "longer than 16 MiB");
        VERIFY_CONTAINS(asTrack(file(repeated("1,", 5000) + "1\n")), "more than 4,096 columns");
        VERIFY_CONTAINS(asTrack(file("<gpx>" + std::string(512, '\n'), 4096 * kMiB)), "larger than 128 MiB");
        VERIFY_CONTAINS(asTrack(file("<gpx>" + repeated("<a>", 100'000))), "depth beyond 10000");
    }

    void vehicleFiles() {
        VERIFY_CONTAINS(asVehicle(file("name: x", 4096 * kMiB)), "larger than 256 KiB");
        VERIFY_CONTAINS(asVehicle(file(repeated("[", 100'000))), "nested too deeply");
        VERIFY_CONTAINS(asVehicle(file("wheels: [" + repeated("a,", 100'000) + "]")), "more than 64 entries");
        std::string columns = "c: &list [&long " + std::string(100'000, 'x') + repeated(", *long", 63) + "]";
        for (int i = 0; i < 63; ++i) columns += fmt::format(", c{}: *list", i);
        VERIFY_CONTAINS(asVehicle(file("wheels: {radius: 1, track: 1}\nsensors: {imus: [&imu {columns: {" + columns +
                                       "}}" + repeated(", *imu", 63) + "]}")),
                        "longer than 1 KiB");
    }

    void json() {
        const std::string deep = R"({"a": )" + repeated("[", 500'000) + repeated("]", 500'000) + R"(, "b": 1})";
        fs::create_directory(scratch_ / "folder");
        file(deep, 0, "folder/summary.json");
        VERIFY_CONTAINS(cappedRun({"report", scratch_ / "folder"}), "nested too deeply");
        file(deep, 0, "folder/site.json");
        VERIFY_CONTAINS(cappedRun({"map", "info", scratch_ / "folder"}), "nested too deeply");
        file("{", 4096 * kMiB, "folder/site.json");
        VERIFY_CONTAINS(cappedRun({"map", "info", scratch_ / "folder"}), "over 64 MiB");
    }
};

CAIRN_TEST(LimitsTest)
#include "limits_test.moc"
