#include "app/cli/run_flags.hpp"

namespace cairn::cli {
namespace {

class Localize : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, "The site: a folder, or a packed file");
        flags.required("LOG", log_, "A sensor log, or an onboard run to replay with its settings and commands");
        flags.option("--vehicle", vehicle_, "The vehicle.yaml; only an onboard run brings its own");
        run_.declare(flags);
        flags.flag("--smooth", smooth_, "Also write smoothed.csv, the best track after the fact");
        flags.option("--map", map_.files, "Also write what the lidar saw, as a voxel map: .las, .ply or .tif");
        flags.option("--map-voxel", map_.voxel, "The side of its voxels in metres (default 0.25)");
        flags.option("--map-sigma", map_.maxSigma, "Map only points placed to within this, in metres (default 1)");
        flags.flag("--json", json_, "Print the run's summary as JSON");
    }

    void run(const Progress& progress) override {
        const std::optional<std::filesystem::path> onboardRun = onboardRunAt(log_);
        LocalizeOptions options = onboardRun ? optionsOfRun(*onboardRun) : LocalizeOptions{};
        if (!vehicle_.empty()) options.vehicle = vehicle_;
        if (options.vehicle.empty()) throw UsageError("--vehicle", "is required", "name the vehicle.yaml");
        if (site_.empty()) throw UsageError("SITE", "is empty", "name a site, or use 'cairn odometry'");
        options.site = site_;
        options.log = log_;
        options.smooth = smooth_;
        options.map = map_;
        run_.applyTo(options);
        printRun(options.output, localizeLog(options, progress), json_);
    }

private:
    std::filesystem::path site_;
    std::filesystem::path log_;
    std::filesystem::path vehicle_;
    RunFlags run_;
    MappingOptions map_;
    bool smooth_ = false;
    bool json_ = false;
};

class Odometry : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("LOG", options_.log, "A sensor log");
        flags.required("--vehicle", options_.vehicle, "The vehicle.yaml");
        flags.required("-o,--output", options_.output, "The run folder to write");
        flags.numbers("--start", "X,Y,HEADING", start_, "Where to begin (default: the origin); degrees from north");
        flags.option("--truth", options_.truth, "A track to keep as the run's reference");
        config_.declare(flags);
        flags.flag("--json", json_, "Print the run's summary as JSON");
    }

    void run(const Progress& progress) override {
        if (!start_.empty()) options_.settings.start = PoseClaim{{start_[0], start_[1], yawFromHeading(start_[2])}};
        config_.applyTo(options_.settings.config);
        printRun(options_.output, localizeLog(options_, progress), json_);
    }

private:
    LocalizeOptions options_;
    ConfigFlags config_;
    std::vector<double> start_;
    bool json_ = false;
};

const bool kLocalize = registerCommand<Localize>("localize", "Localise a recorded drive on a site");
const bool kOdometry = registerCommand<Odometry>("odometry", "Dead reckoning alone, with no site");

}  // namespace
}  // namespace cairn::cli
