#include <QProcess>

#include "engine/io/cloud/cloud_reader.hpp"

#include "engine/base/random.hpp"
#include "engine/geo/crs.hpp"
#include "engine/io/cloud/cloud_writer.hpp"
#include "engine/io/cloud/input_file.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
using namespace std::string_literals;
namespace fs = std::filesystem;

namespace {

fs::path sample(const std::string& name) {
    return test::sharedPath(name.find('/') == std::string::npos ? "data/map_formats/" + name : "data/" + name);
}

bool same(const CloudPoint& a, const CloudPoint& b) {
    const auto fields = [](const CloudPoint& p) {
        return std::tie(p.position, p.intensity, p.red, p.green, p.blue, p.nir, p.classification, p.withheld);
    };
    return fields(a) == fields(b);
}

template <typename... T>
std::string bytesOf(const T&... values) {
    std::string bytes;
    cloud::append(bytes, values...);
    return bytes;
}

const std::string kPcdHeader =
    "VERSION .7\nFIELDS x y z rgb\nSIZE 4 4 4 4\nTYPE F F F F\nCOUNT 1 1 1 1\nWIDTH 2\nHEIGHT 1\nDATA ";
const std::string kPlyFields =
    "element vertex 2\nproperty float x\nproperty float y\nproperty short z\nproperty uchar red\n"
    "property uchar green\nproperty uchar blue\nelement face 0\nproperty list uchar int vertex_indices\nend_header\n";

/// Each holds (1, 2, -3) and (1, 2, 6), both coloured (10, 20, 30).
std::map<std::string, std::string> smallClouds() {
    const std::uint32_t rgb = 0x0A141E;
    const auto twice = [](auto value) { return "\x03"s + bytesOf(value) + "\x40\x03"; };  // four literals, and a copy
    const std::string lzf = twice(1.0F) + twice(2.0F) + "\x07" + bytesOf(-3.0F, 6.0F) + twice(rgb);
    const std::string bigEndian = "\x3F\x80\0\0\x40\0\0\0"s;
    return {{"ascii PCD", kPcdHeader + "ascii\n1 2 -3 660510\n1 2 6 9.25572e-40\n"},
            {"binary PCD", kPcdHeader + "binary\n" + bytesOf(1.0F, 2.0F, -3.0F, rgb, 1.0F, 2.0F, 6.0F, rgb)},
            {"packed PCD", kPcdHeader + "binary_compressed\n" + bytesOf(static_cast<int>(lzf.size()), 32) + lzf},
            {"ascii PLY", "ply\r\nformat ascii 1.0\r\n" + kPlyFields + "1 2 -3 10 20 30\r\n1 2 6 10 20 30"},
            {"big-endian PLY", "ply\nformat binary_big_endian 1.0\n" + kPlyFields + bigEndian + "\xFF\xFD\x0A\x14\x1E" +
                                   bigEndian + "\0\x06\x0A\x14\x1E"s},
            {"XYZRGB", "1 2 -3 10 20 30\nnan nan nan 0 0 0\n1 2 6 10 20 30\n"},
            {"PTS", "2\n1 2 -3 -900 10 20 30\n1 2 6 -800 10 20 30\n"},
            {"CloudCompare", "//X,Y,Z,R,G,B\n1,2,-3,10,20,30\n1,2,6,10,20,30\n"},
            {"spreadsheet",
             "\xEF\xBB\xBFNorthing;Easting;Elevation "
             "(m);Red;Green;Blue\r\n2,0;1,0;-3,0;10;20;30\r\n2,0;1,0;6,0;10;20;30\r\n"}};
}

}  // namespace

class CloudReaderTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void realFilesGiveTheirStatedValues() {
        REQUIRE_SHARED_DATA();
        struct Case {
            std::string name, format, crs;
            std::uint64_t points, ground;
            double lowest, highest, heightUnit;
        };
        const double usFoot = 1200.0 / 3937.0;
        for (const Case& file :
             std::vector<Case>{{"las12_usfeet.las", "LAS", "EPSG:2903", 23875, 9003, 7077.92, 7139.70, usFoot},
                               {"las12_geographic.las", "LAS", "EPSG:4326", 5380, 0, 39.081, 78.119, 0.0},
                               {"las12_no_crs.laz", "LAZ", "", 17845, 0, 117.31, 135.86, 0.0},
                               {"town_las14.laz", "LAZ", "EPSG:2154", 60653, 22343, 20.72, 39.62, 0.0},
                               {"autzen_thin.copc.laz", "COPC", "EPSG:2991", 1065, 276, 406.59, 586.38, usFoot},
                               {"autzen_utm_binary.pcd", "PCD", "", 1065, 276, 123.93, 178.73, 0.0},
                               {"town_points.xyz", "XYZ", "", 6066, 0, 20.81, 39.09, 0.0},
                               {"sites/autzen_park/lidar.las", "LAS", "NAD_1983_HARN_Lambert_Conformal_Conic", 110000,
                                26107, 406.26, 520.51, 0.0},
                               {"sites/ign_farm/lidar.laz", "LAZ", "EPSG:2154", 697721, 683023, 99.65, 120.42, 0.0}}) {
            QVERIFY2(isCloudFile(sample(file.name)), file.name.c_str());
            const CloudSummary summary = summariseCloud(sample(file.name));
            QCOMPARE(summary.header.format, file.format);
            const std::string crs = summary.header.crs.empty() ? "" : Crs::fromUserInput(summary.header.crs).name();
            QVERIFY2(crs == file.crs, crs.c_str());
            QCOMPARE(summary.points, file.points);
            QCOMPARE(summary.pointsOfClass[asprs::kGround], file.ground);
            VERIFY_NEAR(summary.lowest, file.lowest, 0.006);
            VERIFY_NEAR(summary.highest, file.highest, 0.006);
            VERIFY_NEAR(summary.header.heightUnit.value_or(0.0), file.heightUnit, 1e-9);
        }
        const std::vector<CloudPoint> ply = readCloud(sample("town_binary.ply"));
        QCOMPARE(ply.size(), 15164U);
        VERIFY_BELOW((ply[0].position - Vec3(770550.06, 6277567.19, 21.15)).norm(), 1e-6);
        QVERIFY(!isCloudFile(sample("urban_dsm.tif")) && !isCloudFile(sample("gully_nodata_zero.asc")));
    }

    void geoKeysAloneGiveTheSameCrsAsTheWkt() {
        REQUIRE_SHARED_DATA();
        const test::Scratch scratch;
        for (const std::string name : {"las14_wkt_and_geokeys.las", "sites/autzen_park/lidar.las"}) {
            std::string bytes = readFile(sample(name));
            for (std::size_t at = bytes.find("PROJCS"); at < 10000; at = bytes.find("PROJCS")) bytes[at] = '\0';
            const CloudSummary whole = summariseCloud(sample(name));
            const Crs fromKeys = Crs::fromUserInput(CloudReader::open(scratch.write("keys.las", bytes))->header().crs);
            Vec2 place = whole.bounds.centre();
            fromKeys.transform({&place, 1}, Crs::fromUserInput(whole.header.crs));
            VERIFY_BELOW((place - whole.bounds.centre()).norm() * fromKeys.metresPerUnit(), 0.5);
            VERIFY_NEAR(fromKeys.metresPerUnit(), 0.3048, 1e-6);
        }
    }

    /// The sums are those of the points that LASzip was given.
    void rareLazLayoutsDecode() {
        REQUIRE_SHARED_DATA();
        using Sums = std::array<std::int64_t, 8>;
        for (const auto& [name, expected] : std::map<std::string, Sums>{
                 {"format0", {2622208209992, 4340622795029, -203165686327, 1967746725, 930115, 29408, 0, 0}},
                 {"format3_table_at_end",
                  {-659402426729, 2858746854107, -364009235719, 1976681853, 926895, 29530, 1957277466, 0}},
                 {"format6_channels", {1586603374309, -156134756960, -5119309580024, 1979110886, 7692410, 30211, 0, 0}},
                 {"format8_variable_chunks",
                  {3088695078597, 5710939611300, 4499330665216, 1977713207, 7690843, 30494, 1984398824, 1964127334}}}) {
            const fs::path path = sample("laz_generated/" + name + ".laz");
            Sums sums{};
            for (const CloudPoint& point : readCloud(path)) {
                const Vec3& raw = point.position;
                const Sums own{std::llround(raw.x()),
                               std::llround(raw.y()),
                               std::llround(raw.z()),
                               std::llround(point.intensity),
                               point.classification,
                               point.withheld,
                               point.red,
                               point.nir};
                std::ranges::transform(sums, own, sums.begin(), std::plus());
            }
            QVERIFY2(sums == expected, name.c_str());
        }
    }

    void everyLazPointAgreesWithLazPerf() {
        REQUIRE_SHARED_DATA();
        const fs::path peers = test::sourceFolder() / "tests/peers";
        if (!fs::exists(peers / "node_modules") && !qEnvironmentVariableIsSet("CI"))
            QSKIP("SKIPPED: run npm ci in tests/peers.");
        const test::Scratch scratch;
        for (const std::string name :
             {"las12_no_crs.laz", "autzen_thin.copc.laz", "town_las14.laz", "sites/ign_farm/lidar.laz",
              "laz_generated/format0.laz", "laz_generated/format6_channels.laz"}) {
            const fs::path unpacked = scratch / "unpacked.las";
            QCOMPARE(
                QProcess::execute("node", {(peers / "decode_laz.js").c_str(), sample(name).c_str(), unpacked.c_str()}),
                0);
            QCOMPARE(CloudReader::open(unpacked)->header().format, "LAS");
            QVERIFY2(std::ranges::equal(readCloud(sample(name)), readCloud(unpacked), same), name.c_str());
        }
    }

    void thePlyAndPcdScansHoldTheSamePoints() {
        REQUIRE_SHARED_DATA();
        QVERIFY(std::ranges::equal(readCloud(sample("logs/scans/small_gicp_pair/source.ply")),
                                   readCloud(sample("logs/scans/fast_gicp_pair/251371071.pcd")), same));
    }

    void everyCodingIsToldByItsContent() {
        const test::Scratch scratch;
        for (const auto& [name, content] : smallClouds()) {
            const std::vector<CloudPoint> points = readCloud(scratch.write("cloud.dat", content));
            QVERIFY2(points.size() == 2 && points[0].position == Vec3(1, 2, -3) && points[1].position == Vec3(1, 2, 6),
                     name.c_str());
            for (const CloudPoint& point : points)
                QVERIFY2(point.red == 10 && point.green == 20 && point.blue == 30, name.c_str());
        }
        QVERIFY(isCloudFile(scratch.write("typo.csv", "x,y,z\n1,2,3\n1,two,3\n")));
        VERIFY_CONTAINS(test::errorOf([&] { readCloud(scratch / "typo.csv"); }), "line 3");
        QVERIFY(!isCloudFile(scratch.write("track.csv", "time,x,y,z\n0,1,2,3\n")));
        VERIFY_CONTAINS(test::errorOf([&] { readCloud(scratch.write("a.csv", "p,q,r\n1,2,3\n")); }),
                        "no columns x, y and z");
    }

    void writtenCloudsReadBackWithTheirCrs() {
        const test::Scratch scratch;
        const std::vector<CloudPoint> points{
            {.position = {500000.123, 6632999.987, -4472.671}, .intensity = 7, .red = 0xFF00, .classification = 2},
            {.position = {499000.5, 6633000.001, 12.0}, .blue = 0x1200}};
        for (const auto make : {CloudWriter::las, CloudWriter::ply}) {
            const auto writer = make(scratch / "cloud", Crs::fromUserInput("EPSG:32631").wkt());
            writer->write(std::span(points).first(1));
            writer->write(std::span(points).last(1));
            writer->commit();
            QCOMPARE(Crs::fromUserInput(CloudReader::open(scratch / "cloud")->header().crs).name(), "EPSG:32631");
            const std::vector<CloudPoint> read = readCloud(scratch / "cloud");
            QCOMPARE(read.size(), 2U);
            VERIFY_BELOW(
                (read[0].position - points[0].position).norm() + (read[1].position - points[1].position).norm(), 1e-6);
            QVERIFY(read[0].intensity == 7 && read[0].classification == 2 &&
                    read[1].blue == (make == CloudWriter::las ? 0x1200 : 0x12));
        }
    }

    void aFileThatIsCutShortSaysSo() {
        REQUIRE_SHARED_DATA();
        const test::Scratch scratch;
        for (const std::string name :
             {"las12_usfeet.las", "town_las14.laz", "town_binary.ply", "autzen_utm_binary.pcd"})
            VERIFY_CONTAINS(
                test::errorOf([&] { readCloud(scratch.write(name, readFile(sample(name)).substr(0, 30000))); }),
                "cut short");
    }

    void damageGivesAnErrorOrPointsButNothingElse() {
        REQUIRE_SHARED_DATA();
        std::map<std::string, std::string> files = smallClouds();
        for (const std::string name : {"autzen_thin.copc.laz", "las12_no_crs.laz", "las12_geographic.las"})
            files[name] = readFile(sample(name));
        const test::Scratch scratch;
        Random random(1);
        int refused = 0;
        for (const auto& [name, whole] : files)
            for (std::size_t trial = 0; trial < 60; ++trial) {
                std::string bytes = whole;
                for (int i = 0; i < 2; ++i)
                    bytes[random.bits() % std::min(bytes.size(), std::size_t{120} << trial % 10)] =
                        static_cast<char>(random.bits());
                try {
                    for (const CloudPoint& point : readCloud(scratch.write("damaged", bytes)))
                        QVERIFY(point.position.allFinite());
                } catch (const Error&) {
                    ++refused;
                }
            }
        QVERIFY(refused > 100);
    }
};

CAIRN_TEST(CloudReaderTest)
#include "cloud_reader_test.moc"
