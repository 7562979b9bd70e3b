#include <QProcess>
#include <nlohmann/json.hpp>
#include <sstream>

#include "engine/io/cloud/cloud_reader.hpp"
#include "engine/site/mesh.hpp"
#include "engine/site/tiles.hpp"
#include "tests/engine/site/map_fixtures.hpp"

using namespace cairn;
using namespace cairn::test;

namespace {

double cross(const Vec2& a, const Vec2& b) {
    return a.x() * b.y() - a.y() * b.x();
}

/// What a mesh comes to, worked out from its vertices and triangles alone.
struct Measured {
    Raster heights;  // at the centres of the cells that it covers
    double area = 0.0;
    double rim = 0.0;  // the length of the edges that only one triangle has

    Measured(const Mesh& mesh, const Grid& grid) : heights(grid) {
        std::map<std::pair<std::uint32_t, std::uint32_t>, int> uses;
        const auto placeOf = [&](std::uint32_t vertex) -> Vec3 {
            return mesh.origin + mesh.vertices[vertex].cast<double>();
        };
        for (const auto& corners : mesh.triangles) {
            cover(placeOf(corners[0]), placeOf(corners[1]), placeOf(corners[2]));
            for (std::size_t i = 0; i < 3; ++i) ++uses[std::minmax(corners[i], corners[(i + 1) % 3])];
        }
        for (const auto& [edge, count] : uses)
            if (count == 1) rim += (placeOf(edge.first) - placeOf(edge.second)).head<2>().norm();
    }

    void cover(const Vec3& a, const Vec3& b, const Vec3& c) {
        const double twice = cross((b - a).head<2>(), (c - a).head<2>());
        area += twice / 2.0;
        Bounds box;
        for (const Vec3& corner : {a, b, c}) box.include(corner.head<2>());
        const Grid cells = cellsTouching(heights.grid, box);
        const Eigen::Vector2i first = cornerIn(heights.grid, cells);
        for (int row = 0; row < cells.rows; ++row) {
            for (int column = 0; column < cells.columns; ++column) {
                const Vec2 offset = cells.centreOf(column, row) - a.head<2>();
                const double toB = cross(offset, (c - a).head<2>()) / twice;
                const double toC = cross((b - a).head<2>(), offset) / twice;
                if (std::min({toB, toC, 1.0 - toB - toC}) < -1e-6) continue;
                heights.at(first.x() + column, first.y() + row) =
                    static_cast<float>((a + toB * (b - a) + toC * (c - a)).z());
            }
        }
    }
};

/// Infinite if only one of the two has a height in some cell.
double largestGap(const Raster& one, const Raster& other) {
    double worst = 0.0;
    for (std::size_t cell = 0; cell < one.values.size(); ++cell) {
        if (std::isnan(one.values[cell]) != std::isnan(other.values[cell]))
            return std::numeric_limits<double>::infinity();
        worst = std::fmax(worst, std::abs(one.values[cell] - other.values[cell]));
    }
    return worst;
}

/// A mesh file as the Open Asset Import Library reads it, and passes it on as OBJ.
struct Imported {
    std::vector<Vec3> places;
    std::vector<Vec2> textureCoordinates;
    std::vector<std::pair<std::size_t, std::size_t>> corners;  // into those two, three to a triangle
    std::string material;

    explicit Imported(const std::filesystem::path& file) {
        const std::string copy = file.string() + "-copy";
        QProcess assimp;
        assimp.start("assimp", {"export", file.c_str(), (copy + ".obj").c_str()});
        if (!assimp.waitForFinished() || assimp.exitCode() != 0) return;
        material = readFile(copy + ".mtl");
        std::istringstream words(readFile(copy + ".obj"));
        for (std::string word; words >> word;) {
            if (word == "v") words >> places.emplace_back().x() >> places.back().y() >> places.back().z();
            if (word == "vt") words >> textureCoordinates.emplace_back().x() >> textureCoordinates.back().y();
            for (std::string corner; word == "f" && words.peek() != '\n' && words >> corner;)
                corners.emplace_back(std::stoul(corner) - 1, std::stoul(corner.substr(corner.find('/') + 1)) - 1);
        }
    }
};

}  // namespace

class SiteMeshTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theMountainKeepsItsBoundWithoutCracks() {
        REQUIRE_SHARED_DATA();
        const Scratch scratch;
        const Site site = buildSite(
            {.sources = {{siteFile("sertig_mountain/dem.tif"), SourceRole::Dem}}, .output = scratch / "site"});
        const Raster ground = site.layer(kGroundLayer)->read(site.bounds());
        std::size_t triangles = 2 * ground.grid.size();
        for (const double bound : {0.25, 1.0, 5.0}) {
            const Mesh mesh = meshSite(site, {.maxError = bound});
            const Measured measured(mesh, ground.grid);
            VERIFY_BELOW(largestGap(measured.heights, ground), bound + 0.001);
            VERIFY_NEAR(largestGap(measured.heights, ground), mesh.error, 0.001);
            VERIFY_NEAR(measured.area, 1710.0 * 1230.0, 0.01);
            VERIFY_NEAR(measured.rim, 2.0 * (1710.0 + 1230.0), 0.01);
            QVERIFY(mesh.triangles.size() < std::exchange(triangles, mesh.triangles.size()));
        }
    }

    void holesStayHolesAndPlanesStayCoarse() {
        Raster slope =
            rasterOf(partOf(kHillGrid, 0, 0, 129, 129), [](const Vec2& at) { return (at.x() - kHillGrid.west) / 4.0; });
        QCOMPARE(meshHeights(slope, 0.01).triangles.size(), 2U);
        slope.at(77, 31) = kNoValue;
        for (int row = 60; row < 90; ++row) std::fill_n(&slope.at(20, row), 35, kNoValue);
        const Mesh mesh = meshHeights(slope, 0.01);
        VERIFY_BELOW(largestGap(Measured(mesh, slope.grid).heights, slope), 0.01);
        VERIFY_BELOW(static_cast<double>(mesh.triangles.size()), 2000.0);
        QVERIFY(meshHeights(Raster(slope.grid), 0.01).triangles.empty());
    }

    void theTextureLiesOnTheGroundThatItShows() {
        const Scratch scratch;
        const Mesh mesh = meshSite(hillSite(scratch / "site"), {.textureSide = 400});
        QVERIFY(mesh.textureGrid.columns <= 400);
        for (const Eigen::Vector3f& vertex : mesh.vertices) {
            VERIFY_BELOW(vertex.norm(), 400.0);  // floats are relative to a nearby origin
            const Vec2 at = mesh.textureCoordinate(vertex).cast<double>();
            const std::size_t cell = mesh.textureGrid.index(static_cast<int>(at.x() * mesh.textureGrid.columns),
                                                            static_cast<int>(at.y() * mesh.textureGrid.rows));
            VERIFY_NEAR(mesh.texture[3 * cell], 10.0 * (mesh.origin.z() + vertex.z() - 790.0), 4.0);
        }
    }

    void exportsHoldTheWholeMeshAndItsPlace() {
        const Scratch scratch;
        const Mesh mesh = meshSite(hillSite(scratch / "site"), {.maxError = 0.5});
        for (const std::string name : {"a.glb", "a.gltf", "a b.obj", "a.ply"})
            exportMesh(mesh, utm32(), scratch / name);

        const std::vector<CloudPoint> points = readCloud(scratch / "a.ply");
        QCOMPARE(points.size(), mesh.vertices.size());
        QCOMPARE(points.back().position, Vec3(mesh.origin + mesh.vertices.back().cast<double>()));

        const auto gltf = nlohmann::json::parse(readFile(scratch / "a.gltf"));
        QVERIFY(gltf["asset"]["extras"]["origin"][1] == mesh.origin.y() &&
                gltf["asset"]["extras"]["crs"] == "EPSG:32632");
        QVERIFY(gltf["accessors"][1]["count"] == 3 * mesh.triangles.size() && gltf["images"].size() == 1);
        const std::string glb = readFile(scratch / "a.glb");
        std::uint32_t length = 0;
        std::memcpy(&length, &glb[8], sizeof(length));
        QCOMPARE(length, glb.size());

        VERIFY_CONTAINS(readFile(scratch / "a b.obj").substr(0, 200), "mtllib a_b.mtl");
        VERIFY_CONTAINS(readFile(scratch / "a_b.mtl"), "map_Kd a_b_texture.jpg");
        QVERIFY(readFile(scratch / "a_b_texture.jpg").starts_with("\xFF\xD8"));
        VERIFY_CONTAINS(errorOf([&] { exportMesh(mesh, utm32(), scratch / "a.stl"); }), "end it in .glb");
    }

    void assimpReadsEveryFormat() {
        const Scratch scratch;
        const Mesh mesh = meshSite(hillSite(scratch / "site"), {.maxError = 0.5});
        const Bounds pictured = mesh.textureGrid.bounds();
        for (const std::string name : {"a.glb", "a.gltf", "a b.obj", "a.ply"}) {
            exportMesh(mesh, utm32(), scratch / name);
            const Imported read(scratch / name);
            QCOMPARE(read.corners.size(), 3 * mesh.triangles.size());
            VERIFY_CONTAINS(read.material, "map_Kd");
            // It holds floats, and so rounds a PLY's northings to half a metre.
            const bool absolute = name.ends_with("ply");
            std::vector<Vec3> triangle;
            for (const auto& [vertex, coordinate] : read.corners) {
                Vec3 place = read.places.at(vertex);
                if (name.starts_with("a.gl")) place = Vec3(place.x(), -place.z(), place.y());
                if (!absolute) place += mesh.origin;
                VERIFY_NEAR(place.z(), hillHeight(place.head<2>()), absolute ? 0.1 : 0.001);
                const Vec2 share = read.textureCoordinates.at(coordinate);
                const Vec2 shown(pictured.west + share.x() * pictured.width(),
                                 pictured.south + share.y() * pictured.height());
                VERIFY_BELOW((shown - place.head<2>()).norm(), absolute ? 0.3 : 0.001);
                triangle.push_back(place);
                if (triangle.size() < 3) continue;
                QVERIFY(cross((triangle[1] - triangle[0]).head<2>(), (triangle[2] - triangle[0]).head<2>()) > 0.0);
                triangle.clear();
            }
        }
    }
};

CAIRN_TEST(SiteMeshTest)
#include "site_mesh_test.moc"
