#include "engine/site/cloud/stored_cloud.hpp"

#include <fmt/format.h>

#include <cinttypes>
#include <cstdio>

#include "engine/io/cloud/input_file.hpp"
#include "engine/io/json.hpp"

namespace cairn {
namespace {

constexpr int kVersion = 1;
constexpr double kSteps = 65536.0;  // across a tile

struct PackedVoxel {
    std::uint16_t x;
    std::uint16_t y;
    float z;
    std::array<std::int8_t, 3> normal;
    std::uint8_t roughness;  // centimetres
    std::array<std::uint8_t, 3> colour;
    VoxelKind kind;
};
static_assert(sizeof(PackedVoxel) == 16);

Error damaged(const Site& site) {
    return {site.path().string(), "its stored cloud is damaged", "build the site again"};
}

Bounds shifted(const Bounds& bounds, const Vec3& by) {
    return {bounds.west + by.x(), bounds.south + by.y(), bounds.east + by.x(), bounds.north + by.y()};
}

void addTile(const Site& site, const std::string& bytes, const Vec3& corner, double side, const Bounds& window,
             VoxelPrior& prior) {
    if (bytes.size() % sizeof(PackedVoxel) != 0) throw damaged(site);
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(PackedVoxel)) {
        const auto packed = cloud::load<PackedVoxel>(&bytes[at]);
        if (!(std::abs(packed.z) < 1e6F) || packed.kind > VoxelKind::Wall) throw damaged(site);
        const Vec3 place = corner + Vec3((packed.x + 0.5) * side / kSteps, (packed.y + 0.5) * side / kSteps, packed.z);
        if (!window.contains(place.head<2>())) continue;
        if (prior.voxels.empty()) prior.origin.z() = std::round(place.z());
        prior.voxels.push_back({(place - prior.origin).cast<float>(),
                                Eigen::Vector3f(packed.normal[0], packed.normal[1], packed.normal[2]).normalized(),
                                static_cast<float>(packed.roughness) / 100.0F, packed.colour, packed.kind});
    }
}

}  // namespace

std::string cloud::encodeIndex(const StoredCloudInfo& info) {
    const Bounds& bounds = info.bounds;
    return nlohmann::json{{"version", kVersion},
                          {"follows", info.followedLayer},
                          {"voxel", info.voxel},
                          {"tile", info.tile},
                          {"ground_density", info.groundDensity},
                          {"voxels", info.voxels},
                          {"bounds", {bounds.west, bounds.south, bounds.east, bounds.north}}}
        .dump(2);
}

std::string cloud::tileName(std::int64_t east, std::int64_t north) {
    return fmt::format("cloud/{}_{}.voxels", east, north);
}

std::string cloud::encodeTile(std::span<const Voxel> voxels, double side) {
    const auto step = [&](float along) {
        return static_cast<std::uint16_t>(std::clamp(along / side * kSteps, 0.0, kSteps - 1.0));
    };
    const auto part = [](float share) { return static_cast<std::int8_t>(std::lround(127.0F * share)); };
    std::string bytes;
    for (const auto& [position, normal, roughness, colour, kind] : voxels)
        append(bytes, PackedVoxel{step(position.x()),
                                  step(position.y()),
                                  position.z(),
                                  {part(normal.x()), part(normal.y()), part(normal.z())},
                                  static_cast<std::uint8_t>(std::lround(std::min(100.0F * roughness, 255.0F))),
                                  colour,
                                  kind});
    return bytes;
}

std::optional<StoredCloudInfo> storedCloudInfo(const Site& site) {
    const std::optional<std::string> text = site.attachment(cloud::kIndexName);
    if (!text) return std::nullopt;
    StoredCloudInfo info;
    try {
        const nlohmann::json index = parseJson(*text);
        if (index.at("version") > kVersion)
            throw Error(site.path().string(), "its stored cloud was written by a newer Cairn", "upgrade Cairn");
        const auto edges = index.at("bounds").get<std::array<double, 4>>();
        info = {.followedLayer = index.at("follows"),
                .voxel = index.at("voxel"),
                .tile = index.at("tile"),
                .groundDensity = index.at("ground_density"),
                .voxels = wholeNumber<std::uint64_t>(index.at("voxels")),
                .bounds = {edges[0], edges[1], edges[2], edges[3]}};
    } catch (const nlohmann::json::exception&) {
        throw damaged(site);
    }
    if (!(info.voxel >= 0.01 && info.tile >= 1.0 && info.voxel <= info.tile && info.tile < 1e6)) throw damaged(site);
    if (const auto layer = site.layer(info.followedLayer)) info.offset = layer->info().offset;
    info.bounds = shifted(info.bounds, info.offset);
    return info;
}

std::optional<Bounds> storedCloudTileBounds(const StoredCloudInfo& info, const std::string& attachmentName) {
    std::int64_t east = 0;
    std::int64_t north = 0;
    if (std::sscanf(attachmentName.c_str(), "cloud/%15" SCNd64 "_%15" SCNd64, &east, &north) != 2) return std::nullopt;
    const Vec2 centre = info.tile * Vec2(static_cast<double>(east) + 0.5, static_cast<double>(north) + 0.5);
    return shifted(Bounds::around(centre, info.tile / 2.0), info.offset);
}

VoxelPrior VoxelPrior::readStored(const Site& site, const Bounds& window) {
    VoxelPrior prior;
    const std::optional<StoredCloudInfo> info = storedCloudInfo(site);
    if (!info) return prior;
    prior.spacing = info->voxel;
    const Bounds held =
        shifted(window.intersection(info->bounds).intersection(site.bounds().grown(info->tile)), -info->offset);
    if (held.empty()) return prior;
    prior.origin.head<2>() = held.centre().array().round();
    const auto tile = [&](double along) { return static_cast<std::int64_t>(std::floor(along / info->tile)); };
    for (std::int64_t north = tile(held.south); north <= tile(held.north); ++north)
        for (std::int64_t east = tile(held.west); east <= tile(held.east); ++east) {
            const Vec3 corner =
                info->tile * Vec3(static_cast<double>(east), static_cast<double>(north), 0.0) + info->offset;
            if (const auto bytes = site.attachment(cloud::tileName(east, north)))
                addTile(site, *bytes, corner, info->tile, window, prior);
        }
    return prior;
}

}  // namespace cairn
