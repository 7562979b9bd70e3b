#include <fmt/format.h>
#include <openssl/evp.h>

#include <nlohmann/json.hpp>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "engine/base/files.hpp"
#include "engine/base/writing.hpp"
#include "engine/site/mesh.hpp"
#include "engine/site/raster/bands.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::json;

static_assert(std::endian::native == std::endian::little, "glTF and our PLY are little-endian");

template <typename... Values>
void append(std::string& bytes, const Values&... values) {
    (bytes.append(reinterpret_cast<const char*>(&values), sizeof(values)), ...);
}

void padToFour(std::string& bytes, char filler) {
    bytes.append((4 - bytes.size() % 4) % 4, filler);
}

std::string textureAsJpeg(const Mesh& mesh) {
    cv::Mat bgr;
    cv::cvtColor(cv::Mat(mesh.texture).reshape(3, mesh.textureGrid.rows), bgr, cv::COLOR_RGB2BGR);
    std::vector<std::uint8_t> jpeg;
    cv::imencode(".jpg", bgr, jpeg, {cv::IMWRITE_JPEG_QUALITY, 92});
    return {jpeg.begin(), jpeg.end()};
}

/// OBJ and PLY name their companions in a line that a space would break.
fs::path companionOf(const fs::path& path, const std::string& ending) {
    std::string stem = path.stem().string();
    std::ranges::replace(stem, ' ', '_');
    return path.parent_path() / (stem + ending);
}

fs::path textureBeside(const fs::path& path) {
    return companionOf(path, "_texture.jpg");
}

/// glTF 2.0, whose axes are east, up and south.
class Gltf {
public:
    Gltf(const Mesh& mesh, const Crs& crs) {
        json_ =
            Json::parse(R"({"asset": {"version": "2.0", "generator": "Cairn"}, "scene": 0, "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0, "name": "terrain"}], "meshes": [{"primitives": [{"material": 0}]}],
            "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}}]})");
        json_["asset"]["extras"] = {{"crs", crs.name()},
                                    {"crs_wkt", crs.wkt()},
                                    {"origin", {mesh.origin.x(), mesh.origin.y(), mesh.origin.z()}}};
        addGeometry(mesh);
        if (!mesh.texture.empty()) addTexture(mesh);
        json_["buffers"][0]["byteLength"] = buffer_.size();
    }

    std::string asText() {
        std::string base64(4 * ((buffer_.size() + 2) / 3) + 1, '\0');
        EVP_EncodeBlock(reinterpret_cast<unsigned char*>(base64.data()),
                        reinterpret_cast<const unsigned char*>(buffer_.data()), static_cast<int>(buffer_.size()));
        base64.pop_back();
        json_["buffers"][0]["uri"] = "data:application/octet-stream;base64," + base64;
        return json_.dump();
    }

    std::string asBinary() const {
        std::string text = json_.dump();
        padToFour(text, ' ');
        const auto length = [](std::size_t size) { return static_cast<std::uint32_t>(size); };
        std::string bytes = "glTF";
        append(bytes, std::uint32_t{2}, length(28 + text.size() + buffer_.size()), length(text.size()));
        bytes.append("JSON").append(text);
        append(bytes, length(buffer_.size()), "BIN");  // the terminator is part of the chunk's type
        return bytes.append(buffer_);
    }

private:
    static constexpr int kUnsignedInt = 5125;
    static constexpr int kFloat = 5126;
    static constexpr int kVertexData = 34962;
    static constexpr int kIndexData = 34963;
    static constexpr int kClampToEdge = 33071;

    Json& primitive() { return json_["meshes"][0]["primitives"][0]; }

    std::size_t addView(const std::string& bytes) {
        json_["bufferViews"].push_back({{"buffer", 0}, {"byteOffset", buffer_.size()}, {"byteLength", bytes.size()}});
        padToFour(buffer_ += bytes, '\0');
        return json_["bufferViews"].size() - 1;
    }

    std::size_t addAccessor(const std::string& bytes, int component, const char* type, std::size_t count) {
        json_["accessors"].push_back(
            {{"bufferView", addView(bytes)}, {"componentType", component}, {"type", type}, {"count", count}});
        json_["bufferViews"].back()["target"] = component == kFloat ? kVertexData : kIndexData;
        return json_["accessors"].size() - 1;
    }

    void addGeometry(const Mesh& mesh) {
        std::string bytes;
        Eigen::AlignedBox3f box;
        for (const Eigen::Vector3f& vertex : mesh.vertices) {
            box.extend(Eigen::Vector3f(vertex.x(), vertex.z(), -vertex.y()));
            append(bytes, vertex.x(), vertex.z(), -vertex.y());
        }
        primitive()["attributes"]["POSITION"] = addAccessor(bytes, kFloat, "VEC3", mesh.vertices.size());
        json_["accessors"].back()["min"] = {box.min().x(), box.min().y(), box.min().z()};
        json_["accessors"].back()["max"] = {box.max().x(), box.max().y(), box.max().z()};
        bytes.clear();
        for (const auto& triangle : mesh.triangles) append(bytes, triangle);
        primitive()["indices"] = addAccessor(bytes, kUnsignedInt, "SCALAR", 3 * mesh.triangles.size());
    }

    void addTexture(const Mesh& mesh) {
        std::string bytes;
        for (const Eigen::Vector3f& vertex : mesh.vertices) {
            const Eigen::Vector2f at = mesh.textureCoordinate(vertex);
            append(bytes, at.x(), at.y());
        }
        primitive()["attributes"]["TEXCOORD_0"] = addAccessor(bytes, kFloat, "VEC2", mesh.vertices.size());
        json_["images"][0] = {{"bufferView", addView(textureAsJpeg(mesh))}, {"mimeType", "image/jpeg"}};
        json_["samplers"][0] = {{"wrapS", kClampToEdge}, {"wrapT", kClampToEdge}};
        json_["textures"][0] = {{"source", 0}, {"sampler", 0}};
        json_["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["index"] = 0;
    }

    Json json_;
    std::string buffer_;
};

