#include <benchmark/benchmark.h>
#include <sys/resource.h>
#include <unistd.h>

#include "engine/base/random.hpp"
#include "engine/localizer/localizer.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/site_editor.hpp"

using namespace cairn;

namespace {

/// Endless rolling ground: value noise at four scales, with slopes of a few degrees.
float heightAt(const Vec2& place) {
    double height = 0.0;
    for (const double wavelength : {6.0, 15.0, 40.0, 120.0}) {
        const Eigen::Array2d at = place / wavelength;
        const Eigen::Array2d share = (at - at.floor()).square() * (3.0 - 2.0 * (at - at.floor()));
        const auto knot = [&](int east, int north) {
            const double seed = (std::floor(at.x()) + east) * 1e7 + std::floor(at.y()) + north + wavelength * 1e13;
            return Random(static_cast<std::uint64_t>(seed)).uniform(-1.0, 1.0);
        };
        height += 0.025 * wavelength *
                  std::lerp(std::lerp(knot(0, 0), knot(1, 0), share.x()), std::lerp(knot(0, 1), knot(1, 1), share.x()),
                            share.y());
    }
    return static_cast<float>(height);
}

Site rollingSite(const std::filesystem::path& path, double side) {
    const Bounds bounds{400000.0, 5000000.0, 400000.0 + side, 5000000.0 + side};
    SiteEditor editor = SiteEditor::create(path, Crs::fromUserInput("EPSG:32633"), bounds);
    editor.putLayer({kGroundLayer, {"height"}}, Grid::covering(bounds, 2.0), [](const Grid& grid) {
        Raster tile(grid);
        for (int row = 0; row < grid.rows; ++row)
            for (int column = 0; column < grid.columns; ++column)
                tile.at(column, row) = heightAt(grid.centreOf(column, row));
        return tile;
    });
    return editor.commit();
}

struct FirstFix : LocalizerSink {
    std::optional<Estimate> estimate;
    void onEstimate(const Estimate& latest) override {
        if (!estimate && latest.status == Status::Tracking) estimate = latest;
    }
};

/// With no start, on wheels and IMU alone, from a corner of a site that is as many metres square as the argument says.
void searchWholeSite(benchmark::State& state) {
    const auto path = std::filesystem::temp_directory_path() / ("cairn-search-" + std::to_string(::getpid()));
    const Site site = rollingSite(path, static_cast<double>(state.range(0)));
    DriveOptions options{.lidar = false, .gnss = false};
    for (int leg = 0; leg < 8; ++leg)
        options.route.emplace_back(site.bounds().west + 40.0 + 360.0 * (leg % 2),
                                   site.bounds().south + 40.0 + 55.0 * leg);
    const SimulatedDrive drive(World::of(site), options);

    FirstFix first;
    for ([[maybe_unused]] const auto round : state) {
        Localizer localizer(site, drive.vehicle(),
                            {.start = {}, .global = true, .cues = std::vector<std::string>{"contact"}}, first);
        const auto source = drive.measurements();
        for (auto next = source->next(); next && !first.estimate; next = source->next())
            localizer.add(std::move(*next));
    }
    std::filesystem::remove_all(path);
    if (!first.estimate) return state.SkipWithError("the vehicle was never found");

    rusage usage{};
    ::getrusage(RUSAGE_SELF, &usage);
    state.counters["peak_MiB"] = static_cast<double>(usage.ru_maxrss) / 1024.0;
    state.counters["metres"] = first.estimate->local.travelled;
    state.counters["drive_s"] = toSeconds(first.estimate->time - drive.truth().front().time);
    const double error =
        (first.estimate->T_map_body.translation() - drive.truthAt(first.estimate->time).translation()).head<2>().norm();
    state.counters["error_m"] = error;
    if (error > 5.0) state.SkipWithError("the vehicle was found in the wrong place");
}

}  // namespace

BENCHMARK(searchWholeSite)
    ->Arg(500)
    ->Arg(1500)
    ->Arg(5000)
    ->Iterations(1)
    ->MeasureProcessCPUTime()
    ->Unit(benchmark::kSecond);
