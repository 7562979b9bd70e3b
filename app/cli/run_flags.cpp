#include "app/cli/run_flags.hpp"
#include "app/cli/word_list.hpp"

#include <fmt/format.h>

namespace cairn::cli {
namespace {

constexpr int kMostParticles = 2'000'000;

std::vector<std::string> cuesIn(const std::string& text) {
    const std::vector<std::string> cues = wordList("--cues", text);
    return cues == std::vector<std::string>{"none"} ? std::vector<std::string>{} : cues;
}

}  // namespace

void RunFlags::declare(Flags& flags) {
    flags.required("-o,--output", output_, "The run folder to write");
    flags.numbers("--start", "X,Y,HEADING", start_, "The start in the site's CRS; degrees clockwise from grid north");
    flags.numbers("--start-geo", "LAT,LON,HEADING", geoStart_,
                  "The start in WGS 84; degrees clockwise from true north");
    flags.flag("--global", global_, "Search the whole site for the start");
    flags.numbers("--start-sigma", "METRES,DEGREES", sigma_, "The uncertainty of the start (default 3,5)");
    flags.option("--cues", cues_, "Some of slope,contact,appearance,image,cloud, or none (default: all that can work)");
    flags.flag("--no-gnss", noGnss_, "Hold GNSS out; it then serves as the reference");
    flags.option("--truth", truth_, "A track to keep as the run's reference; the localiser never sees it");
    flags.option("--particles", particles_, "A fixed number of particles (default: as many as the spread needs)");
    config_.declare(flags);
    flags.option("--seed", seed_, "Of the random numbers (default 1)");
    flags.option("--threads", threads_, "The most threads to use (default: all); it does not change the result");
}

void RunFlags::applyStart(RunOptions& options) const {
    const int starts = (start_.empty() ? 0 : 1) + (geoStart_.empty() ? 0 : 1) + (global_ ? 1 : 0);
    if (starts > 1) throw UsageError("--start, --start-geo and --global", "exclude each other", "give one of them");
    if (!sigma_.empty() && start_.empty() && geoStart_.empty())
        throw UsageError("--start-sigma", "has no start to describe", "add --start or --start-geo");
    if (starts == 0) return;

    PoseClaim claim;
    if (!sigma_.empty()) claim = {{}, sigma_[0], radians(sigma_[1])};
    options.settings.global = global_;
    options.settings.start.reset();
    if (!geoStart_.empty())
        options.geoStart = GeoStart{{geoStart_[0], geoStart_[1]}, geoStart_[2], claim.sigma, claim.yawSigma};
    if (!start_.empty()) {
        claim.T_map_body = {start_[0], start_[1], yawFromHeading(start_[2])};
        options.settings.start = claim;
    }
}

void RunFlags::applyTo(RunOptions& options) const {
    if (particles_ && (*particles_ < 1 || *particles_ > kMostParticles))
        throw UsageError("--particles", "is out of range", fmt::format("give 1 to {}", kMostParticles));
    if (threads_ < 0) throw UsageError("--threads", "is negative", "give 1 or more");
    applyStart(options);
    config_.applyTo(options.settings.config);
    options.output = output_;
    options.threads = threads_;
    if (!truth_.empty()) options.truth = truth_;
    if (cues_) options.settings.cues = cuesIn(*cues_);
    if (noGnss_) options.settings.useGnss = false;
    if (particles_) options.settings.particles = *particles_;
    if (seed_) options.settings.seed = *seed_;
}

void printRun(const std::filesystem::path& folder, const RunSummary& summary, bool json) {
    if (json) return fmt::print("{}\n", toJson(summary));
    const RunTotals& totals = summary.totals;
    std::string line = fmt::format("{}: {:.0f} m in {:.0f} s", folder.string(), totals.distance, totals.duration);
    if (!summary.site.empty())
        line += fmt::format("; tracking {:.0f} %, coasting {:.0f} %, lost {:.0f} %", 100.0 * totals.tracking,
                            100.0 * totals.coasting, 100.0 * totals.lost);
    if (totals.medianError)
        line += fmt::format("; median error {:.2f} m against {}", *totals.medianError,
                            summary.reference == ReferenceKind::Gnss ? "GNSS" : "the truth");
    fmt::print("{}\n", line);
}

}  // namespace cairn::cli
