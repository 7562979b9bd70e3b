#include "engine/sim/demo.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>

#include "app/cli/command.hpp"

namespace cairn::cli {
namespace {

bool hasDisplay() {
    const auto isSet = [](const char* name) {
        const char* value = std::getenv(name);
        return value != nullptr && *value != '\0';
    };
    return isSet("DISPLAY") || isSet("WAYLAND_DISPLAY");
}

/// Becomes the studio, and so returns only when that is not installed beside this program.
void openStudio(const DemoResult& result) {
    const std::filesystem::path studio = std::filesystem::read_symlink("/proc/self/exe").parent_path() / "cairn-studio";
    std::fflush(stdout);
    ::execl(studio.c_str(), studio.c_str(), result.site.c_str(), result.run.c_str(), nullptr);
}

class Demo : public Command {
public:
    void declare(Flags& flags) override {
        flags.option("-o,--output", options_.output, "The folder for the site, the drives and the run");
        flags.option("--size", options_.size, "Of the site, in metres square");
        flags.option("--seed", options_.seed, "Chooses the country and the drives");
        flags.flag("--no-studio", noStudio_, "Do not open the result in cairn-studio");
    }

    void run(const Progress& progress) override {
        const DemoResult result = runDemo(options_, progress);
        fmt::print("A simulated drive of {:.0f} m without GNSS. Error in metres:\n", result.length);
        fmt::print("{:<16}{:>8}{:>8}{:>8}\n", "", "median", "95 %", "final");
        for (const auto& [name, error] :
             {std::pair("Cairn", result.localised), {"dead reckoning", result.deadReckoned}}) {
            fmt::print("{:<16}{:>8.2f}{:>8.2f}{:>8.2f}\n", name, error.median, error.p95, error.last);
        }
        fmt::print("Picture: {}\nReplay:  cairn-studio {} {}\n", result.picture.string(), result.site.string(),
                   result.run.string());
        if (!noStudio_ && hasDisplay()) openStudio(result);
    }

private:
    DemoOptions options_;
    bool noStudio_ = false;
};

const bool kRegistered =
    registerCommand<Demo>("demo", "Make a site, simulate a drive over it and localise that without GNSS");

}  // namespace
}  // namespace cairn::cli
