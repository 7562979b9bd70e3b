#include "app/cli/command.hpp"
#include "app/cli/print_json.hpp"
#include "engine/site/describe.hpp"
#include "engine/site/sample.hpp"

// The two commands that only look at a site.
namespace cairn::cli {
namespace {

using Json = nlohmann::ordered_json;

class Info : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, "A site folder or a packed site");
        flags.flag("--json", json_, "Print JSON");
    }

    void run(const Progress&) override {
        const Site site = Site::open(site_);
        if (json_) return printJson(toJson(site));
        fmt::print("{}", describe(site));
    }

private:
    std::filesystem::path site_;
    bool json_ = false;
};

template <typename T>
Json orNull(const std::optional<T>& value) {
    return value ? Json(*value) : Json();
}

Json inDegrees(std::optional<double> angle) {
    return angle ? Json(degrees(*angle)) : Json();
}

class Sample : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, "A site folder or a packed site");
        flags.required("X", x_, "Easting in the site's CRS");
        flags.required("Y", y_, "Northing");
        flags.option("--vehicle-name", vehicleName_, "Whose learned slope to show, if the site holds several");
        flags.flag("--json", json_, "Print JSON");
    }

    void run(const Progress&) override {
        const Site site = Site::open(site_);
        const SiteSample sample = sampleSite(site, {x_, y_}, vehicleName_);
        const Json json{{"elevation", orNull(sample.elevation)},
                        {"surface", orNull(sample.surface)},
                        {"vertical_datum", site.verticalDatum()},
                        {"rgb", orNull(sample.rgb)},
                        {"nir", orNull(sample.nir)},
                        {"slope_deg", inDegrees(sample.slope)},
                        {"slope_sigma_deg", inDegrees(sample.slopeSigma)},
                        {"slope_layer", sample.slope ? Json(sample.slopeLayer) : Json()}};
        if (json_) return printJson(json);
        for (const auto& [name, value] : json.items()) fmt::print("{:17}{}\n", name, shown(value));
    }

private:
    static std::string shown(const Json& value) {
        if (value.is_number_float()) return fmt::format("{:.3f}", value.get<double>());
        if (value.is_string()) return value;
        return value.is_null() ? "no data" : value.dump();
    }

    std::filesystem::path site_;
    double x_ = 0.0;
    double y_ = 0.0;
    std::string vehicleName_;
    bool json_ = false;
};

const bool kInfo = registerCommand<Info>("map info", "Show a site's CRS, bounds and layers");
const bool kSample = registerCommand<Sample>("map sample", "Show the height, colour and slope at one place");

}  // namespace
}  // namespace cairn::cli
