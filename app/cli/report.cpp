#include "engine/eval/report.hpp"

#include <fmt/format.h>

#include "app/cli/command.hpp"

namespace cairn::cli {
namespace {

class Report final : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("RUN", options_.run, "A run folder");
        flags.option("-o,--output", options_.output, "The HTML file to write; RUN/report.html by default");
        flags.option("--truth", options_.truth, "A track to score against; the run's own reference by default");
        flags.option("--truth-topic", options_.truthTopic, "The topic to read, where the truth is a log with several");
        flags.option("--site", options_.site, "The site to draw beneath the track, if it has moved");
        flags.option("--align", align_, "2d or 3d: first fit the track to the truth");
    }

    void run(const Progress& progress) override {
        options_.alignment = alignmentNamed(align_);
        if (options_.output.empty())
            options_.output =
                (std::filesystem::is_directory(options_.run) ? options_.run : options_.run.parent_path()) /
                "report.html";
        writeReport(options_, progress);
        fmt::print("Wrote {}\n", options_.output.string());
    }

private:
    ReportOptions options_;
    std::string align_ = "none";
};

const bool kRegistered = registerCommand<Report>("report", "Write a run's map, plots and figures as one HTML file");

}  // namespace
}  // namespace cairn::cli
