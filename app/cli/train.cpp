#include "engine/training/train.hpp"

#include <fmt/format.h>

#include <map>

#include "app/cli/command.hpp"
#include "app/cli/config_flags.hpp"
#include "app/cli/word_list.hpp"

namespace cairn::cli {
namespace {

class Train : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", options_.site, "The site, in which the results are stored");
        flags.option("LOG", options_.logs, "Drives on the site with good GNSS");
        flags.required("--vehicle", options_.vehicle, "The vehicle file");
        flags.option("--truth", options_.truths, "A track to use in place of GNSS; one for each log");
        flags.option("--only", parts_, fmt::format("Some of {}; all by default", fmt::join(trainingParts(), ",")));
        for (const auto& [cue, trainer] : trainedCues()) {
            for (const TrainingChoice& choice : trainer.choices)
                flags.option(choice.flag, words_[choice.flag], choice.help);
        }
        flags.option("--max-offset", options_.maxOffset,
                     "The furthest that a layer may lie from GNSS, in metres (default 25)");
        config_.declare(flags);
        flags.flag("--json", json_, "Print the report as JSON");
    }

    void run(const Progress& progress) override {
        if (parts_) options_.parts = wordList("--only", *parts_);
        for (const auto& [flag, word] : words_) {
            if (word) options_.chosen[flag] = *word;
        }
        config_.applyTo(options_.config);
        const TrainReport report = train(options_, progress);
        fmt::print("{}", json_ ? toJson(report) : describe(report));
    }

private:
    TrainOptions options_;
    ConfigFlags config_;
    std::optional<std::string> parts_;
    std::map<std::string, std::optional<std::string>> words_;  // by flag
    bool json_ = false;
};

const bool kRegistered =
    registerCommand<Train>("train", "Register a site's layers to GNSS, and learn slopes, appearance and odometry");

}  // namespace
}  // namespace cairn::cli