/// Its readers hold floats, so the vertices stay relative to the origin.
std::string asObj(const Mesh& mesh, const Crs& crs, const fs::path& path) {
    const bool textured = !mesh.texture.empty();
    std::string text =
        fmt::format("# crs {}\n# origin {} {} {}\n", crs.name(), mesh.origin.x(), mesh.origin.y(), mesh.origin.z());
    const auto out = std::back_inserter(text);
    if (textured) fmt::format_to(out, "mtllib {}\nusemtl terrain\n", companionOf(path, ".mtl").filename().string());
    for (const Eigen::Vector3f& vertex : mesh.vertices) {
        fmt::format_to(out, "v {} {} {}\n", vertex.x(), vertex.y(), vertex.z());
        if (!textured) continue;
        const Eigen::Vector2f at = mesh.textureCoordinate(vertex);
        fmt::format_to(out, "vt {} {}\n", at.x(), 1.0F - at.y());
    }
    const char* face = textured ? "f {0}/{0} {1}/{1} {2}/{2}\n" : "f {} {} {}\n";
    for (const auto& [a, b, c] : mesh.triangles) fmt::format_to(out, fmt::runtime(face), a + 1, b + 1, c + 1);
    return text;
}

/// With doubles in the site's CRS, so that it lies where the clouds do.
std::string asPly(const Mesh& mesh, const Crs& crs, const fs::path& path) {
    const bool textured = !mesh.texture.empty();
    std::string bytes = fmt::format("ply\nformat binary_little_endian 1.0\ncomment crs {}\n", crs.name());
    if (textured) bytes += fmt::format("comment TextureFile {}\n", textureBeside(path).filename().string());
    bytes += fmt::format("element vertex {}\nproperty double x\nproperty double y\nproperty double z\n",
                         mesh.vertices.size());
    if (textured)
        bytes +=
            "property uchar red\nproperty uchar green\nproperty uchar blue\n"
            "property float texture_u\nproperty float texture_v\n";
    bytes +=
        fmt::format("element face {}\nproperty list uchar uint vertex_indices\nend_header\n", mesh.triangles.size());

    const Grid& grid = mesh.textureGrid;
    for (const Eigen::Vector3f& vertex : mesh.vertices) {
        const Vec3 place = mesh.origin + vertex.cast<double>();
        append(bytes, place.x(), place.y(), place.z());
        if (!textured) continue;
        const Eigen::Vector2f at = mesh.textureCoordinate(vertex);
        const auto cellOf = [](double share, int count) {
            return std::clamp(static_cast<int>(share * count), 0, count - 1);
        };
        const std::uint8_t* colour =
            &mesh.texture[3 * grid.index(cellOf(at.x(), grid.columns), cellOf(at.y(), grid.rows))];
        append(bytes, colour[0], colour[1], colour[2], at.x(), 1.0F - at.y());
    }
    for (const auto& triangle : mesh.triangles) append(bytes, std::uint8_t{3}, triangle);
    return bytes;
}

}  // namespace

void exportMesh(const Mesh& mesh, const Crs& crs, const fs::path& path) {
    const std::string format = lettersOf(path.extension().string());
    if (format == "glb") return writeFile(path, Gltf(mesh, crs).asBinary());
    if (format == "gltf") return writeFile(path, Gltf(mesh, crs).asText());
    if (format != "obj" && format != "ply")
        throw UsageError(path.string(), "its ending names no format of mesh", "end it in .glb, .gltf, .obj or .ply");

    std::vector<FileContent> files;
    if (!mesh.texture.empty()) files.push_back({textureBeside(path), textureAsJpeg(mesh)});
    if (!mesh.texture.empty() && format == "obj")
        files.push_back({companionOf(path, ".mtl"), fmt::format("newmtl terrain\nKd 1 1 1\nmap_Kd {}\n",
                                                                textureBeside(path).filename().string())});
    files.push_back({path, format == "obj" ? asObj(mesh, crs, path) : asPly(mesh, crs, path)});
    writeFiles(files);
}

}  // namespace cairn
