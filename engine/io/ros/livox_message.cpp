#include "engine/io/ros/ros_messages.hpp"

namespace cairn {

bool isScanType(std::string_view type) {
    return type == kPointCloudType || std::ranges::count(kLivoxTypes, type) > 0;
}

/// The layout is that of CustomMsg.msg and CustomPoint.msg in Livox's ROS drivers.
Scan decodeLivoxScan(const RawMessage& message) {
    constexpr std::size_t kPointBytes = 19;
    constexpr std::uint32_t kLongestSweep = 1'000'000'000;
    CdrReader reader(message);
    Scan scan;
    scan.time = readHeader(reader, message.logTime).time;
    scan.hasIntensity = true;
    reader.read<std::uint64_t>();     // the first point's time, which the stamp repeats
    reader.read<std::uint32_t>();     // the number of points, which the list repeats
    reader.array<std::uint8_t, 4>();  // the lidar's number, and reserve
    const std::size_t count = reader.compoundLength(kPointBytes, kMostScanPoints);
    scan.points.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
        const auto nanoseconds = reader.read<std::uint32_t>();
        const auto [x, y, z] = reader.array<float, 3>();
        const auto [reflectivity, tag, line] = reader.array<std::uint8_t, 3>();
        const Eigen::Vector3f position(x, y, z);
        if (const float range = position.squaredNorm(); !std::isfinite(range) || range == 0.0F) continue;
        scan.points.push_back({position, nanoseconds <= kLongestSweep ? static_cast<float>(nanoseconds * 1e-9) : 0.0F,
                               static_cast<float>(reflectivity)});
    }
    return scan;
}

}  // namespace cairn
