#include <fmt/format.h>

#include "app/cli/config_flags.hpp"
#include "engine/localizer/config_text.hpp"

namespace cairn::cli {
namespace {

class PrintConfig : public Command {
public:
    void declare(Flags& flags) override { config_.declare(flags); }

    void run(const Progress&) override {
        Config config;
        config_.applyTo(config);
        fmt::print("{}", toYaml(config));
    }

private:
    ConfigFlags config_;
};

const bool kConfig = registerCommand<PrintConfig>("config", "Print the localiser's settings, as a file to edit");

}  // namespace
}  // namespace cairn::cli
