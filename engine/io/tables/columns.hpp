#pragma once

#include "engine/io/tables/table.hpp"

// What the readers of CSV logs and of CSV tracks both know about columns.
namespace cairn {

enum class Quantity { Length, Angle, Speed, AngularRate, Acceleration };

/// What turns a value in `unit` into SI units and radians; nothing if it is not a unit of that quantity.
std::optional<double> unitFactor(Quantity quantity, std::string_view unit);

/// The headings under which a field, such as "time" or "gyro_z", is commonly found, the likeliest first.
std::vector<std::string> usualHeadings(const std::string& field);

}  // namespace cairn
