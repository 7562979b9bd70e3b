#include "engine/localizer/claim_check.hpp"

#include <fmt/format.h>

#include "engine/base/error.hpp"

namespace cairn {
namespace {

constexpr double kBesideTheMap = 80.0;

std::string subjectOf(const PoseClaim& claim, const std::optional<Site>& site) {
    return fmt::format("{}start {:.1f}, {:.1f}", site ? site->path().string() + ": " : "", claim.T_map_body.x,
                       claim.T_map_body.y);
}

void requireUsable(const PoseClaim& claim, const std::optional<Site>& site) {
    const Pose2& pose = claim.T_map_body;
    if (!std::isfinite(pose.x + pose.y + pose.yaw) ||
        !(claim.sigma >= 0.0 && claim.sigma < 1e5 && claim.yawSigma >= 0.0 && claim.yawSigma < 7.0))
        throw Error(subjectOf(claim, site), "its pose or uncertainty is not a usable number",
                    "give sigmas of zero or more, in metres and degrees");
}

}  // namespace

void requireOnMap(const PoseClaim& claim, const std::optional<Site>& site) {
    requireUsable(claim, site);
    if (!site) return;
    const Pose2& pose = claim.T_map_body;
    const std::string subject = subjectOf(claim, site);
    const Bounds& bounds = site->bounds();
    if (!bounds.contains(pose.position()))
        throw Error(subject, "lies off the map",
                    fmt::format("choose a place within {:.0f} to {:.0f} east and {:.0f} to {:.0f} north", bounds.west,
                                bounds.east, bounds.south, bounds.north));

    const auto coversStart = [&](const std::string& name) {
        const Raster near = site->layer(name)->read(Bounds::around(pose.position(), 3.0));
        return std::ranges::any_of(near.values, [](float value) { return !std::isnan(value); });
    };
    if ((site->layer(kGroundLayer) || site->layer(kImageLayer)) &&
        !std::ranges::any_of(site->layerNames(), coversStart))
        throw Error(subject, "lies where the maps have no data", "choose a place that they cover, or search globally");
}

void requireOnOrBesideMap(const PoseClaim& start, const std::optional<Site>& site) {
    const Vec2 place = start.T_map_body.position();
    if (site && !site->bounds().contains(place) && site->bounds().grown(kBesideTheMap).contains(place))
        return requireUsable(start, site);
    requireOnMap(start, site);
}

}  // namespace cairn
