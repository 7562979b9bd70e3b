#pragma once

#include "engine/registration/column_index.hpp"
#include "engine/registration/registration.hpp"

namespace cairn {

/// Draws a point to the plane through its nearest neighbour.
class PlaneTarget : public RegistrationTarget {
public:
    /// Each normal is divided by the sigma of a point's distance from its plane; a zero one draws nothing.
    PlaneTarget(std::vector<Eigen::Vector3f> points, std::vector<Eigen::Vector3f> scaledNormals, float side,
                float reach);
    /// Fits the planes itself, to a cloud that has been thinned to about `spacing`.
    static PlaneTarget fitted(CloudView points, float spacing, float reach);

    std::optional<Attractor> attractorOf(const Eigen::Vector3f& place) const override;
    /// Draws it along the mean of both normals, which is exact on a curved surface too: the symmetric objective of
    /// Rusinkiewicz. It serves to refine, and reaches half as far.
    std::optional<Attractor> attractorOfPlane(const Eigen::Vector3f& place,
                                              const Eigen::Vector3f& scaledNormal) const override;

private:
    std::vector<Eigen::Vector3f> points_;
    std::vector<Eigen::Vector3f> scaledNormals_;
    ColumnIndex index_;
    float reach_;
};

/// Symmetric point-to-plane ICP between two scans.
class Icp {
public:
    /// Points are paired up to `reach` apart.
    explicit Icp(CloudView target, float spacing = 0.25F, float reach = 2.0F);

    /// Of `options`, the tilt prior, the degeneracy and the correlation length are used.
    Registration align(CloudView source, const Pose3& guess, RegistrationOptions options = {}) const;

private:
    PlaneTarget planes_;
    float spacing_;
};

}  // namespace cairn
