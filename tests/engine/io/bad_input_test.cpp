#include <zstd.h>

#include <QXmlStreamReader>

#include "engine/base/files.hpp"
#include "engine/eval/export.hpp"
#include "engine/io/cloud/cloud_reader.hpp"
#include "engine/io/json.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/tables/table.hpp"
#include "engine/io/utf8.hpp"
#include "engine/sensors/validity.hpp"
#include "engine/site/manifest.hpp"
#include "tests/engine/io/log_fixtures.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

const Eigen::Quaterniond kZeros(0.0, 0.0, 0.0, 0.0);
const Eigen::Quaterniond kLevel(0.6, 0.0, 0.0, 0.8);

void writeImuLog(const fs::path& path, const std::vector<Eigen::Quaterniond>& orientations, Time time = kSecond) {
    McapWriter writer(path, {.compress = false, .chunkBytes = 4096});
    for (const Eigen::Quaterniond& orientation : orientations) {
        time += 10 * kMillisecond;
        writer.write({"/imu", kImuType, "cdr", time, encodeImu({time, 0, orientation, Vec3::Zero(), {}}, "imu")});
    }
}

std::string compressed(const std::string& plain) {
    std::string packed(ZSTD_compressBound(plain.size()), '\0');
    packed.resize(ZSTD_compress(packed.data(), packed.size(), plain.data(), plain.size(), 1));
    return packed;
}

/// The text of all elements of that name, or the parser's complaint.
QString textsIn(const fs::path& file, const QString& element) {
    QXmlStreamReader xml(QByteArray::fromStdString(readFile(file)));
    QStringList texts;
    while (!xml.atEnd())
        if (xml.readNext() == QXmlStreamReader::StartElement && xml.name() == element) texts << xml.readElementText();
    return xml.hasError() ? xml.errorString() : texts.join('|');
}

}  // namespace

class BadInputTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

