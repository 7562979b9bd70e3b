#pragma once

#include <filesystem>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/io/containers/messages.hpp"
#include "engine/sensors/input_fault.hpp"

// A log is a recording (see isRecording), a CSV file, or a folder of CSV files.
namespace cairn {

/// Streams the vehicle's sensors. A topic that the log lacks is an Error, so remove the sensors that are not wanted
/// from `vehicle`: they then cost no time either. Damage comes out as a DataGap and, at the end, as a note.
/// What is wrong with a sensor's messages goes to `onFault`, or with none becomes a note.
std::unique_ptr<MeasurementSource> openLog(const std::filesystem::path& path, const Vehicle& vehicle,
                                           const Progress& progress = {}, FaultListener onFault = {});

/// Fills in, from /tf_static, the mounts that the vehicle file left out, and notes each.
Vehicle withMountsFromLog(Vehicle vehicle, const std::filesystem::path& log, const Progress& progress = {});

/// In a CSV log, each file is a topic of the type "csv".
struct LogTopic : TopicInfo {
    std::string frame;                // of its first message
    std::vector<std::string> fields;  // a JointState's joints, a cloud's fields, a table's columns
};

struct LogInfo {
    std::string format;  // a MessageReader's, or "CSV"
    std::uint64_t messages = 0;
    Time start = 0;  // log times
    Time end = 0;
    std::vector<LogTopic> topics;  // by name
    std::vector<DataGap> gaps;
};

/// Reads the whole log, so the counts are of what can be read. It needs no vehicle.
LogInfo inspectLog(const std::filesystem::path& path, const Progress& progress = {});

/// format, messages, start, end, duration, topics [{name, type, count, frame, fields}] and damage.
nlohmann::json toJson(const LogInfo& info);

}  // namespace cairn
