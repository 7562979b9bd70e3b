#include "engine/io/tables/csv_log.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/io/tables/columns.hpp"
#include "engine/io/tables/csv_sensor.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> tablesIn(const fs::path& log) {
    if (!fs::is_directory(log)) return {log};
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : fs::directory_iterator(log)) {
        const std::string extension = lowerCase(entry.path().extension().string());
        if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.') &&
            (extension == ".csv" || extension == ".tsv"))
            files.push_back(entry.path());
    }
    if (files.empty()) throw Error(log.string(), "holds no MCAP, bag, db3 or CSV file", "name the log itself");
    std::ranges::sort(files);
    return files;
}

std::string namesOf(const std::vector<fs::path>& files) {
    std::vector<std::string> names;
    for (const fs::path& file : files) names.push_back(file.filename().string());
    return listed(names);
}

fs::path tableNamed(const fs::path& folder, std::string_view topic) {
    const std::vector<fs::path> files = tablesIn(folder);
    const std::string name = lowerCase(trimmed(topic));
    for (const fs::path& file : files)
        if (sameTopic(lowerCase(file.filename().string()), name) || sameTopic(lowerCase(file.stem().string()), name))
            return file;
    if (fs::is_regular_file(folder / fs::path(trimmed(topic)).filename()))
        return folder / fs::path(trimmed(topic)).filename();
    throw Error(folder.string(), fmt::format("has no file for the topic '{}'", printable(topic)),
                "in the vehicle file, choose from: " + namesOf(files));
}

/// A lone file serves every sensor. In a folder the topic names the file, or else only one may have the columns.
CsvSensor locate(const fs::path& log, const std::string& topic, const char* sensor,
                 const std::function<CsvSensor(const fs::path&)>& open) {
    if (fs::is_directory(log) && !topic.empty()) return open(tableNamed(log, topic));
    const std::vector<fs::path> files = tablesIn(log);
    if (files.size() == 1) return open(files.front());
    std::vector<fs::path> fitting;
    for (const fs::path& file : files) {
        try {
            open(file);
            fitting.push_back(file);
        } catch (const Error&) {
            // It belongs to another sensor.
        }
    }
    if (fitting.size() == 1) return open(fitting.front());
    throw Error(
        log.string(),
        fmt::format("{} of its files have the columns of sensors.{}", fitting.empty() ? "none" : "several", sensor),
        "set that sensor's topic to one of: " + namesOf(fitting.empty() ? files : fitting));
}

CsvSensor locateWheels(const fs::path& log, const Vehicle& vehicle) {
    const std::string& topic = vehicle.wheelSensor.topic;
    if (const std::size_t comma = topic.find(','); comma != std::string::npos && fs::is_directory(log))
        return csvWheels(tableNamed(log, topic.substr(0, comma)), tableNamed(log, topic.substr(comma + 1)), vehicle);
    return locate(log, topic, "wheels", [&](const fs::path& file) { return csvWheels(file, file, vehicle); });
}

/// Merges the sensors by time.
class CsvSource final : public MeasurementSource {
public:
    explicit CsvSource(std::vector<CsvSensor> sensors) : sensors_(std::move(sensors)) {
        for (const CsvSensor& sensor : sensors_) heads_.push_back(sensor.next());
    }

    std::optional<Measurement> next() override {
        const auto earliest = std::ranges::min_element(heads_, {}, [](const std::optional<Measurement>& head) {
            return head ? timeOf(*head) : std::numeric_limits<Time>::max();
        });
        if (!*earliest) return std::nullopt;
        return std::exchange(*earliest, sensors_[static_cast<std::size_t>(earliest - heads_.begin())].next());
    }

    double fractionRead() const override { return sensors_.front().table->fractionRead(); }

private:
    std::vector<CsvSensor> sensors_;
    std::vector<std::optional<Measurement>> heads_;
};

void inspectTable(const fs::path& file, LogInfo& info, const Progress& progress) {
    TableReader table(file);
    LogTopic topic{{file.filename().string(), "csv", 0}, "", table.header()};
    const std::optional<std::size_t> timeColumn = table.find(usualHeadings("time"));
    while (table.next()) {
        if (topic.count++ % 4096 == 0) progress.step("Reading " + topic.name, table.fractionRead());
        if (!timeColumn) continue;
        const Time time = table.time(*timeColumn);
        info.start = std::min(info.start, time);
        info.end = std::max(info.end, time);
    }
    info.messages += topic.count;
    info.topics.push_back(std::move(topic));
}

}  // namespace

std::unique_ptr<MeasurementSource> openCsvLog(const fs::path& path, const Vehicle& vehicle, const Progress& progress,
                                              const FaultListener& onFault) {
    const WheelSensor& wheels = vehicle.wheelSensor;
    std::vector<CsvSensor> sensors;
    const bool wheelsNamed =
        !wheels.topic.empty() || !wheels.columns.empty() || !wheels.units.empty() || !wheels.left.empty();
    try {
        sensors.push_back(locateWheels(path, vehicle));
    } catch (const Error& fault) {
        if (wheelsNamed || (vehicle.imus.empty() && !vehicle.gnss)) throw;
        progress.note(std::string("the wheels are left out: ") + fault.what());
    }
    for (std::size_t i = 0; i < vehicle.imus.size(); ++i)
        sensors.push_back(locate(path, vehicle.imus[i].topic, "imus",
                                 [&](const fs::path& file) { return csvImu(file, vehicle, i, onFault); }));
    if (vehicle.gnss)
        sensors.push_back(locate(path, vehicle.gnss->topic, "gnss",
                                 [&](const fs::path& file) { return csvGnss(file, *vehicle.gnss); }));
    if (!vehicle.lidars.empty())
        progress.note(path.string() + ": a CSV log holds no scans, so the lidars are left out");
    return std::make_unique<CsvSource>(std::move(sensors));
}

LogInfo inspectCsvLog(const fs::path& path, const Progress& progress) {
    LogInfo info{"CSV", 0, std::numeric_limits<Time>::max(), std::numeric_limits<Time>::min(), {}, {}};
    const std::vector<fs::path> files = tablesIn(path);
    for (const fs::path& file : files) {
        try {
            inspectTable(file, info, progress);
        } catch (const Error& fault) {
            if (files.size() == 1) throw;
            progress.note(fault.what());
        }
    }
    if (info.start > info.end) info.start = info.end = 0;
    return info;
}

}  // namespace cairn
