#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/base/random.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "tests/engine/io/log_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

constexpr Time kStart = 1'750'000'000 * kSecond;
constexpr std::size_t kSamples = 1000;
const std::vector<std::string> kHuskyContainers{"ros1_none.bag",  "ros1_bz2.bag",  "ros1_lz4.bag",
                                                "ros2_zstd.mcap", "ros2_lz4.mcap", "ros2_unchunked.mcap",
                                                "ros2_sqlite"};
constexpr const char* kHuskySensors =
    "wheels: {topic: /husky_velocity_controller/odom}, imus: [{topic: /imu/data, rpy_deg: [90, 0, -90]}], gnss: "
    "{topic: /fix}";

fs::path container(const std::string& name) {
    return test::sharedPath("data/logs/containers/" + name);
}

std::uint64_t countOf(const LogInfo& info, const std::string& topic) {
    const auto found = std::ranges::find(info.topics, topic, &LogTopic::name);
    return found == info.topics.end() ? 999'999 : found->count;
}

Vehicle imuVehicle() {
    return test::vehicleWith("imus: [{topic: /imu}]");
}

/// A hundred samples a second, and a chunk to each second.
void writeImuLog(const fs::path& path, std::size_t first = 0, std::size_t count = kSamples, bool compress = true) {
    McapWriter writer(path, {.compress = compress});
    writer.addMetadata("drive", {{"weather", "rain"}});
    for (std::size_t i = first; i < first + count; ++i) {
        ImuSample sample;
        sample.time = kStart + static_cast<Time>(i) * 10 * kMillisecond;
        sample.angularVelocity = Vec3(0.0, 0.0, std::sin(static_cast<double>(i)));
        writer.write({"/imu", kImuType, "cdr", sample.time, encodeImu(sample, "imu")});
        if (i % 100 == 99) writer.flush();
    }
}

}  // namespace

class ContainersTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

