#pragma once

#include "engine/io/log.hpp"

// The part of openLog() and inspectLog() that reads a CSV file, or a folder of them.
namespace cairn {

std::unique_ptr<MeasurementSource> openCsvLog(const std::filesystem::path& path, const Vehicle& vehicle,
                                              const Progress& progress, const FaultListener& onFault);
LogInfo inspectCsvLog(const std::filesystem::path& path, const Progress& progress);

}  // namespace cairn
