#include <cmath>

#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

enum class FieldType : std::uint8_t { Int8 = 1, UInt8, Int16, UInt16, Int32, UInt32, Float32, Float64, Int64, UInt64 };

std::size_t sizeOf(FieldType type) {
    constexpr std::array<std::size_t, 11> kSizes{0, 1, 1, 2, 2, 4, 4, 4, 8, 8, 8};
    return type <= FieldType::UInt64 ? kSizes[static_cast<std::size_t>(type)] : 0;
}

struct Field {
    std::string name;
    std::size_t offset = 0;
    FieldType type = FieldType::Float32;
    bool bigEndian = false;

    template <typename T>
    T load(const std::uint8_t* point) const {
        return loadValue<T>(point + offset, bigEndian);
    }

    double number(const std::uint8_t* point) const {
        switch (type) {
            case FieldType::Int8:
                return load<std::int8_t>(point);
            case FieldType::UInt8:
                return load<std::uint8_t>(point);
            case FieldType::Int16:
                return load<std::int16_t>(point);
            case FieldType::UInt16:
                return load<std::uint16_t>(point);
            case FieldType::Int32:
                return load<std::int32_t>(point);
            case FieldType::UInt32:
                return load<std::uint32_t>(point);
            case FieldType::Float32:
                return load<float>(point);
            case FieldType::Float64:
                return load<double>(point);
            case FieldType::Int64:
                return static_cast<double>(load<std::int64_t>(point));
            case FieldType::UInt64:
                return static_cast<double>(load<std::uint64_t>(point));
        }
        return 0.0;
    }

    float real(const std::uint8_t* point) const {
        if (type != FieldType::Float32 || bigEndian) return static_cast<float>(number(point));
        return loadValue<float>(point + offset);
    }

    /// Floats run from 0 to 1, and integers over their whole range.
    std::uint8_t level(const std::uint8_t* point) const {
        const double scale = type == FieldType::UInt16 ? 1.0 / 257.0 : type >= FieldType::Float32 ? 255.0 : 1.0;
        const double value = number(point) * scale;
        return value > 0.0 ? static_cast<std::uint8_t>(std::lround(std::min(value, 255.0))) : 0;
    }
};

struct CloudLayout {
    Time time = 0;
    std::size_t rows = 0;
    std::size_t columns = 0;
    std::size_t pointStep = 0;
    std::size_t rowStep = 0;
    std::vector<Field> fields;
    ByteView data;

    explicit CloudLayout(const RawMessage& message) {
        CdrReader reader(message);
        time = readHeader(reader, message.logTime).time;
        rows = reader.read<std::uint32_t>();
        columns = reader.read<std::uint32_t>();
        fields.resize(reader.compoundLength(13));
        for (Field& field : fields) {
            field = {lowerCase(reader.string()), reader.read<std::uint32_t>(), FieldType{reader.read<std::uint8_t>()}};
            reader.read<std::uint32_t>();
        }
        const bool bigEndian = reader.read<std::uint8_t>() != 0;
        for (Field& field : fields) field.bigEndian = bigEndian;
        pointStep = reader.read<std::uint32_t>();
        rowStep = reader.read<std::uint32_t>();
        data = reader.blob();

        // Some drivers leave the row step at 0, or set it to the size of the whole cloud.
        if (rowStep < columns * pointStep || rowStep * rows > data.size()) rowStep = columns * pointStep;
        if (rowStep == 0) rows = 0;
        if (rows > 0 && rowStep > data.size() / rows) throw MalformedData("it holds fewer points than it claims");
        if (rows * columns > kMostScanPoints) throw MalformedData("it has more than 10 million points");
    }

    const Field* find(std::initializer_list<std::string_view> names) const {
        for (const std::string_view name : names)
            for (const Field& field : fields) {
                if (field.name != name) continue;
                if (sizeOf(field.type) == 0 || field.offset + sizeOf(field.type) > pointStep)
                    throw MalformedData("its field " + field.name + " lies outside the point");
                return &field;
            }
        return nullptr;
    }
};

float finiteOrZero(float value) {
    return std::isfinite(value) ? value : 0.0F;
}

/// Drivers give a point's time in s, ms, us or ns, from the stamp or from the epoch, and say neither which nor whence.
/// A sweep lasts under a second, which settles both.
void setTimeOffsets(Scan& scan, const std::vector<double>& times) {
    constexpr double kLongestSweep = 1.0;
    constexpr std::array kUnits{1.0, 1e-3, 1e-6, 1e-9};
    double least = std::numeric_limits<double>::infinity();
    double most = -least;
    for (const double time : times) {
        if (!std::isfinite(time)) continue;
        least = std::min(least, time);
        most = std::max(most, time);
    }
    const auto tryOrigin = [&](const auto& originIn) {
        for (const double unit : kUnits) {
            const double origin = originIn(unit);
            if (!(std::abs(least * unit - origin) <= kLongestSweep && std::abs(most * unit - origin) <= kLongestSweep))
                continue;
            for (std::size_t i = 0; i < times.size(); ++i)
                if (std::isfinite(times[i])) scan.points[i].timeOffset = static_cast<float>(times[i] * unit - origin);
            return true;
        }
        return false;
    };
    const double stamp = toSeconds(scan.time);
    if (stamp > 2.0 * kLongestSweep && tryOrigin([&](double) { return stamp; })) return;
    // With an azimuth window the first point comes late in the sweep.
    if (least <= 20.0 * (most - least) && tryOrigin([](double) { return 0.0; })) return;
    tryOrigin([least](double unit) { return least * unit; });  // the lidar's own clock
}

}  // namespace