private Q_SLOTS:
    void initTestCase() { writeImuLog(scratch_ / "imu.mcap"); }

    void theSevenHuskyContainersHoldTheSameMeasurements() {
        REQUIRE_SHARED_DATA();
        const Vehicle vehicle = test::vehicleWith(kHuskySensors);
        for (const std::string& name : kHuskyContainers) {
            const LogInfo info = inspectLog(container("husky_20s/" + name));
            QCOMPARE(info.messages, 852U);
            QCOMPARE(info.start, 1432235498025043042);
            QCOMPARE(info.end, 1432235518024775772);
            QVERIFY(info.gaps.empty());

            const test::Replay replay(container("husky_20s/" + name), vehicle);
            QCOMPARE(replay.imu.size(), 601U);
            QCOMPARE(replay.wheels.size(), 201U);
            QCOMPARE(replay.fixes.size(), 50U);
            double turn = 0.0;
            double speed = 0.0;
            for (const ImuSample& sample : replay.imu) turn += sample.angularVelocity->y();
            for (const WheelSample& sample : replay.wheels) speed += (sample.left + sample.right) / 2.0;
            VERIFY_NEAR(turn, -4.446795918, 1e-9);
            VERIFY_NEAR(speed, 182.469260238, 1e-9);
            VERIFY_NEAR(replay.fixes.front().position.longitude, -71.147394667, 1e-9);
        }
    }

    void theSevenHuskyContainersGiveTheSameTrack() {
        REQUIRE_SHARED_DATA();
        writeVehicle(scratch_ / "husky.yaml", test::vehicleWith(kHuskySensors));
        std::vector<std::string> tracks;
        for (const std::string& name : kHuskyContainers) {
            const test::Outcome outcome = test::runCairn({"odometry", container("husky_20s/" + name), "--vehicle",
                                                          scratch_ / "husky.yaml", "-o", scratch_ / "run"});
            QVERIFY2(outcome.status == 0, outcome.err.c_str());
            tracks.push_back(readFile(scratch_ / "run/track.csv"));
        }
        QVERIFY(std::ranges::count(tracks.front(), '\n') > 190);
        QCOMPARE(std::ranges::count(tracks, tracks.front()), 7);
    }

    void otherRecordersFilesGiveTheirCounts() {
        REQUIRE_SHARED_DATA();
        for (const std::string name : {"example.bag", "example-bz2.bag", "example-lz4.bag"}) {
            const LogInfo info = inspectLog(container("ros1_turtlesim/" + name));
            QCOMPARE(info.messages, 8647U);
            QCOMPARE(info.topics.size(), 9U);
            QCOMPARE(countOf(info, "/tf"), 2688U);
            QCOMPARE(countOf(info, "/turtle1/pose"), 1344U);
        }
        for (const std::string name :
             {"ros2_talker_db3", "ros2_talker_db3/talker.db3", "ros2_talker_mcap", "ros2_talker_mcap/metadata.yaml"}) {
            const LogInfo info = inspectLog(container(name));
            QCOMPARE(countOf(info, "/topic"), 10U);
            QCOMPARE(countOf(info, "/rosout"), 10U);
        }
        QCOMPARE(countOf(inspectLog(container("ros2_talker_db3")), "/parameter_events"), 0U);
        const nlohmann::json lot = toJson(inspectLog(test::sharedPath("data/logs/drives/husky_parking_lot/test1.bag")));
        QCOMPARE(lot["messages"].get<int>(), 16806);
        QVERIFY(lot["topics"][0]["name"] == "/fix" && lot["topics"][0]["type"] == "sensor_msgs/msg/NavSatFix" &&
                lot["topics"][0]["count"] == 989);
    }

    void theMcapConformanceFilesGiveTheirRecords() {
        REQUIRE_SHARED_DATA();
        int files = 0;
        for (const fs::path& file : fs::directory_iterator(container("mcap_conformance"))) {
            if (file.extension() != ".mcap") continue;
            ++files;
            const std::string name = file.filename();
            const LogInfo info = inspectLog(file);
            QCOMPARE(info.messages, name.starts_with("TenMessages") ? 10U : name.starts_with("OneMessage") ? 1U : 0U);
            QVERIFY(info.gaps.empty());
        }
        QCOMPARE(files, 8);
        QCOMPARE(openMessages(container("mcap_conformance/OneMetadata-mdx-st-sum.mcap"))
                     ->metadata()
                     .at("myMetadata")
                     .at("foo"),
                 "bar");
    }

    void aWrittenFileIsIndexedAndRepeatable() {
        const auto reader =
            openMessages(scratch_ / "imu.mcap", {.from = kStart + 7 * kSecond, .to = kStart + 8 * kSecond});
        QCOMPARE(reader->topics().at(0).type, kImuType);
        QCOMPARE(reader->metadata().at("drive").at("weather"), "rain");
        QCOMPARE(reader->next()->logTime, kStart + 7 * kSecond);
        std::size_t count = 1;
        while (reader->next()) ++count;
        QCOMPARE(count, 101U);
        writeImuLog(scratch_ / "again.mcap");
        QVERIFY(readFile(scratch_ / "again.mcap") == readFile(scratch_ / "imu.mcap"));
    }

    void whatWasFlushedCanBeReadWhileTheFileIsOpen() {
        McapWriter writer(scratch_ / "open.mcap");
        writer.write({"/imu", kImuType, "cdr", kStart, encodeImu({}, "imu")});
        writer.flush();
        writer.write({"/imu", kImuType, "cdr", kStart + 1, encodeImu({}, "imu")});
        QCOMPARE(inspectLog(scratch_ / "open.mcap").messages, 1U);
        VERIFY_CONTAINS(test::errorOf([] { McapWriter("/dev/full"); }), "free some disk space");
    }

    void aFileCutShortOpensAndSaysHowMuchSurvived() {
        const test::Replay whole(scratch_ / "imu.mcap", imuVehicle());
        const std::string bytes = readFile(scratch_ / "imu.mcap");
        for (const std::string& tail : {std::string(), std::string(4096, '\0')}) {
            const test::Replay cut(scratch_.write("cut.mcap", bytes.substr(0, bytes.size() * 55 / 100) + tail),
                                   imuVehicle());
            QVERIFY(cut.imu.size() >= 500 && cut.imu.size() < 700);
            QVERIFY(std::equal(cut.times.begin(), cut.times.end() - 1, whole.times.begin()));
            QCOMPARE(cut.gaps.size(), 1U);
            VERIFY_CONTAINS(cut.notes, "cut short");
            VERIFY_CONTAINS(cut.notes, std::to_string(cut.imu.size()) + " messages over");
        }
    }

    void everyContainerCutShortGivesAPrefix() {
        REQUIRE_SHARED_DATA();
        const Vehicle vehicle = test::vehicleWith(kHuskySensors);
        for (const std::string name :
             {"ros1_none.bag", "ros2_zstd.mcap", "ros2_lz4.mcap", "ros2_unchunked.mcap", "ros2_sqlite/husky_0.db3"}) {
            const test::Replay whole(container("husky_20s/" + name), vehicle);
            const std::string bytes = readFile(container("husky_20s/" + name));
            const test::Replay cut(scratch_.write("cut", bytes.substr(0, bytes.size() * 6 / 10)), vehicle);
            QVERIFY2(cut.times.size() > 300 && cut.times.size() < 700, name.c_str());
            QVERIFY2(std::equal(cut.times.begin(), cut.times.end() - 1, whole.times.begin()), name.c_str());
            QCOMPARE(cut.gaps.size(), 1U);
        }
    }

    void aDamagedChunkCostsOnlyItself() {
        for (const bool compress : {true, false}) {
            writeImuLog(scratch_ / "whole.mcap", 0, kSamples, compress);
            const std::string bytes = readFile(scratch_ / "whole.mcap");
            const Time fourthSecond = kStart + 3 * kSecond;
            const std::size_t chunk =
                bytes.find(std::string(reinterpret_cast<const char*>(&fourthSecond), sizeof(Time))) - 9;
            for (const std::size_t offset : {0U, 2U, 6U, 300U}) {  // its type, its length twice, and its data
                std::string damaged = bytes;
                damaged[chunk + offset] ^= 0x11;
                const test::Replay replay(scratch_.write("damaged.mcap", damaged), imuVehicle());
                QVERIFY(replay.imu.size() >= kSamples - 100);
                QCOMPARE(replay.imu.back().time, kStart + 9990 * kMillisecond);
                QCOMPARE(replay.gaps.size(), 1U);
                QVERIFY(replay.imu.size() == kSamples || replay.gaps.front().time == fourthSecond - 10 * kMillisecond);
            }
        }
    }

    void aDamagedBagChunkCostsOnlyItself() {
        REQUIRE_SHARED_DATA();
        std::string bytes = readFile(test::sharedPath("data/logs/drives/husky_parking_lot/test1.bag"));
        bytes[bytes.find("BZh9", bytes.size() / 2) + 500] ^= 0x11;
        const LogInfo info = inspectLog(scratch_.write("damaged.bag", bytes));
        QCOMPARE(info.gaps.size(), 1U);
        QVERIFY(info.messages > 14'500 && info.messages < 16'000);
    }

    void splitFilesAreReadInTheirOrder() {
        fs::create_directory(scratch_ / "split");
        for (std::size_t part = 0; part < 12; ++part)
            writeImuLog(scratch_ / ("split/drive_" + std::to_string(part) + ".mcap"), part * 10, 10);
        const test::Replay replay(scratch_ / "split", imuVehicle());
        QCOMPARE(replay.times.size(), 120U);
        QVERIFY(std::ranges::is_sorted(replay.times));
    }

    void theFormatComesFromTheContent() {
        fs::copy_file(scratch_ / "imu.mcap", scratch_ / "misnamed.bag");
        QCOMPARE(inspectLog(scratch_ / "misnamed.bag").format, "MCAP");
        VERIFY_CONTAINS(test::errorOf([&] { inspectLog(scratch_.write("flight.mcap", "ULog\x01\x12\x35")); }),
                        "is a PX4 ULog");
        VERIFY_CONTAINS(test::errorOf([&] { inspectLog(scratch_.write("log.bag", "\x1f\x8b\x08")); }),
                        "is a gzip archive");
    }

    void anUnknownTopicIsRefusedWithThoseThereAre() {
        const std::string error = test::errorOf([&] {
            openLog(scratch_ / "imu.mcap", test::vehicleWith("imus: [{topic: /imu}], gnss: {topic: /gps/fix}"));
        });
        VERIFY_CONTAINS(error, "imu.mcap: has no topic /gps/fix");
        VERIFY_CONTAINS(error, "choose from: /imu");
    }

    void randomDamageGivesMessagesOrOneClearError() {
        REQUIRE_SHARED_DATA();
        const Vehicle vehicle = test::vehicleWith(kHuskySensors);
        Random random(1);
        int read = 0;
        for (const std::string name :
             {"ros1_none.bag", "ros1_lz4.bag", "ros2_zstd.mcap", "ros2_unchunked.mcap", "ros2_sqlite/husky_0.db3"})
            for (int trial = 0; trial < 20; ++trial) {
                std::string bytes = readFile(container("husky_20s/" + name));
                for (int i = 0; i < 2 * trial; ++i)
                    bytes[random.bits() % bytes.size()] = static_cast<char>(random.bits());
                try {
                    read += test::Replay(scratch_.write("mutant", bytes), vehicle).times.empty() ? 0 : 1;
                } catch (const Error& error) {
                    QVERIFY(std::string(error.what()).find('\n') == std::string::npos);
                }
            }
        QVERIFY(read > 60);
    }
};

CAIRN_TEST(ContainersTest)
#include "containers_test.moc"
