#include "engine/registration/registration.hpp"

#include <Eigen/Eigenvalues>
#include <map>

#include "engine/base/parallel.hpp"
#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr std::size_t kBlock = 2048;
constexpr std::array<int, 3> kPlanar{0, 1, 5};
constexpr std::array<int, 3> kUpright{2, 3, 4};

struct Pairing {
    Eigen::Vector3f soughtFrom = Eigen::Vector3f::Constant(1e18F);
    std::optional<Attractor> attractor;
};

/// One point against its attractor.
struct Term {
    Term(const Vec3& turned, const Vec3& place, const Attractor& attractor, const RobustKernel& kernel)
        : arm(turned), information(attractor.information.cast<double>()) {
        const Vec3 residual = place - attractor.mean.cast<double>();
        const Vec3 force = information * residual;
        const double half = square(kernel.width) / 2.0;
        excess = residual.dot(force) / square(kernel.width);
        const bool welsch = kernel.shape == RobustKernel::Shape::Welsch;
        const double kept = welsch ? std::exp(-excess) : 1.0 / (1.0 + excess);
        weight = welsch ? kept : square(kept);
        cost = half * (1.0 - kept);
        gradient << weight * force, weight * arm.cross(force);
    }

    /// Fills the upper triangle of blocks only.
    void addTo(Linearisation& sum) const {
        const Mat3 shifts = weight * information;
        Mat3 mixed;
        for (int axis = 0; axis < 3; ++axis) mixed.row(axis) = arm.cross(shifts.col(axis));
        for (int axis = 0; axis < 3; ++axis) sum.hessian.block<3, 1>(3, 3 + axis) += arm.cross(mixed.col(axis));
        sum.hessian.topLeftCorner<3, 3>() += shifts;
        sum.hessian.topRightCorner<3, 3>() += mixed;
        sum.gradient += gradient;
        sum.cost += cost;
    }

    Vec3 arm;
    Mat3 information;
    double excess;  // the squared distance, in kernel widths
    double weight;
    double cost;
    Vec6 gradient;
};

Linearisation pairAndSum(const RegistrationTarget& target, CloudView source, CloudView scaledNormals, const Pose3& pose,
                         const RobustKernel& kernel, float rematchAfter, std::vector<Pairing>& pairings) {
    std::vector<Linearisation> sums((source.size() + kBlock - 1) / kBlock);
    const Eigen::Matrix3f turn = pose.linear().cast<float>();
    forEachBlock(source.size(), kBlock, [&](std::size_t begin, std::size_t end) {
        Linearisation sum;
        for (std::size_t i = begin; i < end; ++i) {
            const Vec3 arm = pose.linear() * source[i].cast<double>();
            const Vec3 place = arm + pose.translation();
            Pairing& pairing = pairings[i];
            if (const Eigen::Vector3f at = place.cast<float>();
                (at - pairing.soughtFrom).squaredNorm() > square(rematchAfter))
                pairing = {at, scaledNormals.empty() ? target.attractorOf(at)
                                                     : target.attractorOfPlane(at, turn * scaledNormals[i])};
            if (pairing.attractor) Term(arm, place, *pairing.attractor, kernel).addTo(sum);
        }
        sums[begin / kBlock] = sum;
    });
    Linearisation total;
    for (const Linearisation& sum : sums)
        total = {total.cost + sum.cost, total.gradient + sum.gradient, total.hessian + sum.hessian};
    total.hessian.bottomLeftCorner<3, 3>() = total.hessian.topRightCorner<3, 3>().transpose();
    return total;
}

Vec6 motionBetween(const Pose3& from, const Pose3& to) {
    const Eigen::AngleAxisd turn(Mat3(to.linear() * from.linear().transpose()));
    return (Vec6() << to.translation() - from.translation(), turn.angle() * turn.axis()).finished();
}

/// The normal equations with height and tilt eliminated, and split into the directions that the data fix and the rest.
class PlanarSystem {
public:
    /// `arm` is the typical distance of a point, which makes a turn comparable with a shift.
    PlanarSystem(const Mat6& hessian, double arm, double degenerateShare) : toMetres_(1.0, 1.0, arm) {
        const double total = hessian.topLeftCorner<3, 3>().trace();
        const Mat3 damping = (1e-7 * total * Vec3(1.0, square(arm), square(arm))).asDiagonal();
        uprightCovariance_ = (Mat3(hessian(kUpright, kUpright)) + damping).inverse();
        const Mat3 mixed = hessian(kPlanar, kUpright);
        coupling_ = mixed * uprightCovariance_;
        const Mat3 reduced = Mat3(hessian(kPlanar, kPlanar)) - coupling_ * mixed.transpose();

        const Vec3 fromMetres = toMetres_.cwiseInverse();
        Eigen::SelfAdjointEigenSolver<Mat3> eigen;
        eigen.computeDirect(fromMetres.asDiagonal() * reduced * fromMetres.asDiagonal());
        for (int i = 0; i < 3; ++i) {
            const Vec3 direction = eigen.eigenvectors().col(i).cwiseProduct(fromMetres);
            const Vec3 dual = eigen.eigenvectors().col(i).cwiseProduct(toMetres_);
            if (const double strength = eigen.eigenvalues()[i]; strength > degenerateShare * total) {
                information += strength * dual * dual.transpose();
                covariance += direction * direction.transpose() / strength;
            } else {
                ontoDegenerate_ += direction * dual.transpose();
                ++degenerate;
            }
        }
    }

