#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "engine/calibration/markers.hpp"

namespace cairn::cli {
namespace {

class TrackMarkers : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("VIDEO", options_.video, "From a fixed camera above the vehicle");
        flags.required("--control-points", options_.controlPoints,
                       "CSV of four or more points: pixels u, v and metres x, y");
        flags.required("--separation", options_.separation, "Metres between the two markers");
        flags.required("-o,--output", options_.output, "The track to write, as CSV, for --truth");
        flags.option("--front", options_.front, "The front marker's colour: a name, or a hue in degrees");
        flags.option("--rear", options_.rear, "The rear marker's colour");
        flags.option("--middle-ahead", options_.middleAhead,
                     "Metres from the body origin forward to midway between the markers");
        flags.option("--start-time", options_.startTime, "Of the first frame on the log's clock: seconds, or ISO 8601");
    }

    void run(const Progress& progress) override {
        const MarkerResult result = trackMarkers(options_, progress);
        fmt::print(
            "Tracked {} of {} frames. RMS error: {:.3f} m at the control points, {:.3f} m in the markers' "
            "separation.\n",
            result.tracked, result.frames, result.controlError, result.separationError);
    }

private:
    MarkerOptions options_;
};

const bool kRegistered =
    registerCommand<TrackMarkers>("track-markers", "Make a reference track from overhead video of two markers");

}  // namespace
}  // namespace cairn::cli
