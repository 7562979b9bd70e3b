#include "engine/training/train.hpp"

#include <fmt/format.h>

#include <map>

#include "app/cli/command.hpp"
#include "app/cli/word_list.hpp"

namespace cairn::cli {
namespace {

template <typename T>
T choose(const std::string& flag, const std::string& word, const std::map<std::string, T>& choices) {
    if (const auto found = choices.find(word); found != choices.end()) return found->second;
    std::string names;
    for (const auto& choice : choices) names += (names.empty() ? "" : ", ") + choice.first;
    throw UsageError(flag, "there is no '" + word + "'", "choose from " + names);
}

class Train : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", options_.site, "The site, in which the results are stored");
        flags.option("LOG", options_.logs, "Drives on the site with good GNSS");
        flags.required("--vehicle", options_.vehicle, "The vehicle file");
        flags.option("--truth", options_.truths, "A track to use in place of GNSS; one for each log");
        flags.option("--only", parts_, "Some of registration,slope,appearance,odometry; all by default");
        flags.option("--kernel", kernel_,
                     "squared-exponential, matern or rational-quadratic; the most likely by default");
        flags.option("--slope-source", source_, "drives, dem or both; all that there is by default");
        flags.option("--slope-form", form_, "vector, or total for the steepness alone");
        flags.option("--max-offset", options_.maxOffset,
                     "The furthest that a layer may lie from GNSS, in metres (default 25)");
        flags.flag("--json", json_, "Print the report as JSON");
    }

    void run(const Progress& progress) override {
        if (parts_) chooseParts(*parts_);
        if (kernel_) {
            std::map<std::string, KernelKind> kinds;
            for (const KernelKind kind : kKernelKinds) kinds.emplace(nameOf(kind), kind);
            options_.kernel = choose("--kernel", *kernel_, kinds);
        }
        if (source_) {
            options_.slopeSource = choose<SlopeSource>(
                "--slope-source", *source_,
                {{"drives", SlopeSource::Drives}, {"dem", SlopeSource::Dem}, {"both", SlopeSource::Both}});
        }
        options_.slopeForm =
            choose<SlopeForm>("--slope-form", form_, {{"vector", SlopeForm::Vector}, {"total", SlopeForm::Total}});
        const TrainReport report = train(options_, progress);
        fmt::print("{}", json_ ? toJson(report) : describe(report));
    }

private:
    void chooseParts(const std::string& list) {
        const std::map<std::string, bool*> parts = {{"registration", &options_.registration},
                                                    {"slope", &options_.slope},
                                                    {"appearance", &options_.appearance},
                                                    {"odometry", &options_.odometry}};
        for (const auto& part : parts) *part.second = false;
        for (const std::string& word : wordList("--only", list)) *choose("--only", word, parts) = true;
    }

    TrainOptions options_;
    std::optional<std::string> parts_;
    std::optional<std::string> kernel_;
    std::optional<std::string> source_;
    std::string form_ = "vector";
    bool json_ = false;
};

const bool kRegistered =
    registerCommand<Train>("train", "Register a site's layers to GNSS, and learn slopes, appearance and odometry");

}  // namespace
}  // namespace cairn::cli
