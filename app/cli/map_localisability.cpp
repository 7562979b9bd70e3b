#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "app/cli/command.hpp"
#include "app/cli/print_json.hpp"
#include "app/cli/word_list.hpp"
#include "engine/base/statistics.hpp"
#include "engine/eval/localisability.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/site/route.hpp"

namespace cairn::cli {
namespace {

class MapLocalisability : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, "The site");
        flags.required("--vehicle", vehicle_, "The vehicle file");
        flags.option("-o,--output", output_,
                     "The GeoTIFF of expected error; without --route, SITE.localisability.tif by default");
        flags.option("--route", route_, "A route to score: GPX, GeoJSON, KML or CSV");
        flags.option("--cues", cues_, "Some of slope,contact,appearance,image,cloud; all that can work by default");
        flags.option("--cell", options_.cell, "The raster's cell in metres; by the site's size by default");
        flags.flag("--json", json_, "Print the results as JSON");
    }

    void run(const Progress& progress) override {
        const Site site = Site::open(site_);
        const Vehicle vehicle = readVehicle(vehicle_);
        if (cues_) options_.cues = wordList("--cues", *cues_);
        if (route_) report(scoreRoute(site, vehicle, readRoute(*route_, site.crs()), options_, progress));
        if (output_ || !route_) {
            const auto output = output_.value_or(
                (site_.has_filename() ? site_ : site_.parent_path()).replace_extension(".localisability.tif"));
            const Localisability map = predictLocalisability(site, vehicle, options_, progress);
            writeLocalisability(map, site.crs(), output);
            for (const std::string& reason : map.leftOut) progress.note("left out " + reason);
            report(map, output);
        }
        json_ ? printJson(results_) : fmt::print("{}", text_);
    }

private:
    void report(const Localisability& map, const std::filesystem::path& output) {
        results_["raster"] = output.string();
        text_ += fmt::format("Wrote {}\n  {:12}{:>10}{:>14}\n", output.string(), "error, m", "median", "worst tenth");
        for (std::size_t i = 0; i < map.bands.size(); ++i) {
            const std::span band = map.expectedError.band(static_cast<int>(i));
            const std::vector errors(band.begin(), band.end());
            results_["bands"].push_back(
                {{"name", map.bands[i]}, {"median", median(errors)}, {"p90", quantile(errors, 0.9)}});
            text_ += fmt::format("  {:12}{:10.2f}{:14.2f}\n", map.bands[i], median(errors), quantile(errors, 0.9));
        }
    }

    void report(const RouteScore& score) {
        nlohmann::json& route = results_["route"];
        route = {{"length", score.length},
                 {"median_error", score.medianError},
                 {"worst_error", score.worstError},
                 {"coasting", nlohmann::json::array()}};
        text_ += fmt::format("Route of {:.0f} m: expect an error of {:.2f} m (median), {:.2f} m at worst\n",
                             score.length, score.medianError, score.worstError);
        if (score.coasting.empty()) text_ += "  the terrain confirms the position all the way\n";
        for (const CoastingStretch& s : score.coasting) {
            route["coasting"].push_back({{"from", s.from},
                                         {"to", s.to},
                                         {"start", {s.start.x(), s.start.y()}},
                                         {"end", {s.end.x(), s.end.y()}},
                                         {"worst_error", s.worstError}});
            text_ += fmt::format(
                "  coasts from {:.0f} m ({:.0f}, {:.0f}) to {:.0f} m ({:.0f}, {:.0f}), the error growing to {:.1f} m\n",
                s.from, s.start.x(), s.start.y(), s.to, s.end.x(), s.end.y(), s.worstError);
        }
        for (const RoutePoint& point : score.points) route["profile"].push_back({point.distance, point.expectedError});
    }

    std::filesystem::path site_;
    std::filesystem::path vehicle_;
    std::optional<std::filesystem::path> output_;
    std::optional<std::filesystem::path> route_;
    std::optional<std::string> cues_;
    LocalisabilityOptions options_;
    bool json_ = false;
    nlohmann::json results_;
    std::string text_;
};

const bool kRegistered = registerCommand<MapLocalisability>(
    "map localisability", "Predict the error to expect over a site, or along a route");

}  // namespace
}  // namespace cairn::cli
