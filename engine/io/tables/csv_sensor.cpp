#include "engine/io/tables/csv_sensor.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"
#include "engine/io/ros/imu_habits.hpp"
#include "engine/io/ros/wheel_decoder.hpp"
#include "engine/io/tables/columns.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Names = std::vector<std::string>;

/// The mean of some columns, in SI units; NaN with none.
struct Field {
    std::vector<std::pair<std::size_t, double>> terms;  // column and factor

    explicit operator bool() const { return !terms.empty(); }

    double operator()(const TableReader& table) const {
        double sum = 0.0;
        for (const auto& [column, factor] : terms) sum += factor * table.number(column);
        return sum / static_cast<double>(terms.size());
    }
};

/// An axis that the table lacks reads 0. Nothing when the row has no values at all.
template <std::size_t Count>
std::optional<Eigen::Vector<double, Count>> readVector(const std::array<Field, Count>& fields,
                                                       const TableReader& table) {
    Eigen::Vector<double, Count> vector;
    bool any = false;
    for (std::size_t i = 0; i < Count; ++i) {
        const double value = vector[static_cast<Eigen::Index>(i)] = fields[i] ? fields[i](table) : 0.0;
        any = any || (fields[i] && !std::isnan(value));
    }
    return any ? std::optional(vector) : std::nullopt;
}

using Conversion = std::function<std::optional<double>(const std::string& unit)>;

Conversion as(Quantity quantity) {
    return [quantity](const std::string& unit) { return unitFactor(quantity, unit); };
}

/// One sensor's view of a table.
class Sheet {
public:
    Sheet(const fs::path& file, SensorChannel channel, std::string sensor, Names fields, const Names& groups)
        : table(std::make_shared<TableReader>(file)),
          file_(file.string()),
          sensor_(std::move(sensor)),
          channel_(std::move(channel)) {
        fields.emplace_back("time");
        requireKnown(channel_.columns, fields, "columns");
        fields.insert(fields.end(), groups.begin(), groups.end());
        requireKnown(channel_.units, fields, "units");

        const std::optional<std::size_t> column =
            names("time") ? table->require({channel_.columns.at("time")}) : table->find(usualHeadings("time"));
        if (!column) throw missing("time");
        timeColumn_ = *column;
        if (const std::string unit = statedUnit("time", "time"); !unit.empty()) {
            timeUnit_ = timeUnitNamed(unit);
            if (!timeUnit_ && !lowerCase(unit).starts_with("iso")) throw unitError("time", unit);
        }
    }

    bool names(const std::string& field) const { return channel_.columns.contains(field); }

    /// The columns that the vehicle file names; or, with `guess`, the one under a usual heading.
    Field field(const std::string& name, const std::string& group, const Conversion& convert, bool guess,
                double factor = 1.0) const {
        Field found;
        const auto add = [&](std::size_t column, double sign) {
            std::string unit = statedUnit(name, group);
            if (unit.empty() && convert) unit = table->unit(column);
            const std::optional<double> stated = unit.empty() || !convert ? factor : convert(unit);
            if (!stated) throw unitError(name, unit);
            found.terms.emplace_back(column, sign * *stated);
        };
        if (!names(name)) {
            if (const std::optional<std::size_t> column = guess ? table->find(usualHeadings(name)) : std::nullopt)
                add(*column, 1.0);
            return found;
        }
        for (std::string_view rest = channel_.columns.at(name); !rest.empty() && rest != "none";) {
            const std::size_t comma = std::min(rest.find(','), rest.size());
            const std::string_view item = trimmed(rest.substr(0, comma));
            add(table->require({std::string(item.substr(item.starts_with('-') ? 1 : 0))}),
                item.starts_with('-') ? -1.0 : 1.0);
            rest.remove_prefix(std::min(comma + 1, rest.size()));
        }
        return found;
    }

