#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "engine/calibration/calibration.hpp"

namespace cairn::cli {
namespace {

class Calibrate : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("LOG", options_.logs, "One or more drives of the same vehicle");
        flags.option("-o,--output", options_.output,
                     "The vehicle file to write; without it the findings are only shown");
        flags.option("--vehicle", options_.vehicle,
                     "A vehicle file to refine; without one the topics are found in the log");
        flags.option("--truth", options_.truths, "A reference track for each log, in place of its GNSS");
        flags.flag("--no-adaptive", constantOnly_, "Do not learn the terrain-adaptive correction");
        flags.flag("--json", json_, "Print the findings as JSON");
    }

    void run(const Progress& progress) override {
        options_.adaptive = !constantOnly_;
        const Calibration calibration = calibrate(options_, progress);
        fmt::print("{}", json_ ? toJson(calibration) + "\n" : describe(calibration));
    }

private:
    CalibrationOptions options_;
    bool constantOnly_ = false;
    bool json_ = false;
};

const bool kRegistered =
    registerCommand<Calibrate>("calibrate", "Calibrate the wheels and IMUs from logs, and write vehicle.yaml");

}  // namespace
}  // namespace cairn::cli
