#include "engine/calibration/imu_estimates.hpp"

#include <complex>

#include "engine/base/statistics.hpp"
#include "engine/motion/wheels/kinematics.hpp"

namespace cairn {
namespace {

using Complex = std::complex<double>;
using Steps = std::span<const DriveStep>;

constexpr std::size_t kStepsPerSecond = kSecond / kStretchStep;

/// Calls `use` on successive windows of about `length` steps, which together cover every stretch.
void forEachWindow(const std::vector<DriveStretch>& stretches, std::size_t length,
                   const std::function<void(Steps)>& use) {
    for (const DriveStretch& stretch : stretches) {
        const std::size_t size = stretch.steps.size();
        const std::size_t count = std::max<std::size_t>(1, size / length);
        for (std::size_t i = 0; i < count; ++i) {
            use(Steps(stretch.steps).subspan(i * size / count, (i + 1) * size / count - i * size / count));
        }
    }
}

double speedOf(const DriveStep& step) {
    return (step.wheels.left + step.wheels.right) / 2.0;
}

double wheelTurn(const DriveStep& step, const WheelGeometry& wheels) {
    return twistFromWheels(wheels, step.wheels, std::nullopt).yawRate;
}

Measured regressTurn(const std::vector<DriveStretch>& stretches,
                     const std::function<double(const DriveStep&)>& byWheels) {
    Jackknife sums;
    double turned = 0.0;
    forEachWindow(stretches, 2 * kStepsPerSecond, [&](Steps steps) {
        if (!steps.front().rate) return;
        double wheels = 0.0;
        double gyro = 0.0;
        for (const DriveStep& step : steps) {
            wheels += byWheels(step) * kStretchSeconds;
            gyro += step.rate->z() * kStretchSeconds;
        }
        if (wheels != 0.0) sums.add({wheels * gyro, square(wheels)});
        turned += std::abs(wheels);
    });
    return turned > 0.5 ? sums.ratio(0, 1) : Measured();
}

/// Means over a few steps, as complex numbers ahead and left.
struct Moment {
    Complex felt;
    Complex implied;   // the acceleration of the body origin
    Complex perLever;  // what a metre of lever arm adds to that
    Complex tipping;   // the gravity that pitching and rolling turned into the plane meanwhile
};

std::vector<Moment> momentsOf(Steps steps) {
    const std::size_t span = std::clamp<std::size_t>(steps.size() / 5, 5, kStepsPerSecond);
    const double share = 1.0 / static_cast<double>(span);
    std::vector<Moment> moments;
    for (std::size_t first = 1; first + span < steps.size(); first += span) {
        const auto change = [&](const auto& of) {
            const std::size_t last = first + span;
            return (of(steps[last]) + of(steps[last - 1]) - of(steps[first]) - of(steps[first - 1])) * share /
                   (2.0 * kStretchSeconds);
        };
        Moment moment{0.0, change(speedOf), {0.0, change([](const DriveStep& step) { return step.rate->z(); })}, 0.0};
        for (const DriveStep& step : steps.subspan(first, span)) {
            moment.felt += Complex(step.force->x(), step.force->y()) * share;
            moment.implied += Complex(0.0, speedOf(step) * step.rate->z() * share);
            moment.perLever -= square(step.rate->z()) * share;
            moment.tipping +=
                Complex(-step.force->z() * step.rate->y(), step.force->z() * step.rate->x()) * kStretchSeconds;
        }
        moments.push_back(moment);
    }
    return moments;
}

/// Regresses the changes of the felt force, less `tiltSign` times what tilting explains, on those of the implied one
/// and of the lever's term. Changes over two seconds are free of the slope and of the accelerometer's bias.
Jackknife accelerationSums(const std::vector<DriveStretch>& stretches, double tiltSign) {
    constexpr std::size_t kApart = 2;
    Jackknife sums;
    for (const DriveStretch& stretch : stretches) {
        if (!stretch.steps.front().rate || !stretch.steps.front().force) continue;
        const std::vector<Moment> moments = momentsOf(stretch.steps);
        for (std::size_t i = kApart; i < moments.size(); ++i) {
            const Moment& from = moments[i - kApart];
            const Moment& to = moments[i];
            Complex tipped = (from.tipping + to.tipping) / 2.0;
            for (std::size_t between = i - kApart + 1; between < i; ++between) tipped += moments[between].tipping;
            const Complex felt = to.felt - from.felt - tiltSign * tipped;
            const Complex implied = to.implied - from.implied;
            const Complex lever = to.perLever - from.perLever;
            const std::array products{std::conj(implied) * lever, std::conj(implied) * felt, std::conj(lever) * felt};
            if (std::abs(implied) == 0.0) continue;
            sums.add({products[0].real(), products[0].imag(), products[1].real(), products[1].imag(),
                      products[2].real(), products[2].imag(), std::norm(implied), std::norm(lever), std::norm(felt)});
        }
    }
    return sums;
}

struct AccelerationFit {
    Complex gain;
    double residual;
};

AccelerationFit fitOf(const Jackknife::Sums& sums) {
    const Complex shared(sums[0], sums[1]);
    const Complex byImplied(sums[2], sums[3]);
    const Complex byLever(sums[4], sums[5]);
    const double leverPower = sums[7] + 1e-3 * sums[6];  // a drive with no turns leaves the lever at zero
    const Complex gain = (leverPower * byImplied - shared * byLever) / (sums[6] * leverPower - std::norm(shared));
    const Complex lever = (byLever - std::conj(shared) * gain) / leverPower;
    return {gain, sums[8] - (std::conj(byImplied) * gain + std::conj(byLever) * lever).real()};
}

/// The scatter, along one axis, of the horizontal force that no steady slope explains. Each pair holds that force and
/// the direction of some fixed bearing, both on the body's axes.
double unevennessOf(const std::vector<std::pair<Complex, Complex>>& forcesAndBearings) {
    const auto count = static_cast<double>(forcesAndBearings.size());
    Complex meanForce = 0.0;
    Complex meanBearing = 0.0;
    for (const auto& [force, bearing] : forcesAndBearings) {
        meanForce += force / count;
        meanBearing += bearing / count;
    }
    double forcePower = 0.0;
    double bearingPower = 1e-3 * count;  // a straight drive shows no slope
    Complex shared = 0.0;
    for (const auto& [force, bearing] : forcesAndBearings) {
        forcePower += std::norm(force - meanForce);
        bearingPower += std::norm(bearing - meanBearing);
        shared += std::conj(bearing - meanBearing) * (force - meanForce);
    }
    return std::sqrt(std::max(0.0, forcePower - std::norm(shared) / bearingPower) / (2.0 * count));
}

}  // namespace

std::optional<Upwards> findUpwards(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels,
                                   double yawBiasSigma) {
    constexpr double kUsualSlope = radians(3.0);
    Jackknife sums;
    double skyward = 0.0;
    Complex headings = 0.0;
    double heading = 0.0;
    double speeds = 0.0;
    std::vector<std::pair<Complex, Complex>> forcesAndBearings;
    forEachWindow(stretches, kStepsPerSecond, [&](Steps steps) {
        if (!steps.front().force) return;
        Vec3 force = Vec3::Zero();
        for (const DriveStep& step : steps) {
            const double turning = step.rate ? step.rate->z() : wheelTurn(step, wheels);
            force += *step.force - Vec3(0.0, speedOf(step) * turning, 0.0);
            heading += turning * kStretchSeconds;
            speeds += speedOf(step);
            headings += std::polar(1.0, heading);
            if (step.attitude) skyward += (*step.attitude * *step.force).z();
        }
        force.x() -= (speedOf(steps.back()) - speedOf(steps.front())) / kStretchSeconds;
        sums.add({force.x(), force.y(), force.z(), static_cast<double>(steps.size())});
        forcesAndBearings.emplace_back(Complex(force.x(), force.y()) / static_cast<double>(steps.size()),
                                       std::polar(1.0, -heading));
    });
    if (sums.size() < 4) return std::nullopt;

    // A steady slope cancels only as far as the vehicle has faced all ways on it.
    const Jackknife::Sums total = sums.total();
    const Vec3 force = total.head<3>() / total[3];
    const double scatter = Vec3(sums.ratio(0, 3).sigma, sums.ratio(1, 3).sigma, sums.ratio(2, 3).sigma).maxCoeff();
    const double falseTurning = yawBiasSigma * speeds / total[3];
    // Uneven ground need not cancel at all: a loop round a hill leans the same way throughout.
    const double unevenness = unevennessOf(forcesAndBearings);
    return Upwards{force,
                   std::hypot(std::hypot(scatter, falseTurning, unevenness) / force.norm(),
                              kUsualSlope * std::abs(headings) / total[3], radians(0.1)),
                   skyward < 0.0};
}

std::array<Measured, 3> restingRate(const std::vector<DriveStretch>& stretches) {
    constexpr std::size_t kBlock = kStepsPerSecond / 4;
    constexpr std::size_t kSettling = 3 * kBlock;
    Jackknife sums;
    for (const DriveStretch& stretch : stretches) {
        const Steps steps(stretch.steps);
        if (!steps.front().rate) continue;
        for (std::size_t first = kSettling; first + kBlock + kSettling <= steps.size(); first += kBlock) {
            if (!std::ranges::all_of(steps.subspan(first - kSettling, kBlock + 2 * kSettling), &DriveStep::standing))
                continue;
            Vec3 sum = Vec3::Zero();
            for (const DriveStep& step : steps.subspan(first, kBlock)) sum += *step.rate;
            sums.add({sum.x(), sum.y(), sum.z(), double{kBlock}});
        }
    }
    return {sums.ratio(0, 3), sums.ratio(1, 3), sums.ratio(2, 3)};
}

Measured turnGain(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels) {
    return regressTurn(stretches, [&](const DriveStep& step) { return wheelTurn(step, wheels); });
}

Measured effectiveTrack(const std::vector<DriveStretch>& stretches) {
    const Measured gain =
        regressTurn(stretches, [](const DriveStep& step) { return step.wheels.right - step.wheels.left; });
    return gain.value > 0.0 ? Measured{1.0 / gain.value, gain.sigma / square(gain.value)} : Measured();
}

Measured wheelDelay(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels) {
    std::size_t longest = 0;
    for (const DriveStretch& stretch : stretches) longest = std::max(longest, stretch.steps.size());
    const std::size_t reach = std::min(kStepsPerSecond, longest / 4);
    const auto lags = static_cast<Eigen::Index>(2 * reach + 1);

    // For each lag: the sum of the products, then that of the wheels' squares.
    Jackknife sums;
    for (const DriveStretch& stretch : stretches) {
        if (!stretch.steps.front().rate) continue;
        Eigen::VectorXd turns(stretch.steps.size());
        for (std::size_t i = 0; const DriveStep& step : stretch.steps)
            turns[static_cast<Eigen::Index>(i++)] = wheelTurn(step, wheels);
        for (std::size_t first = reach; first + reach < stretch.steps.size(); first += kStepsPerSecond) {
            Jackknife::Sums row = Jackknife::Sums::Zero(2 * lags);
            for (std::size_t i = first; i < std::min(first + kStepsPerSecond, stretch.steps.size() - reach); ++i) {
                const auto around = turns.segment(static_cast<Eigen::Index>(i - reach), lags);
                row.head(lags) += stretch.steps[i].rate->z() * around;
                row.tail(lags) += around.cwiseAbs2();
            }
            if (!row.isZero()) sums.add(row);
        }
    }
    return sums.estimate([&](const Jackknife::Sums& total) {
        const Eigen::VectorXd fit = total.head(lags).cwiseQuotient(total.tail(lags).cwiseSqrt());
        Eigen::Index best = 0;
        fit.maxCoeff(&best);
        if (best == 0 || best == lags - 1) return std::numeric_limits<double>::quiet_NaN();
        const double vertex =
            (fit[best - 1] - fit[best + 1]) / (2.0 * (fit[best - 1] - 2.0 * fit[best] + fit[best + 1]));
        return (static_cast<double>(best) - static_cast<double>(reach) + vertex) * kStretchSeconds;
    });
}

FeltMotion compareAccelerations(const std::vector<DriveStretch>& stretches) {
    // Roll and pitch rates may be absent or wrong, so they are used only in the way that fits best.
    Jackknife best = accelerationSums(stretches, 0.0);
    if (best.size() < 10) return {};
    FeltMotion felt;
    for (const double tiltSign : {1.0, -1.0}) {
        Jackknife sums = accelerationSums(stretches, tiltSign);
        if (!(fitOf(sums.total()).residual < 0.85 * fitOf(best.total()).residual)) continue;
        best = std::move(sums);
        felt.tiltRatesReversed = tiltSign < 0.0;
    }
    const Complex gain = fitOf(best.total()).gain;
    felt.gain = best.estimate([](const auto& sums) { return std::abs(fitOf(sums).gain); });
    if (!felt.gain.excludes(0.0, 3.0)) return {};
    felt.yaw = best.estimate([&](const auto& sums) { return std::arg(gain) + std::arg(fitOf(sums).gain / gain); });
    return felt;
}

ImuNoise imuNoise(const std::vector<RecordedDrive>& drives, std::size_t imu) {
    const auto noiseOf = [&](std::optional<Vec3> ImuSample::*field) {
        Jackknife sums;
        for (const RecordedDrive& drive : drives) {
            const std::vector<ImuSample>& samples = drive.imus[imu];
            for (std::size_t i = 2; i < samples.size(); ++i) {
                const auto &first = samples[i - 2].*field, &middle = samples[i - 1].*field, &last = samples[i].*field;
                if (!first || !middle || !last || samples[i].time - samples[i - 2].time > kSecond) continue;
                sums.add({(*first - 2.0 * *middle + *last).squaredNorm() / 18.0, 1.0});
            }
        }
        return sums.estimate([](const auto& total) { return std::sqrt(total[0] / total[1]); });
    };
    return {noiseOf(&ImuSample::angularVelocity), noiseOf(&ImuSample::acceleration)};
}

}  // namespace cairn