    /// Naming one axis turns off guessing for the others.
    std::array<Field, 3> axes(const std::string& group, Quantity quantity) const {
        const bool guess = !names(group + "_x") && !names(group + "_y") && !names(group + "_z");
        const auto axis = [&](const char* suffix) { return field(group + suffix, group, as(quantity), guess); };
        return {axis("_x"), axis("_y"), axis("_z")};
    }

    Error missing(const std::string& field) const {
        return {file_, fmt::format("has no column for '{}'", field),
                fmt::format("name one in the vehicle file under sensors.{}.columns, {}", sensor_,
                            table->header().empty() ? "by its number from 1" : "from: " + listed(table->header()))};
    }

    /// Moves to the next row. A wrong unit or order shows in the first steps, which `fast` sensors take many times a
    /// second.
    std::optional<Time> advance(bool fast) {
        constexpr int kStepsJudged = 8;
        if (!table->next()) return std::nullopt;
        const Time time = table->time(timeColumn_, timeUnit_);
        if (previous_ && time != *previous_ && steps_ < kStepsJudged) {
            ++steps_;
            backward_ += time < *previous_ ? 1 : 0;
            slow_ += fast && !timeUnit_ && time - *previous_ >= 2 * kSecond ? 1 : 0;
            if (backward_ == kStepsJudged)
                throw Error(file_, "its times run backwards", "sort its rows by time, oldest first");
            if (slow_ == kStepsJudged)
                throw Error(file_, "its times step too far to be seconds",
                            fmt::format("state their unit, as in sensors.{}.units: {{time: ms}}", sensor_));
        }
        if (fast) requireFractions(time);
        previous_ = time;
        return time + fromSeconds(channel_.timeOffset);
    }

    std::shared_ptr<TableReader> table;

private:
    void requireFractions(Time time) {
        constexpr int kSecondsJudged = 3;
        constexpr int kLeastRowsASecond = 3;
        hasFractions_ = hasFractions_ || time % kSecond != 0;
        if (hasFractions_ || !previous_) return;
        if (time == *previous_) ++repeats_;
        if (time != *previous_ && steps_ == kSecondsJudged && repeats_ >= kSecondsJudged * (kLeastRowsASecond - 1))
            throw Error(file_, "its times are rounded to whole seconds, so that many rows share each",
                        fmt::format("use the original file, or save the column with its decimals; if they are not "
                                    "seconds, state their unit, as in sensors.{}.units: {{time: ms}}",
                                    sensor_));
    }

    void requireKnown(const std::map<std::string, std::string>& given, const Names& known, const char* key) const {
        for (const auto& [name, value] : given) {
            if (std::ranges::count(known, name) > 0) continue;
            const std::optional<std::string> guess = closestWord(name, known);
            throw Error(fmt::format("sensors.{}.{} in the vehicle file", sensor_, key),
                        fmt::format("'{}' is not a field", printable(name)),
                        guess ? fmt::format("did you mean '{}'?", *guess) : "choose from: " + listed(known));
        }
    }

    std::string statedUnit(const std::string& name, const std::string& group) const {
        for (const std::string& key : {name, group})
            if (channel_.units.contains(key)) return channel_.units.at(key);
        return "";
    }

    Error unitError(const std::string& field, const std::string& unit) const {
        return {file_, fmt::format("'{}' is not a known unit for {}", printable(unit), field),
                fmt::format("state one that docs/logs.md lists, under sensors.{}.units in the vehicle file", sensor_)};
    }

    std::string file_;
    std::string sensor_;
    SensorChannel channel_;
    std::size_t timeColumn_ = 0;
    std::optional<Time> timeUnit_;
    std::optional<Time> previous_;
    int steps_ = 0;
    int backward_ = 0;
    int slow_ = 0;
    std::int64_t repeats_ = 0;
    bool hasFractions_ = false;
};

