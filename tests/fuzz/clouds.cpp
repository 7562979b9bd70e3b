#include "engine/base/random.hpp"
#include "engine/geo/crs.hpp"
#include "engine/io/cloud/cloud_writer.hpp"
#include "engine/io/cloud/las_record.hpp"
#include "engine/io/cloud/laz_arithmetic.hpp"
#include "tests/fuzz/fuzz.hpp"

namespace cairn::fuzz {
namespace {

using cloud::append;
using U16 = std::uint16_t;
using U32 = std::uint32_t;

void readPoints(std::string_view input) {
    const std::filesystem::path path = scratchFile(input);
    isCloudFile(path);
    const auto reader = CloudReader::open(path);
    // Cairn streams a cloud, so a small LAZ file may rightly take long; its first batches show all that it can.
    std::vector<CloudPoint> points;
    for (int batch = 0; batch < 3 && reader->read(points); ++batch)
        for (const CloudPoint& point : points) require(point.position.allFinite(), "a point is not finite");
}

template <typename Open>
std::string written(Open open, const std::string& wkt) {
    const std::unique_ptr<CloudWriter> writer = open(scratchPath("seed"), wkt);
    writer->write(std::vector<CloudPoint>(3, {{500'000.0, 5'200'000.0, 400.0}, 9.0F, 100, 200, 300}));
    writer->commit();
    return readFile(scratchPath("seed"));
}

std::string utm() {
    return Crs::fromUserInput("EPSG:32632").wkt();
}

template <typename... Values>
void overwrite(std::string& bytes, std::size_t at, Values... values) {
    std::string part;
    append(part, values...);
    bytes.replace(at, part.size(), part);
}

/// Our writer's header, with one record of variable length after it.
std::string headerWith(std::string user, U16 id, const std::string& payload) {
    std::string bytes = written(CloudWriter::las, "").substr(0, 375) + std::string(2, '\0');
    user.resize(16);
    append(bytes += user, id, static_cast<U16>(payload.size()));
    bytes += std::string(32, '\0') + payload;
    overwrite(bytes, 96, static_cast<U32>(bytes.size()), U32{1});
    return bytes;
}

Seeds lasSeeds() {
    std::string keys;
    append(keys, std::array<U16, 16>{1, 1, 0, 3, 3072, 0, 1, 32632, 4096, 0, 1, 5103, 4099, 0, 1, 9002});
    return {written(CloudWriter::las, ""), written(CloudWriter::las, utm()),
            headerWith("LASF_Projection", 34735, keys) + std::string(3 * 36, '\1')};
}

std::string noise(Random& random, std::size_t count) {
    std::string bytes;
    while (bytes.size() < count) bytes += static_cast<char>(random.bits() % 255);
    return bytes;
}

std::string compressorRecord(const cloud::LasFormat& format) {
    using Item = std::array<U16, 3>;  // type, size and version
    const bool layered = format.extended();
    std::vector<Item> items = layered ? std::vector<Item>{{10, 30, 3}} : std::vector<Item>{{6, 20, 2}};
    if (format.number == 3) items.insert(items.end(), {{7, 8, 2}, {8, 6, 2}});
    if (format.number == 8) items.push_back({12, 8, 3});
    items.push_back(layered ? Item{14, 1, 3} : Item{0, 1, 2});
    std::string record(34, '\0');
    overwrite(record, 0, static_cast<U16>(layered ? 3 : 2));
    overwrite(record, 12, U32{50'000});
    overwrite(record, 32, static_cast<U16>(items.size()));
    for (const Item& item : items) append(record, item);
    return record;
}

/// Cairn writes no LAZ, but an arithmetic decoder makes points of nearly any bytes, and a length of its table.
std::string noisyLaz(unsigned number, Random& random) {
    constexpr U32 kLayerBytes = 100;
    cloud::LasFormat format{number};
    format.recordLength = format.shortestRecord() + 1;
    std::string table;
    U32 chunkBytes = 0;
    while (chunkBytes < 1400 || chunkBytes > 1600) {
        table = noise(random, 16);
        laz::Stream stream(table);
        chunkBytes = laz::Integers<32, 2>().read(stream, 0, 1);
    }
    std::string chunk = noise(random, chunkBytes);
    for (std::size_t layer = 0; format.extended() && layer < 12; ++layer)
        overwrite(chunk, format.recordLength + 4 + 4 * layer, kLayerBytes);

    std::string bytes = headerWith("laszip encoded", 22204, compressorRecord(format));
    overwrite(bytes, 104, static_cast<std::uint8_t>(128 + number), static_cast<U16>(format.recordLength));
    overwrite(bytes, 247, std::uint64_t{8});
    append(bytes, std::uint64_t{bytes.size() + 8 + chunk.size()});
    append(bytes += chunk, U32{0}, U32{1});
    return bytes + table;
}

std::string lazSeed(unsigned number) {
    Random random(number);
    for (int attempt = 1;; ++attempt) {
        try {
            std::string seed = noisyLaz(number, random);
            readPoints(seed);
            return seed;
        } catch (const Error&) {
            if (attempt == 100) throw;
        }
    }
}

Seeds lazSeeds() {
    return {lazSeed(0), lazSeed(3), lazSeed(6), lazSeed(8)};
}

Seeds plySeeds() {
    const std::string elements =
        " 1.0\nelement camera 1\nproperty uchar a\nelement vertex 1\nproperty float x\nproperty short y\nproperty "
        "double z\n"
        "property float red\nelement face 0\nproperty list uchar int i\nend_header\n";
    return {written(CloudWriter::ply, ""), written(CloudWriter::ply, utm()),
            "ply\nformat ascii" + elements + "7\n1.5 2 3 0.5\n",
            "ply\nformat binary_big_endian" + elements + std::string(19, '\1')};
}

Seeds pcdSeeds() {
    const std::string header =
        "# .PCD v0.7\nFIELDS x y z rgb i\nSIZE 4 4 4 4 1\nTYPE F F F F U\nCOUNT 1 1 1 1 2\nWIDTH 2\nHEIGHT 1\nPOINTS "
        "2\nDATA ";
    std::string planes;  // four literal bytes, then a copy of 32
    append(planes, U32{8}, U32{36}, std::array<std::uint8_t, 8>{3, 0, 0, 128, 63, 224, 23, 3});
    return {header + "ascii\n1 2 3 4.2e-38 5 6\nnan 2 3 255 5 6\n", header + "binary\n" + std::string(36, '\1'),
            header + "binary_compressed\n" + planes};
}

Seeds textSeeds() {
    return {"1.5 2 3 40 10 20 30\n2.5 2 3 41 10 20 30\n", "Easting;Northing;Height (ft);class;red\n1,5;2;3;2;0,5\n"};
}

const bool kRegistered = registerTargets({{"las", {readPoints, lasSeeds}},
                                          {"laz", {readPoints, lazSeeds}},
                                          {"ply", {readPoints, plySeeds}},
                                          {"pcd", {readPoints, pcdSeeds}},
                                          {"xyz", {readPoints, textSeeds}}});

}  // namespace
}  // namespace cairn::fuzz
