#include "engine/io/tables/columns.hpp"

#include <map>

#include "engine/geo/pose.hpp"
#include "engine/io/tracks/nmea.hpp"

namespace cairn {

std::optional<double> unitFactor(Quantity quantity, std::string_view unit) {
    constexpr double kDegree = radians(1.0);
    static const std::map<Quantity, std::map<std::string, double>> kFactors{
        {Quantity::Length,
         {{"m", 1.0}, {"metres", 1.0}, {"meters", 1.0}, {"cm", 0.01}, {"mm", 0.001}, {"km", 1000.0}, {"ft", 0.3048}}},
        {Quantity::Angle, {{"rad", 1.0}, {"radians", 1.0}, {"deg", kDegree}, {"degrees", kDegree}, {"°", kDegree}}},
        {Quantity::Speed,
         {{"m/s", 1.0},
          {"mps", 1.0},
          {"mm/s", 0.001},
          {"km/h", 1.0 / 3.6},
          {"kmh", 1.0 / 3.6},
          {"kph", 1.0 / 3.6},
          {"mph", 0.44704}}},
        {Quantity::AngularRate,
         {{"rad/s", 1.0},
          {"rads-1", 1.0},
          {"deg/s", kDegree},
          {"°/s", kDegree},
          {"dps", kDegree},
          {"rpm", kPi / 30.0}}},
        {Quantity::Acceleration, {{"m/s2", 1.0}, {"m/s²", 1.0}, {"ms-2", 1.0}, {"mps2", 1.0}, {"g", 9.80665}}},
    };
    std::string name = lowerCase(unit);
    std::erase_if(name, [](char character) { return character == ' ' || character == '^'; });
    const auto found = kFactors.at(quantity).find(name);
    return found == kFactors.at(quantity).end() ? std::nullopt : std::optional(found->second);
}

std::vector<std::string> usualHeadings(const std::string& field) {
    static const std::map<std::string, std::vector<std::string>> kHeadings{
        {"time",
         {"field.header.stamp", "time", "timestamp", "stamp", "t", "ros_time", "gps_time", "utc", "utc_time",
          "date_time", "unix_time", "seconds"}},
        {"left", {"wheel_left", "left_wheel", "left"}},
        {"right", {"wheel_right", "right_wheel", "right"}},
        {"steering", {"steering_angle"}},
        {"latitude", {"latitude", "lat", "field.latitude"}},
        {"longitude", {"longitude", "lon", "long", "lng", "field.longitude"}},
        {"altitude", {"altitude", "alt", "height", "elevation", "ele", "field.altitude"}},
        {"sigma", {"sigma", "eph"}},
    };
    if (kHeadings.contains(field)) return kHeadings.at(field);

    const std::string axis(1, field.back());
    if (field.starts_with("gyro_"))
        return {
            field, "gyr_" + axis, "w" + axis, "g" + axis, "angular_velocity." + axis, "field.angular_velocity." + axis};
    if (field.starts_with("acc_"))
        return {field,
                "accel_" + axis,
                "a" + axis,
                "acceleration_" + axis,
                "linear_acceleration." + axis,
                "field.linear_acceleration." + axis};
    if (field.size() == 2 && field.starts_with('q'))
        return {field, "quat_" + axis, "orientation." + axis, "field.pose.pose.orientation." + axis,
                "field.pose.orientation." + axis};
    if (field.size() > 1) return {field};
    const std::string compass = field == "x" ? "east" : field == "y" ? "north" : "up";
    return {field,
            compass + "ing",
            compass,
            "t" + axis,
            "p" + axis,
            "pos_" + axis,
            "position." + axis,
            "field.pose.pose.position." + axis,
            "field.pose.position." + axis};
}

FixColumn::FixColumn(const TableReader& table)
    : status_(table.find({"field.status.status", "status.status", "fix_status", "status"})),
      quality_(table.find({"fix_quality", "gps_quality", "gga_quality", "gps_qual", "quality", "fix"})),
      type_(table.find({"fix_type"})) {}

bool FixColumn::hasFix(const TableReader& table) const {
    for (const std::optional<std::size_t>& column : {status_, quality_, type_}) {
        if (!column) continue;
        const std::string word = lowerCase(table.text(*column));
        for (const char* none : {"v", "none", "no fix", "no_fix", "nofix", "invalid", "false", "(1)", "1-"})
            if (word == none) return false;
        const std::optional<double> number = parseNumber(word);
        if (number && (column == status_ ? *number == -1.0 : column == type_ ? *number < 2.0 : !isMeasured(*number)))
            return false;
    }
    return true;
}

}  // namespace cairn