private Q_SLOTS:
    /// Qt cannot remove a file whose name is not UTF-8.
    void cleanupTestCase() { fs::remove_all(scratch_ / "Latin-1"); }

    void aZeroQuaternionIsAFaultOnceTheImuHasGivenATrueOne() {
        writeImuLog(scratch_ / "imu.mcap", {kZeros, kLevel, kZeros, kLevel});
        const fs::path table = scratch_.write("imu.csv", "t,gz,qz\n1.1,0,0\n1.2,0,1\n1.3,0,0\n1.4,0,1\n");
        const Vehicle vehicle = test::vehicleWith("imus: [{topic: /imu, columns: {qz: qz}}]");
        for (const fs::path& log : {scratch_ / "imu.mcap", table}) {
            const std::vector<ImuSample> samples = test::Replay(log, vehicle).imu;
            QCOMPARE(std::ranges::count_if(samples, hasFault), 1);
            QVERIFY(hasFault(samples.at(2)) && !usablePart(samples[2])->orientation && !samples[0].orientation);
        }
    }

    void aRosbag2CompressedFileByFileIsRead() {
        fs::create_directory(scratch_ / "bag");
        for (const int part : {0, 2, 10}) {
            const std::string name = "bag/drive_" + std::to_string(part) + ".mcap";
            writeImuLog(scratch_ / name, std::vector(1000, kLevel), (1 + 10 * part) * kSecond);
            scratch_.write(name + ".zstd", compressed(readFile(scratch_ / name)));
            if (part != 10) fs::remove(scratch_ / name);  // playing a bag leaves its files unpacked
        }
        const Vehicle vehicle = test::vehicleWith("imus: [{topic: /imu}]");
        const test::Replay whole(scratch_ / "bag", vehicle);
        QCOMPARE(whole.imu.size(), 3000U);
        QVERIFY(std::ranges::is_sorted(whole.times) && whole.gaps.empty());

        const std::string packed = readFile(scratch_ / "bag/drive_0.mcap.zstd");
        const test::Replay cut(scratch_.write("cut.zstd", packed.substr(0, packed.size() * 2 / 3)), vehicle);
        QVERIFY(cut.imu.size() > 200 && cut.imu.size() < 1000);
        VERIFY_CONTAINS(cut.notes, "cut short");
    }

    void aCompressedDatabaseIsRead() {
        REQUIRE_SHARED_DATA();
        const std::string database =
            readFile(test::sharedPath("data/logs/containers/husky_20s/ros2_sqlite/husky_0.db3"));
        QCOMPARE(inspectLog(scratch_.write("Fahrt ü?.db3.zstd", compressed(database))).messages, 852U);
    }

    void anEditedPlyNeverPassesForATable() {
        const std::string ply =
            "ply \nformat ascii 1.0\nelement vertex 1\nproperty float x\nproperty float y\nproperty float "
            "z\nend_header\n1 2 3\n3 0 0 0\n";
        QCOMPARE(readCloud(scratch_.write("edited", ply)).size(), 1U);
        std::string wide = "\xff\xfe";
        for (const char character : ply) wide += {character, '\0'};
        for (const std::string& recoded : {wide, QByteArray(ply.c_str()).replace('\n', '\r').toStdString()})
            VERIFY_CONTAINS(test::errorOf([&] { readCloud(scratch_.write("edited", recoded)); }), "save it as UTF-8");
    }

    void aRowOfUnitsMayHoldDashes() {
        const TableReader table(scratch_.write("units.csv", "x,y,z\n-,-,ft\n1,2,3\n"));
        QCOMPARE(table.header().at(0) + table.unit(0) + table.unit(2), "xft");
    }

    void aScanKeepsOnlyFiniteValues() {
        constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
        Scan sent{kSecond, 0, {}, true, true};
        for (const float time : {kNan, 2e7F, 4e7F}) sent.points.push_back({Eigen::Vector3f::Ones(), time, kNan, kNan});
        const Scan scan = decodePointCloud({"", kPointCloudType, "cdr", 0, encodePointCloud(sent, "")});
        VERIFY_NEAR(scan.points.at(2).timeOffset, 0.04, 1e-6);
        QVERIFY(scan.points[0].timeOffset == 0.0F && scan.points[0].intensity == 0.0F && scan.points[0].nir == 0.0F);
    }

    void aFilesTextCannotWorkTheTerminal() {
        QCOMPARE(plainText("é\x1b[2J\xc2\x9b\xff\xed\xa0\x80\xc0\x80"), "é [2J ������");
        McapWriter writer(scratch_ / "names.mcap");
        writer.addChannel("/a\x1b[2J\xff", {"b\nc"});
        writer.close();
        const LogTopic topic = inspectLog(scratch_ / "names.mcap").topics.at(0);
        QCOMPARE(topic.name + topic.type, "/a [2J�b c");
        const fs::path cloud = scratch_.write("a.ply", "ply\nformat ascii 1.0\nelement vertex \x1b[2J\n");
        VERIFY_CONTAINS(test::errorOf([&] { readCloud(cloud); }), "has ' [2J' for a count");
    }

    void usersTextStaysTextInExports() {
        Track track{.crs = Crs::fromUserInput("EPSG:32632")};
        for (const char* status : {"=1+1", "]]><b a=\"\">&amp;\x01\xff\xef\xbf\xbf", "@SUM(A1),\"\n-1"})
            track.points.push_back({std::ssize(track.points) * kSecond, Vec3(5e5, 5.2e6, 0.0), {}, {}, status});
        const std::string name = "Latin-1/<i>M\xfcller & 'Söhne'";
        for (const char* extension : {".gpx", ".kml", ".csv", ".geojson"})
            exportTrack(track, scratch_ / (name + extension));
        QCOMPARE(textsIn(scratch_ / (name + ".gpx"), "name"), "<i>M�ller & 'Söhne'");
        QCOMPARE(textsIn(scratch_ / (name + ".gpx"), "type"), "=1+1|]]><b a=\"\">&amp; ��|@SUM(A1),\" -1");
        QCOMPARE(textsIn(scratch_ / (name + ".kml"), "name"), "<i>M�ller & 'Söhne'|=1+1|]]><b a=\"\">&amp; ��");
        QVERIFY(parseJson(readFile(scratch_ / (name + ".geojson")))["features"][0]["properties"]["status"] == "=1+1");
        const std::string table = readFile(scratch_ / (name + ".csv"));
        QVERIFY(std::ranges::count(table, '\n') == 4 && table.find_first_of("=@\"<") == std::string::npos);
    }

    void aNumberThatDoesNotFitIsRefused() {
        QCOMPARE(wholeNumber<int>(parseJson("2e3")), 2000);
        for (const char* text : {"1e300", "4294967297", "-4294967297", "1.5", "\"1\""})
            QVERIFY2(!test::errorOf([&] { wholeNumber<int>(parseJson(text)); }).empty(), text);
        QCOMPARE(parseJson('"' + std::string(99, '[') + "\\\"" + std::string(99, '{') + '"').get<std::string>().size(),
                 199U);
    }

    void aSiteInAnImpossiblePlaceIsRefused() {
        Manifest sound{"LOCAL_CS[]", {0.0, 0.0, 8.0, 8.0}};
        sound.layers["ground"] = {{"ground", {"height"}}, {{"layers/a.tif", "", 1}, {0.0, 8.0, 1.0, 8, 8}}};
        const auto faultWith = [&](const std::function<void(Manifest&, Placement&)>& change) {
            Manifest changed = sound;
            change(changed, changed.layers["ground"].placement);
            return test::errorOf([&] { Manifest::parse(changed.text(), "site"); });
        };
        QCOMPARE(faultWith([](Manifest&, Placement&) {}), "");
        VERIFY_CONTAINS(faultWith([](Manifest& site, Placement&) { site.bounds.east = 1e300; }), "bounds");
        VERIFY_CONTAINS(faultWith([](Manifest& site, Placement&) { site.crs = "other.tif"; }), "not WKT");
        VERIFY_CONTAINS(faultWith([](Manifest&, Placement& layer) { layer.grid.cell = 1e300; }), "grid");
        VERIFY_CONTAINS(faultWith([](Manifest&, Placement& layer) { layer.offset.x() = 1e300; }), "alignment");
        VERIFY_CONTAINS(faultWith([](Manifest&, Placement& layer) { layer.file.name = "layers/../../a"; }), "outside");
    }
};

CAIRN_TEST(BadInputTest)
#include "bad_input_test.moc"
