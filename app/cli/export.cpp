#include "engine/eval/export.hpp"

#include <fmt/format.h>

#include "app/cli/command.hpp"

namespace cairn::cli {
namespace {

class Export final : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("RUN", source_, "A run folder, its smoothed.csv, or any track that eval reads");
        flags.required("-o,--output", output_, "The file to write; its extension chooses the format");
        flags.option("--format", format_, "csv, tum, gpx, kml or geojson");
        flags.option("--topic", topic_, "The topic to read, where RUN is a log with several");
        flags.option("--crs", crs_, "The CRS of the exported x and y, and of a track that states none");
    }

    void run(const Progress& progress) override {
        const std::optional<TrackFormat> format = trackFormatNamed(format_);
        if (!format && !format_.empty())
            throw UsageError("--format", "cannot be '" + format_ + "'", "give csv, tum, gpx, kml or geojson");
        const std::optional<Crs> crs = crs_.empty() ? std::nullopt : std::optional(Crs::fromUserInput(crs_));
        Track track = readTrack(source_, crs, topic_, progress);
        if (!track.crs) track.crs = crs;
        requireDifferent(source_, output_);
        requireDifferent(source_ / "track.csv", output_);
        exportTrack(track, output_, format);
        fmt::print("Wrote {} points to {}\n", track.points.size(), output_.string());
    }

private:
    static void requireDifferent(const std::filesystem::path& input, const std::filesystem::path& output) {
        if (std::error_code ignored; std::filesystem::equivalent(input, output, ignored))
            throw UsageError(output.string(), "is the file being exported", "choose another name");
    }

    std::filesystem::path source_;
    std::filesystem::path output_;
    std::string format_;
    std::string topic_;
    std::string crs_;
};

const bool kRegistered = registerCommand<Export>("export", "Write a run's track as CSV, TUM, GPX, KML or GeoJSON");

}  // namespace
}  // namespace cairn::cli
