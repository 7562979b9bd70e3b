#include "widgets/monitor/simulated_vehicle.hpp"

#include <future>
#include <utility>

#include "engine/link/onboard/onboard.hpp"
#include "engine/sim/simulation.hpp"

namespace cairn::ui {
namespace {

/// Tells `listening` the address, or why there will be none. A later fault shows as the loss of the link.
void serve(const std::stop_token& stop, OnboardOptions options, std::promise<std::string> listening) {
    bool told = false;
    options.onListening = [&](const std::string& url) {
        if (!std::exchange(told, true)) listening.set_value(url);
    };
    Progress progress;
    progress.stop = stop;
    try {
        runOnboard(options, progress);
    } catch (const std::exception&) {
        if (!told) listening.set_exception(std::current_exception());
    }
}

}  // namespace

SimulatedVehicle::SimulatedVehicle(const std::filesystem::path& site, const std::filesystem::path& folder,
                                   const Progress& progress)
    : run_(folder / "simulated-run") {
    const std::filesystem::path drive = folder / "drive";
    SimulationOptions simulation{site, drive, std::nullopt, {}};
    simulation.drive.gnss = false;
    const SimulationResult simulated = simulate(simulation, progress);

    OnboardOptions options;
    options.site = site;
    options.vehicle = drive / "vehicle.yaml";
    options.log = drive / "log.mcap";
    options.truth = drive / "truth.csv";
    options.output = run_;
    options.settings.start = PoseClaim{simulated.start};
    options.listen = "127.0.0.1:0";
    options.rate = 2.0;
    options.stay = true;

    std::promise<std::string> listening;
    std::future<std::string> address = listening.get_future();
    onboard_ = std::jthread(serve, std::move(options), std::move(listening));
    address_ = address.get();
}

}  // namespace cairn::ui
