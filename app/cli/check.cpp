#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "app/cli/print_json.hpp"
#include "engine/calibration/checks/log_check.hpp"

namespace cairn::cli {
namespace {

class Check final : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("LOG", options_.log, "A drive: MCAP, a ROS bag, or CSV");
        flags.option("--vehicle", options_.vehicle, "The vehicle.yaml; without one the topics are found in the log");
        flags.option("--site", options_.site, "A site, to see that the drive lies on it");
        flags.option("--fix", options_.mended, "Write a copy of the vehicle file, with what can be mended there");
        flags.flag("--json", json_, "Print the findings as JSON");
    }

    void run(const Progress& progress) override {
        const LogCheck check = checkLog(options_, progress);
        if (json_)
            printJson(toJson(check));
        else
            fmt::print("{}", describe(check));
    }

private:
    LogCheckOptions options_;
    bool json_ = false;
};

const bool kRegistered = registerCommand<Check>("check", "Find what is wrong with a log's sensors, and how to mend it");

}  // namespace
}  // namespace cairn::cli
