#pragma once

#include "engine/run/localize.hpp"
#include "engine/sim/simulation.hpp"
#include "tests/support/test.hpp"

namespace cairn::test {

/// A minute's simulated drive and its site, made once for all the tests of a process.
class SmallDrive {
public:
    static const SmallDrive& get() {
        static const SmallDrive kDrive;
        return kDrive;
    }

    std::filesystem::path site() const { return scratch_ / "site.cairn"; }
    std::filesystem::path log() const { return scratch_ / "drive/log.mcap"; }
    std::filesystem::path vehicle() const { return scratch_ / "drive/vehicle.yaml"; }
    std::filesystem::path truth() const { return scratch_ / "drive/truth.csv"; }
    const Pose2& start() const { return start_; }

    /// LocalizeOptions or OnboardOptions, from the true start and without GNSS.
    template <typename Options>
    Options options(const std::filesystem::path& output) const {
        Options options;
        options.site = site();
        options.log = log();
        options.vehicle = vehicle();
        options.output = output;
        options.settings.start = PoseClaim{start_};
        options.settings.useGnss = false;
        return options;
    }

private:
    SmallDrive() {
        const Country country = makeCountry({.size = 200.0, .imageCell = 1.0});
        buildCountrySite(country, scratch_ / "maps", site());
        const SimulatedDrive drive(country.world, {.length = 120.0, .mishaps = false});
        drive.save(scratch_ / "drive");
        start_ = planar(drive.truth().front().pose);
    }

    Scratch scratch_;
    Pose2 start_;
};

}  // namespace cairn::test
