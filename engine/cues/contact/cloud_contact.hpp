#pragma once

#include "engine/base/lru_cache.hpp"
#include "engine/cues/contact/contact_kernel.hpp"
#include "engine/cues/contact/sve.hpp"

namespace cairn {

/// Keeps the ground points of a site's stored cloud around the vehicle, for Fast-SVE.
class ContactCloudWindow {
public:
    /// How far from the vehicle the points are sure to reach.
    static constexpr double kReach = 12.0;

    ContactCloudWindow(Site site, const WheelGeometry& wheels);

    /// Null unless the site has a cloud so dense that each wheel rests on several points.
    std::shared_ptr<const ContactCloud> around(const Vec2& place);

private:
    using Tiles = LruCache<std::pair<double, double>, ContactCloud>;

    Site site_;
    std::shared_ptr<Tiles> tiles_;  // null when the cloud is too sparse
};

/// The contact cue's innovation, with the two stances from Fast-SVE.
struct CloudContactModel {
    ContactModel model;
    WheelGeometry wheels;
    AttitudeSample now;
    AttitudeSample before;
    double tempering = 1.0;
};

/// The stance at one sample of the trail.
std::optional<Stance> stanceOnCloud(const ContactCloud& cloud, const WheelGeometry& wheels, const Pose2& T_map_level,
                                    const AttitudeSample& sample);

/// Scores the poses that the cloud carries; `onRaster` serves the others, and all of a whole site's search.
std::shared_ptr<const Likelihood> cloudContactLikelihood(std::shared_ptr<const ContactCloud> cloud,
                                                         CloudContactModel model,
                                                         std::shared_ptr<const Likelihood> onRaster);

}  // namespace cairn
