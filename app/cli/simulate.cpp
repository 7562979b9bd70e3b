#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "engine/sim/simulation.hpp"

namespace cairn::cli {
namespace {

class Simulate : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", options_.site, "The site to drive over");
        flags.required("-o,--output", options_.output, "The folder for log.mcap, vehicle.yaml and truth.csv");
        flags.option("--route", options_.routeFile,
                     "Waypoints (GPX, GeoJSON, KML or CSV); by default a route is planned");
        flags.option("--length", options_.drive.length, "Of a planned route, in metres (default 600)");
        flags.option("--speed", options_.drive.speed, "In m/s (default 2.5)");
        flags.option("--seed", options_.drive.seed, "Chooses the planned route and the sensors' noise");
        flags.option("--gnss-lost-at", options_.drive.gnssLostAt, "Seconds after which the receiver has no fix");
        flags.option("--spoofed-at", options_.drive.spoofedAt, "Seconds after which the fixes are dragged aside");
        flags.flag("--no-gnss", noGnss_, "Leave out the GNSS receiver");
        flags.flag("--no-lidar", noLidar_, "Leave out the lidar");
        flags.flag("--no-mishaps", noMishaps_, "Never pause, nor spin the wheels");
    }

    void run(const Progress& progress) override {
        options_.drive.gnss = !noGnss_;
        options_.drive.lidar = !noLidar_;
        options_.drive.mishaps = !noMishaps_;
        const SimulationResult result = simulate(options_, progress);
        fmt::print("Drove {:.0f} m in {:.0f} s. To localise it:\n", result.length, result.seconds);
        fmt::print("cairn localize {} {} --vehicle {} --no-gnss --start {:.1f},{:.1f},{:.0f} --truth {} -o RUN\n",
                   options_.site.string(), (options_.output / "log.mcap").string(),
                   (options_.output / "vehicle.yaml").string(), result.start.x, result.start.y,
                   headingFromYaw(result.start.yaw), (options_.output / "truth.csv").string());
    }

private:
    SimulationOptions options_;
    bool noGnss_ = false;
    bool noLidar_ = false;
    bool noMishaps_ = false;
};

const bool kRegistered =
    registerCommand<Simulate>("simulate", "Drive a simulated vehicle over a site, and write its log");

}  // namespace
}  // namespace cairn::cli
