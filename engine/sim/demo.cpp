#include "engine/sim/demo.hpp"

#include "engine/base/files.hpp"
#include "engine/base/staging.hpp"
#include "engine/run/localize.hpp"
#include "engine/sim/demo_picture.hpp"
#include "engine/sim/route_planner.hpp"
#include "engine/sim/simulation.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr const char* kGuide = R"(Made by `cairn demo`. Everything here is simulated.

sources/          the maps: image.tif, dem.tif and dsm.tif
country.cairn/    the site built from them
survey/           a drive with GNSS, for `cairn calibrate` and `cairn train`
mission/          a drive without GNSS
run/              the mission, localised
dead-reckoning/   the mission by wheels and IMU alone
result.png        both, against the truth
)";

/// The guide marks the folder as a demo's, so that a second demo may replace it and nothing else is overwritten.
void claimFolder(const fs::path& folder) {
    clearLeftovers(folder / "demo.txt");
    if (fs::exists(folder) && !fs::exists(folder / "demo.txt") && !(fs::is_directory(folder) && fs::is_empty(folder))) {
        throw Error(folder.string(), "it exists, and is not a demo's folder", "give -o a new folder");
    }
    writeFile(folder / "demo.txt", kGuide);
}

/// Along the farm track, and then across country.
std::vector<Vec2> missionRoute(const Country& country, std::uint64_t seed) {
    Random random(seed);
    World middle = country.world;
    middle.bounds = middle.bounds.grown(-0.09 * middle.bounds.width());
    return planRoute(middle, 0.8 * country.world.bounds.width(), random,
                     {country.circuit.begin(), country.circuit.begin() + std::ssize(country.circuit) * 3 / 5});
}

Evaluation localise(const DemoResult& demo, const Pose2& start, bool withCues, const fs::path& run,
                    const Progress& progress) {
    LocalizeOptions options;
    options.site = demo.site;
    options.vehicle = demo.mission / "vehicle.yaml";
    options.log = demo.mission / "log.mcap";
    options.truth = demo.mission / "truth.csv";
    options.output = run;
    options.settings.start = PoseClaim{start};
    options.settings.useGnss = false;
    if (!withCues) options.settings.cues.emplace();
    localizeLog(options, withCues ? progress : Progress{progress.onStep, {}, progress.stop});
    const TrackPair tracks = readTrackPair(run, options.truth);
    return evaluate(tracks.estimate, tracks.truth);
}

DemoError errorOf(const Evaluation& evaluation) {
    return {evaluation.ate.median, evaluation.ate.p95, evaluation.ate.final};
}

}  // namespace

DemoResult runDemo(const DemoOptions& options, const Progress& progress) {
    const Country country = makeCountry({.size = options.size, .seed = options.seed}, progress);
    const fs::path& folder = options.output;
    claimFolder(folder);
    DemoResult demo{folder / "sources",
                    folder / "country.cairn",
                    folder / "survey",
                    folder / "mission",
                    folder / "run",
                    folder / "result.png",
                    0.0,
                    {},
                    {}};
    buildCountrySite(country, demo.sources, demo.site, progress);

    SimulatedDrive(country.world,
                   {.route = {country.circuit.rbegin(), country.circuit.rend()}, .seed = options.seed + 100})
        .save(demo.survey, progress);
    const SimulatedDrive mission(country.world,
                                 {.route = missionRoute(country, options.seed), .seed = options.seed, .gnss = false});
    mission.save(demo.mission, progress);
    demo.length = mission.length();

    // As an operator would give it: a couple of metres and degrees out.
    const Pose2 start = planar(mission.truth().front().pose) * Pose2{1.2, -1.5, radians(2.0)};
    const Evaluation localised = localise(demo, start, true, demo.run, progress);
    const Evaluation deadReckoned = localise(demo, start, false, folder / "dead-reckoning", progress);
    demo.localised = errorOf(localised);
    demo.deadReckoned = errorOf(deadReckoned);
    saveDemoPicture(demo.picture, country.image, localised, deadReckoned);
    return demo;
}

}  // namespace cairn
