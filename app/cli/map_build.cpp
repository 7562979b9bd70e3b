#include <fmt/format.h>

#include "app/cli/source_flags.hpp"
#include "engine/site/build.hpp"
#include "engine/site/describe.hpp"

namespace cairn::cli {
namespace {

using Paths = std::vector<std::filesystem::path>;

class Build : public Command {
public:
    void declare(Flags& flags) override {
        flags.option("--image", images_, "Aerial or satellite images; later ones cover earlier ones");
        flags.option("--dem", dems_, "Heights of the bare ground");
        flags.option("--dsm", dsms_, "Heights of the tops of trees and buildings");
        flags.option("--cloud", clouds_, "Point clouds: LAS, LAZ, PLY, PCD, XYZ or CSV");
        flags.option("--crs", options_.crs, "The site's CRS: EPSG:N, WKT, or that of a raster or another site");
        flags.numbers("--bounds", "W,S,E,N", bounds_,
                      "A crop in the site's CRS, or the extent of a site with no layers");
        flags.option("--image-cell", options_.imageCell, "Metres; by default that of the finest image");
        flags.option("--dem-cell", options_.elevationCell, "The same for heights, and for layers made from clouds");
        flags.option("--cloud-voxel", options_.cloudVoxel,
                     "Metres between the stored cloud's points; Fast-SVE needs half a wheel's radius or less");
        flags.option("--vertical-datum", options_.verticalDatum, "The datum of heights whose files declare none");
        flags.flag("--level-seams", options_.levelSeams,
                   "Raise each file of heights to meet the finest without a step");
        sourceFlags_.declare(flags);
        flags.flag("--dry-run", dryRun_, "Check the sources and print the size, but build nothing");
        flags.option("-o,--output", options_.output, "The site folder to make or replace; required unless --dry-run");
    }

    void run(const Progress& progress) override {
        if (options_.output.empty() && !dryRun_)
            throw UsageError("--output", "is required", "name the site, as in -o farm.cairn");
        sourceFlags_.applyToNetwork();
        add(images_, SourceRole::Image);
        add(dems_, SourceRole::Dem);
        add(dsms_, SourceRole::Dsm);
        add(clouds_, SourceRole::Cloud);
        sourceFlags_.applyTo(options_.sources);
        if (!bounds_.empty()) options_.bounds = Bounds{bounds_[0], bounds_[1], bounds_[2], bounds_[3]};
        if (!dryRun_) return fmt::print("{}", describe(buildSite(options_, progress)));

        const BuildEstimate estimate = estimateSite(options_, progress);
        fmt::print("{:.0f} x {:.0f} m in {}: {:.1f} MB before compression\n", estimate.bounds.width(),
                   estimate.bounds.height(), estimate.crs.name(), static_cast<double>(estimate.bytes) / 1e6);
        for (const BuildEstimate::PlannedLayer& layer : estimate.layers)
            fmt::print("{}: {} x {} cells of {:.4g} m\n", layer.name, layer.grid.columns, layer.grid.rows,
                       layer.grid.cell);
    }

private:
    void add(const Paths& paths, SourceRole role) {
        for (const std::filesystem::path& path : paths) options_.sources.push_back({path, role});
    }

    BuildOptions options_;
    Paths images_;
    Paths dems_;
    Paths dsms_;
    Paths clouds_;
    std::vector<double> bounds_;
    SourceFlags sourceFlags_;
    bool dryRun_ = false;
};

const bool kRegistered = registerCommand<Build>("map build", "Make a site from images, elevation models and clouds");

}  // namespace
}  // namespace cairn::cli