template <typename ReadRow>
CsvSensor sensorOf(Sheet sheet, bool fast, ReadRow readRow) {
    const std::shared_ptr<TableReader> table = sheet.table;
    return {table, [sheet = std::move(sheet), fast, readRow]() mutable -> std::optional<Measurement> {
                while (const std::optional<Time> time = sheet.advance(fast))
                    if (auto sample = readRow(*sheet.table, *time)) return *sample;
                return std::nullopt;
            }};
}

Sheet wheelSheet(const fs::path& file, const WheelSensor& wheels) {
    SensorChannel channel = wheels;
    if (!wheels.left.empty()) channel.columns.try_emplace("left", fmt::format("{}", fmt::join(wheels.left, ",")));
    if (!wheels.right.empty()) channel.columns.try_emplace("right", fmt::format("{}", fmt::join(wheels.right, ",")));
    if (!wheels.steering.empty())
        channel.columns.try_emplace("steering", fmt::format("{}", fmt::join(wheels.steering, ",")));
    return {file, channel, "wheels", {"left", "right", "speed", "yaw_rate", "steering"}, {"wheels"}};
}

Field wheelSide(const Sheet& sheet, const std::string& side, double radius) {
    const Conversion toRimSpeed = [radius](const std::string& unit) {
        const std::optional<double> rate = unitFactor(Quantity::AngularRate, unit);
        return rate ? *rate * radius : unitFactor(Quantity::Speed, unit);
    };
    return sheet.field(side, "wheels", toRimSpeed, !sheet.names("speed"), radius);
}

/// Each row of the left file takes the right file's latest value, or one that is about to follow.
CsvSensor wheelsInTwoFiles(Sheet leftSheet, Sheet rightSheet, double radius) {
    constexpr Time kSameMoment = 5 * kMillisecond;
    const Field left = wheelSide(leftSheet, "left", radius);
    const Field right = wheelSide(rightSheet, "right", radius);
    if (!left || !right) throw left ? rightSheet.missing("right") : leftSheet.missing("left");
    std::optional<Time> coming = rightSheet.advance(true);
    return sensorOf(std::move(leftSheet), true, [=, held = std::nan("")](const TableReader& table, Time time) mutable {
        for (; coming && *coming <= time + kSameMoment; coming = rightSheet.advance(true))
            held = right(*rightSheet.table);
        return std::isnan(held) ? std::nullopt : std::optional(WheelSample{time, left(table), held, {}});
    });
}

}  // namespace

CsvSensor csvWheels(const fs::path& file, const fs::path& rightFile, const Vehicle& vehicle) {
    const WheelGeometry geometry = vehicle.wheels;
    Sheet sheet = wheelSheet(file, vehicle.wheelSensor);
    if (rightFile != file)
        return wheelsInTwoFiles(std::move(sheet), wheelSheet(rightFile, vehicle.wheelSensor), geometry.radius);

    const Field left = wheelSide(sheet, "left", geometry.radius);
    const Field right = wheelSide(sheet, "right", geometry.radius);
    const bool sided = left && right;
    const Field speed = sheet.field("speed", "wheels", as(Quantity::Speed), !left && !right);
    const Field yawRate = sheet.field("yaw_rate", "", as(Quantity::AngularRate), !sided);
    const Field steering = sheet.field("steering", "", as(Quantity::Angle), geometry.drive == Drive::Ackermann);
    if (!sided && !speed) throw sheet.missing(left ? "right" : "left");

    return sensorOf(std::move(sheet), true, [=](const TableReader& table, Time time) -> std::optional<WheelSample> {
        WheelSample sample = sided      ? WheelSample{time, left(table), right(table), {}}
                             : yawRate  ? wheelsFromTwist(geometry, time, speed(table), yawRate(table))
                             : steering ? wheelsFromSteering(geometry, time, speed(table), steering(table))
                                        : wheelsFromTwist(geometry, time, speed(table), 0.0);
        if (std::isnan(sample.left) && std::isnan(sample.right)) return std::nullopt;
        if (steering && !std::isnan(steering(table))) sample.steering = steering(table);
        return sample;
    });
}

