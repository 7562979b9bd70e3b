#pragma once

#include "engine/io/tables/table.hpp"

// What the readers of CSV logs and of CSV tracks both know about columns.
namespace cairn {

enum class Quantity { Length, Angle, Speed, AngularRate, Acceleration };

/// What turns a value in `unit` into SI units and radians; nothing if it is not a unit of that quantity.
std::optional<double> unitFactor(Quantity quantity, std::string_view unit);

/// The headings under which a field, such as "time" or "gyro_z", is commonly found, the likeliest first.
std::vector<std::string> usualHeadings(const std::string& field);

/// The column, if a table has one, in which a receiver says whether it had a fix.
class FixColumn {
public:
    explicit FixColumn(const TableReader& table);

    /// False only where the present row says that its position is no measurement.
    bool hasFix(const TableReader& table) const;

private:
    std::optional<std::size_t> status_;   // as in ROS
    std::optional<std::size_t> quality_;  // as in NMEA's GGA
    std::optional<std::size_t> type_;     // as in MAVLink and u-blox
};

}  // namespace cairn
