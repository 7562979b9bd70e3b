#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <thread>

#include "engine/base/progress.hpp"

namespace cairn::ui {

/// The onboard process on a thread of the studio, fed with a simulated drive without GNSS. It listens on loopback
/// until it is destroyed.
class SimulatedVehicle {
public:
    /// Blocks while the drive is simulated, and until the vehicle listens. All its files go into `folder`.
    SimulatedVehicle(const std::filesystem::path& site, const std::filesystem::path& folder, const Progress& progress);

    const std::string& address() const { return address_; }
    const std::filesystem::path& run() const { return run_; }

private:
    std::filesystem::path run_;
    std::string address_;
    std::jthread onboard_;
};

}  // namespace cairn::ui
