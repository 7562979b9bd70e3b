#pragma once

#include <limits>
#include <optional>
#include <span>

#include "engine/geo/pose.hpp"

// Robust Gauss-Newton over six degrees of freedom, which NDT and ICP share. A motion is a shift along the target's
// axes, then a rotation vector on those axes about the source's origin. The target's z is up.
namespace cairn {

using Vec6 = Eigen::Matrix<double, 6, 1>;
using Mat6 = Eigen::Matrix<double, 6, 6>;
using CloudView = std::span<const Eigen::Vector3f>;

/// The Gaussian that a point is drawn to. A plane's information has rank one.
struct Attractor {
    Eigen::Vector3f mean = Eigen::Vector3f::Zero();
    Eigen::Matrix3f information = Eigen::Matrix3f::Zero();
};

class RegistrationTarget {
public:
    virtual ~RegistrationTarget() = default;
    /// Called from several threads.
    virtual std::optional<Attractor> attractorOf(const Eigen::Vector3f& place) const = 0;
    /// For a point whose own plane is known. Its normal is on the target's axes, and divided by the plane's sigma.
    virtual std::optional<Attractor> attractorOfPlane(const Eigen::Vector3f& place,
                                                      const Eigen::Vector3f& /*scaledNormal*/) const {
        return attractorOf(place);
    }
};

struct RobustKernel {
    enum class Shape { GemanMcClure, Welsch };

    Shape shape = Shape::GemanMcClure;
    double width = 3.0;  // in sigmas
};

struct RegistrationOptions {
    RobustKernel kernel = {};
    double firstWidening = 1.0;  // the kernel starts this much wider, and halves with each step
    int maxIterations = 30;
    double tolerance = 1e-3;    // metres that a typical point still moves
    float rematchAfter = 0.0F;  // metres that a point moves before it seeks its attractor again
    /// Of the guess's roll and pitch, against points that are taken to be independent.
    double tiltSigma = std::numeric_limits<double>::infinity();
    /// A direction in east, north and yaw is left as guessed when it has less than this share of all the information.
    double degenerateShare = 1e-4;
    /// The side of the squares whose points may share an error, for Registration::sharedError; 0 leaves that out.
    double correlationLength = 0.0;
};

struct Registration {
    Pose3 T_target_source = Pose3::Identity();
    bool converged = false;
    int iterations = 0;
    std::size_t matched = 0;     // points with an attractor
    std::size_t inliers = 0;     // those within the kernel's width of it
    double score = 0.0;          // the mean kernel weight of the matched points
    double verticalShare = 0.0;  // of the inliers, those held more sideways than up
    int degenerateDirections = 0;
    Mat6 information = Mat6::Zero();  // these two take the points to be independent
    /// East, north and yaw, with height and tilt marginalised; zero along degenerate directions.
    Mat3 planarInformation = Mat3::Zero();
    /// The covariance of east, north and yaw that follows from how the squares pull against each other.
    Mat3 sharedError = Mat3::Zero();
};

struct Linearisation {
    double cost = 0.0;
    Vec6 gradient = Vec6::Zero();
    Mat6 hessian = Mat6::Zero();
};

Pose3 moved(const Pose3& pose, const Vec6& motion);
Linearisation linearise(const RegistrationTarget& target, CloudView source, const Pose3& T_target_source,
                        const RobustKernel& kernel);

/// Sets out from `start`, or else from the guess. `scaledNormals` are the source's, if known.
/// Gives the same bytes on any number of threads.
Registration registerCloud(const RegistrationTarget& target, CloudView source, const Pose3& guess,
                           const RegistrationOptions& options, const std::optional<Pose3>& start = {},
                           CloudView scaledNormals = {});

}  // namespace cairn
