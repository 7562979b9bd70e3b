#pragma once

#include "engine/geo/cube_table.hpp"
#include "engine/registration/registration.hpp"

namespace cairn {

/// The normal distribution of a cloud's points in each cube, after Biber and Strasser, and Magnusson.
class NdtLevel : public RegistrationTarget {
public:
    /// `overlapping` cubes lie half a side apart, and a point is drawn to that in whose middle it lies.
    NdtLevel(CloudView points, float side, bool overlapping = false);

    float side() const { return side_; }
    std::optional<Attractor> attractorOf(const Eigen::Vector3f& place) const override;

private:
    float side_;
    float step_;    // from one cube to the next
    float margin_;  // in steps, from a cube's corner to the part that it answers for
    CubeTable cubes_;
    std::vector<std::optional<Attractor>> distributions_;
};

/// NDT from coarse cubes to fine ones.
class Ndt {
public:
    /// Each level's cubes are twice as wide as the last's; the guess should be within half of the widest.
    explicit Ndt(CloudView target, float finestSide = 1.0F, int levels = 3);

    /// Of `options`, the tilt prior, the degeneracy and the correlation length are used.
    Registration align(CloudView source, const Pose3& guess, RegistrationOptions options = {}) const;

private:
    std::vector<NdtLevel> levels_;
};

}  // namespace cairn
