#pragma once

#include <functional>

#include "engine/io/tables/table.hpp"
#include "engine/sensors/input_fault.hpp"
#include "engine/sensors/measurement.hpp"

namespace cairn {

/// Reads the next row of a table that has values for one sensor. Each throws Error if the columns are not there.
struct CsvSensor {
    std::shared_ptr<TableReader> table;
    std::function<std::optional<Measurement>()> next;
};

/// `rightFile` holds the right side's speeds; it is usually the same file.
CsvSensor csvWheels(const std::filesystem::path& file, const std::filesystem::path& rightFile, const Vehicle& vehicle);
CsvSensor csvImu(const std::filesystem::path& file, const Vehicle& vehicle, std::size_t sensor,
                 const FaultListener& onFault);
CsvSensor csvGnss(const std::filesystem::path& file, const GnssSensor& gnss);

}  // namespace cairn
