#include "tests/widgets/known_drive.hpp"

#include <numeric>

#include "engine/run/run_writer.hpp"
#include "engine/sim/country.hpp"

namespace cairn::test {
namespace {

Pose3 spatial(const Pose2& pose) {
    return poseFromXyzRpy({pose.x, pose.y, 0.0}, {0.0, 0.0, pose.yaw});
}

Fix fixAt(const Estimate& estimate, bool accepted) {
    Fix fix;
    fix.time = estimate.time;
    fix.cue = "image";
    fix.T_map_body = planar(estimate.T_map_body);
    fix.score = accepted ? 0.8 : 0.3;
    fix.accepted = accepted;
    fix.reason = accepted ? "" : "a <b>second</b> peak is as good";
    Thumbnail picture{Bounds::around(fix.T_map_body.position(), 8.0), 16, 16, std::vector<std::uint8_t>(256)};
    std::iota(picture.pixels.begin(), picture.pixels.end(), std::uint8_t{0});
    fix.patch = fix.prior = fix.surface = picture;
    return fix;
}

/// Spread evenly over a disc, like the seeds of a sunflower.
ParticleCloud cloudAbout(const Estimate& estimate, int count) {
    const Pose2 centre = planar(estimate.T_map_body);
    ParticleCloud cloud{estimate.time, {}};
    for (int i = 0; i < count; ++i) {
        const double radius = 0.1 * std::sqrt(i);
        cloud.poses.push_back(
            {centre.x + radius * std::cos(2.4 * i), centre.y + radius * std::sin(2.4 * i), centre.yaw});
    }
    return cloud;
}

}  // namespace

Pose2 KnownDrive::truthAt(double second) const {
    const double radius = 0.3 * std::min(site.bounds().width(), site.bounds().height());
    const double angle = 2.0 * second / radius;
    const Vec2 place =
        site.bounds().centre() + radius * (1.0 + 0.5 * second / 7200.0) * Vec2(std::cos(angle), std::sin(angle));
    return {place.x(), place.y(), wrapAngle(angle + kPi / 2.0)};
}

Estimate KnownDrive::estimateAt(double second) const {
    const double excursion = std::max(0.0, 1.0 - std::abs(second - 45.0) / 5.0);
    Pose2 pose = truthAt(second);
    pose.x += usualError + (4.0 - usualError) * excursion;
    Estimate estimate;
    estimate.time = kStart + fromSeconds(second);
    estimate.T_map_body = spatial(pose);
    estimate.covariance = Mat3::Identity() * (0.25 + 4.0 * excursion);
    estimate.status = excursion > 0.0 ? Status::Coasting : Status::Tracking;
    estimate.local.T_local_body = spatial(truthAt(0.0).inverse() * truthAt(second));
    estimate.local.travelled = 2.0 * second;
    estimate.local.velocity.x() = 2.0;
    estimate.effectiveParticles = particles * (0.6 + 0.3 * std::sin(7.0 * second));
    return estimate;
}

void KnownDrive::writeRun(const std::filesystem::path& folder) const {
    RunSummary summary;
    summary.describeSite(site);
    summary.reference = withReference ? ReferenceKind::Truth : ReferenceKind::None;
    std::filesystem::create_directories(folder);
    RunWriter writer(folder, summary);
    for (int tenth = 0; tenth <= 10.0 * seconds; ++tenth) {
        const Estimate estimate = estimateAt(tenth / 10.0);
        writer.onEstimate(estimate);
        if (withReference) writer.onReference({estimate.time, spatial(truthAt(tenth / 10.0)), usualError, usualError});
        if (tenth % 5 == 0) writer.onParticles(cloudAbout(estimate, particles));
        if (tenth % 50 == 0 && tenth > 0) writer.onFix(fixAt(estimate, tenth != 450));
        if (tenth == 400) writer.onEvent({estimate.time, Severity::Warning, EventKind::Status, "coasting: no match"});
        // A vehicle flushes as it goes, which is what confines damage to a stretch of the run.
        if (tenth % 100 == 99) writer.flush();
    }
    writer.finish();
}

Site buildSmallSite(const std::filesystem::path& folder) {
    std::filesystem::create_directories(folder / "sources");
    return buildCountrySite(makeCountry({.size = 200.0}), folder / "sources", folder / "country.cairn");
}

}  // namespace cairn::test