std::vector<std::string> pointCloudFields(const RawMessage& message) {
    const CloudLayout cloud(message);
    std::vector<std::string> names;
    for (const Field& field : cloud.fields) names.push_back(field.name);
    return names;
}

Scan decodePointCloud(const RawMessage& message) {
    const CloudLayout cloud(message);
    Scan scan;
    scan.time = cloud.time;
    if (cloud.rows == 0) return scan;

    const std::array axes{cloud.find({"x"}), cloud.find({"y"}), cloud.find({"z"})};
    if (std::ranges::count(axes, nullptr) > 0) throw MalformedData("it has no x, y and z fields");
    const Field* packed = cloud.find({"rgb", "rgba"});
    if (packed != nullptr && sizeOf(packed->type) != 4) packed = nullptr;
    const std::array channels{cloud.find({"r", "red"}), cloud.find({"g", "green"}), cloud.find({"b", "blue"})};
    const bool hasChannels = std::ranges::count(channels, nullptr) == 0;
    const Field* intensity = cloud.find({"intensity", "reflectivity", "i"});
    const Field* nir = cloud.find({"nir", "near_ir"});
    const Field* time = cloud.find({"t", "time", "timestamp", "time_stamp", "offset_time", "time_offset"});
    scan.hasIntensity = intensity != nullptr;
    scan.hasNir = nir != nullptr;

    std::vector<double> times;
    scan.points.reserve(cloud.rows * cloud.columns);
    for (std::size_t row = 0; row < cloud.rows; ++row) {
        const std::uint8_t* in = cloud.data.data() + row * cloud.rowStep;
        for (std::size_t column = 0; column < cloud.columns; ++column, in += cloud.pointStep) {
            const Eigen::Vector3f position(axes[0]->real(in), axes[1]->real(in), axes[2]->real(in));
            const float range = position.squaredNorm();
            if (!std::isfinite(range) || range == 0.0F) continue;
            ScanPoint& point = scan.points.emplace_back();
            point.position = position;
            if (intensity != nullptr) point.intensity = finiteOrZero(intensity->real(in));
            if (nir != nullptr) point.nir = finiteOrZero(nir->real(in));
            if (time != nullptr) times.push_back(time->number(in));
            if (packed != nullptr) {
                const auto colour = packed->load<std::uint32_t>(in);
                point.red = static_cast<std::uint8_t>(colour >> 16U);
                point.green = static_cast<std::uint8_t>(colour >> 8U);
                point.blue = static_cast<std::uint8_t>(colour);
            } else if (hasChannels) {
                point.red = channels[0]->level(in);
                point.green = channels[1]->level(in);
                point.blue = channels[2]->level(in);
            }
            point.coloured = (point.red | point.green | point.blue) != 0;  // black marks what no camera saw
        }
    }
    if (!times.empty()) setTimeOffsets(scan, times);
    return scan;
}

Bytes encodePointCloud(const Scan& scan, std::string_view frame) {
    const bool coloured = std::ranges::any_of(scan.points, &ScanPoint::coloured);
    const bool timed =
        std::ranges::any_of(scan.points, [](const ScanPoint& point) { return point.timeOffset != 0.0F; });
    const std::array<std::pair<std::string_view, bool>, 7> fields{{{"x", true},
                                                                   {"y", true},
                                                                   {"z", true},
                                                                   {"rgb", coloured},
                                                                   {"nir", scan.hasNir},
                                                                   {"intensity", scan.hasIntensity},
                                                                   {"time", timed}}};

    CdrWriter writer;
    writer.header(scan.time, frame);
    writer.length(1);
    writer.length(scan.points.size());
    writer.length(
        static_cast<std::size_t>(std::ranges::count_if(fields, [](const auto& field) { return field.second; })));
    std::size_t step = 0;
    for (const auto& [name, present] : fields) {
        if (!present) continue;
        writer.string(name);
        writer.length(step);
        writer.write(static_cast<std::uint8_t>(FieldType::Float32));
        writer.length(1);
        step += sizeof(float);
    }
    writer.write(std::uint8_t{0});
    writer.length(step);
    writer.length(step * scan.points.size());

    Bytes data(step * scan.points.size());
    std::uint8_t* out = data.data();
    for (const ScanPoint& point : scan.points) {
        const int colour = point.coloured ? std::max(1, point.red << 16U | point.green << 8U | point.blue) : 0;
        const std::array values{
            point.position.x(), point.position.y(), point.position.z(), std::bit_cast<float>(colour),
            point.nir,          point.intensity,    point.timeOffset};
        for (std::size_t i = 0; i < fields.size(); ++i) {
            if (!fields[i].second) continue;
            std::memcpy(out, &values[i], sizeof(float));
            out += sizeof(float);
        }
    }
    writer.blob(data);
    writer.write(std::uint8_t{1});
    return writer.finish();
}

}  // namespace cairn