    Vec3 reduced(const Vec6& gradient) const { return Vec3(gradient(kPlanar)) - coupling_ * Vec3(gradient(kUpright)); }

    /// Newton's step, which also takes back what `sinceGuess` has moved along degenerate directions.
    Vec6 step(const Vec6& gradient, const Vec6& sinceGuess) const {
        const Vec3 planar = -covariance * reduced(gradient) - ontoDegenerate_ * Vec3(sinceGuess(kPlanar));
        const Vec3 upright = -uprightCovariance_ * Vec3(gradient(kUpright)) - coupling_.transpose() * planar;
        return (Vec6() << planar.head<2>(), upright, planar.z()).finished();
    }

    Mat3 information = Mat3::Zero();
    Mat3 covariance = Mat3::Zero();
    int degenerate = 0;

private:
    Vec3 toMetres_;
    Mat3 uprightCovariance_;
    Mat3 coupling_;
    Mat3 ontoDegenerate_ = Mat3::Zero();
};

void addEvidence(CloudView source, const std::vector<Pairing>& pairings, const PlanarSystem& system,
                 const RegistrationOptions& options, Registration& result) {
    std::map<std::pair<double, double>, Vec6> pulls;
    for (std::size_t i = 0; i < source.size(); ++i) {
        if (!pairings[i].attractor) continue;
        const Vec3 arm = result.T_target_source.linear() * source[i].cast<double>();
        const Term term(arm, arm + result.T_target_source.translation(), *pairings[i].attractor, options.kernel);
        ++result.matched;
        result.score += term.weight;
        if (term.excess < 1.0) {
            ++result.inliers;
            result.verticalShare += 2.0 * term.information(2, 2) < term.information.trace() ? 1.0 : 0.0;
        }
        if (options.correlationLength <= 0.0) continue;
        const Vec2 at = (arm.head<2>() / options.correlationLength).array().floor();
        pulls.try_emplace({at.x(), at.y()}, Vec6::Zero()).first->second += term.gradient;
    }
    result.score /= std::max(1.0, static_cast<double>(result.matched));
    result.verticalShare /= std::max(1.0, static_cast<double>(result.inliers));
    result.degenerateDirections = system.degenerate;
    result.planarInformation = system.information;
    for (const auto& [place, pull] : pulls) {
        const Vec3 shift = system.covariance * system.reduced(pull);
        result.sharedError += shift * shift.transpose();
    }
}

double typicalDistance(CloudView source) {
    double sum = 0.0;
    for (const Eigen::Vector3f& point : source) sum += point.allFinite() ? point.squaredNorm() : 0.0;
    return std::max(0.1, std::sqrt(sum / std::max(1.0, static_cast<double>(source.size()))));
}

}  // namespace

Pose3 moved(const Pose3& pose, const Vec6& motion) {
    Pose3 result = pose;
    result.translation() += motion.head<3>();
    result.linear() = Eigen::AngleAxisd(motion.tail<3>().norm(), motion.tail<3>().normalized()) * pose.linear();
    return result;
}

Linearisation linearise(const RegistrationTarget& target, CloudView source, const Pose3& T_target_source,
                        const RobustKernel& kernel) {
    std::vector<Pairing> pairings(source.size());
    return pairAndSum(target, source, {}, T_target_source, kernel, 0.0F, pairings);
}

Registration registerCloud(const RegistrationTarget& target, CloudView source, const Pose3& guess,
                           const RegistrationOptions& options, const std::optional<Pose3>& start,
                           CloudView scaledNormals) {
    const double arm = typicalDistance(source);
    std::vector<Pairing> pairings(source.size());
    Registration result{.T_target_source = start.value_or(guess)};
    std::optional<PlanarSystem> system;
    for (double widening = options.firstWidening; result.iterations < options.maxIterations && !result.converged;
         widening = std::max(1.0, widening / 2.0)) {
        const RobustKernel kernel{options.kernel.shape, options.kernel.width * widening};
        Linearisation sum =
            pairAndSum(target, source, scaledNormals, result.T_target_source, kernel, options.rematchAfter, pairings);
        if (!(sum.hessian.trace() > 1e-9)) return {.T_target_source = guess};

        const Vec6 sinceGuess = motionBetween(guess, result.T_target_source);
        sum.gradient.segment<2>(3) += sinceGuess.segment<2>(3) / square(options.tiltSigma);
        sum.hessian.diagonal().segment<2>(3).array() += 1.0 / square(options.tiltSigma);
        system.emplace(sum.hessian, arm, options.degenerateShare);
        const Vec6 step = system->step(sum.gradient, sinceGuess);

        result.T_target_source = moved(result.T_target_source, step);
        result.information = sum.hessian;
        result.converged = widening == 1.0 && step.head<3>().norm() + arm * step.tail<3>().norm() < options.tolerance;
        ++result.iterations;
    }
    if (system) addEvidence(source, pairings, *system, options, result);
    return result;
}

}  // namespace cairn
