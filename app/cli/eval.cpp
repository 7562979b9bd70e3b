#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "app/cli/print_json.hpp"
#include "engine/eval/evaluate.hpp"

namespace cairn::cli {
namespace {

class Eval final : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("ESTIMATE", estimate_, "A run folder, or a track as CSV, TUM, KITTI, NMEA, GPX or RTKLIB");
        flags.required("TRUTH", truth_, "The same, or a log with a GNSS or odometry topic");
        flags.option("--align", align_, "2d or 3d: first fit a rigid transform, then score every paired row");
        flags.option("--truth-topic", topic_, "The topic to read, where TRUTH is a log with several");
        flags.option("--crs", crs_, "The CRS to project latitudes and longitudes into; a run's own by default");
        flags.flag("--json", json_, "Print JSON");
    }

    void run(const Progress& progress) override {
        const Alignment alignment = alignmentNamed(align_);
        const std::optional<Crs> crs = crs_.empty() ? std::nullopt : std::optional(Crs::fromUserInput(crs_));
        const TrackPair tracks = readTrackPair(estimate_, truth_, crs, topic_, progress);
        const Evaluation evaluation = evaluate(tracks.estimate, tracks.truth, alignment);
        if (json_)
            printJson(toJson(evaluation));
        else
            fmt::print("{}", describe(evaluation));
    }

private:
    std::filesystem::path estimate_;
    std::filesystem::path truth_;
    std::string align_ = "none";
    std::string topic_;
    std::string crs_;
    bool json_ = false;
};

const bool kRegistered = registerCommand<Eval>("eval", "Score a track against the truth");

}  // namespace
}  // namespace cairn::cli