CsvSensor csvImu(const fs::path& file, const Vehicle& vehicle, std::size_t sensor, const FaultListener& onFault) {
    Sheet sheet(
        file, vehicle.imus[sensor], "imus",
        {"gyro_x", "gyro_y", "gyro_z", "acc_x", "acc_y", "acc_z", "qx", "qy", "qz", "qw", "roll", "pitch", "yaw"},
        {"gyro", "acc", "angles"});
    const std::array gyro = sheet.axes("gyro", Quantity::AngularRate);
    const std::array acceleration = sheet.axes("acc", Quantity::Acceleration);
    // Orientation is never guessed: in many tables those columns hold the truth.
    const auto angle = [&](const char* name) { return sheet.field(name, "angles", as(Quantity::Angle), false); };
    const auto part = [&](const char* name) { return sheet.field(name, "", {}, false); };
    const std::array rpy{angle("roll"), angle("pitch"), angle("yaw")};
    const std::array quaternion{part("qx"), part("qy"), part("qz"), part("qw")};
    if (!gyro[0] && !gyro[1] && !gyro[2] && !sheet.names("gyro_z") && !rpy[0] && !rpy[2] && !quaternion[3])
        throw sheet.missing("gyro_z");

    ImuHabits habits(vehicle, sensor, onFault);
    return sensorOf(std::move(sheet), true,
                    [=](const TableReader& table, Time time) mutable -> std::optional<ImuSample> {
                        ImuSample sample;
                        sample.time = time;
                        sample.sensor = sensor;
                        sample.angularVelocity = readVector(gyro, table);
                        sample.acceleration = readVector(acceleration, table);
                        if (const auto angles = readVector(rpy, table))
                            sample.orientation = Eigen::Quaterniond(rotationFromRpy(*angles));
                        if (const auto parts = readVector(quaternion, table))
                            sample.orientation = Eigen::Quaterniond(*parts);
                        sample = habits.mend(sample);
                        if (!sample.angularVelocity && !sample.acceleration && !sample.orientation) return std::nullopt;
                        return sample;
                    });
}

CsvSensor csvGnss(const fs::path& file, const GnssSensor& gnss) {
    Sheet sheet(file, gnss, "gnss", {"latitude", "longitude", "altitude", "sigma"}, {"angles"});
    const Conversion toDegrees = [](const std::string& unit) {
        const std::optional<double> factor = unitFactor(Quantity::Angle, unit);
        return factor ? std::optional(*factor / radians(1.0)) : std::nullopt;
    };
    const Field latitude = sheet.field("latitude", "angles", toDegrees, true);
    const Field longitude = sheet.field("longitude", "angles", toDegrees, true);
    const Field altitude = sheet.field("altitude", "", as(Quantity::Length), true);
    const Field sigma = sheet.field("sigma", "", as(Quantity::Length), true);
    if (!latitude || !longitude) throw sheet.missing(latitude ? "longitude" : "latitude");

    const FixColumn quality(*sheet.table);

    return sensorOf(std::move(sheet), false, [=](const TableReader& table, Time time) -> std::optional<GnssFix> {
        const LatLon place{latitude(table), longitude(table)};
        if (std::isnan(place.latitude) || std::isnan(place.longitude)) return std::nullopt;
        if (std::abs(place.latitude) > 90.0 || std::abs(place.longitude) > 360.0)
            throw Error(table.where(),
                        fmt::format("{}, {} is not a latitude and longitude", place.latitude, place.longitude),
                        "give them in decimal degrees");
        const bool measured = quality.hasFix(table) && (place.latitude != 0.0 || place.longitude != 0.0);
        GnssFix fix{time, measured, place, {}, Mat2::Zero()};
        if (const double height = altitude(table); std::isfinite(height)) fix.ellipsoidalHeight = height;
        if (const double spread = sigma(table); spread > 0.0 && std::isfinite(spread * spread))
            fix.covariance = spread * spread * Mat2::Identity();
        return fix;
    });
}

}  // namespace cairn
