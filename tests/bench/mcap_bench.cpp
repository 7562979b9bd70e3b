#include <benchmark/benchmark.h>
#include <unistd.h>
#include <zstd.h>

#include "engine/base/random.hpp"
#include "engine/io/containers/chunk_input.hpp"
#include "engine/io/containers/mcap_format.hpp"
#include "engine/io/log.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "tests/bench/table.hpp"

// Reading a zstd MCAP against decompressing its chunks alone.
namespace {

using namespace cairn;
namespace fs = std::filesystem;

/// Two minutes of a 100 Hz IMU, 50 Hz wheels and a 10 Hz lidar of 4,000 coloured points.
class Recording {
public:
    Recording() {
        Random random(1);
        McapWriter writer(path);
        for (Time tick = 0; tick < 12'000; ++tick) {
            const Time time = 1'750'000'000 * kSecond + tick * 10 * kMillisecond;
            ImuSample imu;
            imu.time = time;
            imu.angularVelocity = Vec3(random.normal(), random.normal(), random.normal());
            imu.acceleration = Vec3(random.normal(), random.normal(), 9.8 + random.normal());
            writer.write({"/imu", kImuType, "cdr", time, encodeImu(imu, "imu")});
            if (tick % 2 == 0)
                writer.write({"/joints", kJointStateType, "cdr", time,
                              encodeJointState({time, {"left", "right"}, {}, {random.normal(), random.normal()}})});
            if (tick % 10 == 0)
                writer.write(
                    {"/points", kPointCloudType, "cdr", time, encodePointCloud(scanAt(time, random), "lidar")});
        }
    }
    ~Recording() { fs::remove(path); }

    const fs::path path = fs::temp_directory_path() / ("cairn-bench-" + std::to_string(::getpid()) + ".mcap");

private:
    static Scan scanAt(Time time, Random& random) {
        Scan scan{time, 0, std::vector<ScanPoint>(4000), false, false};
        for (ScanPoint& point : scan.points) {
            point.position = Vec3(random.normal(8.0), random.normal(8.0), random.normal(0.3) - 1.8).cast<float>();
            point.red = point.green = point.blue = static_cast<std::uint8_t>(random.uniform(60.0, 120.0));
            point.coloured = true;
        }
        return scan;
    }
};

const fs::path& recording() {
    static const Recording kRecording;
    return kRecording.path;
}

/// Returns the bytes that the chunks hold. It checks nothing and looks at no message.
std::uint64_t decompressChunks(const fs::path& path) {
    FileWindow file(path);
    const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), &ZSTD_freeDCtx);
    ScratchBuffer buffer;
    std::uint64_t total = 0;
    for (std::uint64_t at = mcap::kMagic.size(); at + mcap::kMagic.size() < file.size();) {
        CdrReader header = CdrReader::packed(file.view(at, mcap::kRecordHeaderBytes));
        const mcap::Opcode opcode{header.read<std::uint8_t>()};
        const auto length = header.read<std::uint64_t>();
        at += mcap::kRecordHeaderBytes + length;
        if (opcode != mcap::Opcode::Chunk) continue;
        CdrReader chunk = CdrReader::packed(file.view(at - length, length));
        const std::span<std::uint8_t> out = buffer.reserve(chunk.array<std::uint64_t, 3>()[2]);
        chunk.read<std::uint32_t>();
        chunk.string();
        const ByteView packed = chunk.take(chunk.read<std::uint64_t>());
        total += ZSTD_decompressDCtx(context.get(), out.data(), out.size(), packed.data(), packed.size());
    }
    return total;
}

std::uint64_t readMessages(const fs::path& path) {
    std::uint64_t total = 0;
    for (const auto reader = openMessages(path); const std::optional<RawMessage> message = reader->next();)
        total += mcap::kRecordHeaderBytes + mcap::kMessageHeaderBytes + message->bytes.size();
    return total;
}

std::uint64_t readMeasurements(const fs::path& path) {
    Vehicle vehicle;
    vehicle.wheelSensor.topic = "/joints";
    vehicle.wheelSensor.left = {"left"};
    vehicle.wheelSensor.right = {"right"};
    vehicle.imus.emplace_back().topic = "/imu";
    vehicle.lidars.emplace_back().topic = "/points";
    std::uint64_t count = 0;
    for (const auto source = openLog(path, vehicle); source->next();) ++count;
    return count;
}

/// Decoding the messages into measurements is more than the baseline does, and is given beside it.
void mcapRead(benchmark::State& state) {
    const fs::path& path = recording();
    std::uint64_t unpacked = 0;
    std::uint64_t read = 0;
    std::uint64_t decoded = 0;
    const auto baseline = [&] { unpacked = decompressChunks(path); };
    for ([[maybe_unused]] const auto iteration : state) {
        const bench::Race reading = bench::race([&] { read = readMessages(path); }, baseline);
        const bench::Race decoding = bench::race([&] { decoded = readMeasurements(path); }, baseline);
        bench::Row{"Reading a zstd MCAP", "Decompressing its chunks", "0.67× (1.5 times as long)"}.report(
            state, fmt::format("{}; {:.2f}× with decoding", bench::speedUpText(reading), decoding.speedUp()),
            reading.ours <= 1.5 * reading.peer, read == unpacked && decoded == 12'000 + 6'000 + 1'200);
    }
}

BENCHMARK(mcapRead)->Iterations(1)->Unit(benchmark::kMillisecond);

}  // namespace
