#pragma once

#include "engine/io/log.hpp"
#include "engine/io/vehicle_file.hpp"

namespace cairn::test {

/// A vehicle of 0.5 m wheels, 2 m apart, with these sensors in YAML's flow style.
inline Vehicle vehicleWith(const std::string& sensors, const std::string& drive = "skid-steer") {
    return parseVehicle("wheels: {radius: 0.5, track: 2, base: 3, drive: " + drive + "}\nsensors: {" + sensors + "}",
                        "vehicle.yaml");
}

/// All that a log yields.
struct Replay {
    std::vector<ImuSample> imu;
    std::vector<WheelSample> wheels;
    std::vector<GnssFix> fixes;
    std::vector<DataGap> gaps;
    std::vector<Time> times;
    std::string notes;

    Replay(const std::filesystem::path& log, const Vehicle& vehicle) {
        Progress progress;
        progress.onNote = [&](const std::string& note) { notes += note + '\n'; };
        for (const auto source = openLog(log, vehicle, progress);
             const std::optional<Measurement> next = source->next();) {
            times.push_back(timeOf(*next));
            if (const auto* sample = std::get_if<ImuSample>(&*next)) imu.push_back(*sample);
            if (const auto* sample = std::get_if<WheelSample>(&*next)) wheels.push_back(*sample);
            if (const auto* fix = std::get_if<GnssFix>(&*next)) fixes.push_back(*fix);
            if (const auto* gap = std::get_if<DataGap>(&*next)) gaps.push_back(*gap);
        }
    }
};

}  // namespace cairn::test
