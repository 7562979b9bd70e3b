#include "engine/calibration/track_fit.hpp"

#include <Eigen/Cholesky>
#include <complex>

#include "engine/base/statistics.hpp"
#include "engine/motion/wheels/kinematics.hpp"

namespace cairn {
namespace {

enum Parameter { kLogSpeed, kGyroScale, kLogTrack, kGyroBias, kIcr, kDelay, kParameters };
using Parameters = Eigen::Matrix<double, kParameters, 1>;
using Information = Eigen::Matrix<double, kParameters, kParameters>;
using Complex = std::complex<double>;

constexpr double kResidualsPerPiece =
    4.0;  // dead reckoning errs smoothly, so a piece's residuals are far from independent

struct Piece {
    std::span<const DriveStep> steps;
    std::vector<ReferencePoint> reference;
    Vec2 lever;
};

std::vector<Piece> piecesOf(const std::vector<DriveStretch>& stretches, double seconds) {
    std::vector<Piece> pieces;
    for (const DriveStretch& stretch : stretches) {
        const std::size_t size = stretch.steps.size();
        const auto count = static_cast<std::size_t>(std::ceil(static_cast<double>(size) * kStretchSeconds / seconds));
        for (std::size_t i = 0; i < count; ++i) {
            const std::size_t first = i * size / count;
            const std::size_t last = (i + 1) * size / count;
            Piece piece{
                std::span(stretch.steps).subspan(first, last - first), {}, stretch.drive->referenceLever.head<2>()};
            for (const ReferencePoint& point : stretch.reference(first, last)) {
                const bool due =
                    piece.reference.empty() || point.time - piece.reference.back().time > 180 * kMillisecond;
                if (due) piece.reference.push_back(point);
            }
            const auto standing = static_cast<std::size_t>(std::ranges::count_if(piece.steps, &DriveStep::standing));
            if (piece.reference.size() >= 4 && 5 * standing < 4 * piece.steps.size())
                pieces.push_back(std::move(piece));
        }
    }
    return pieces;
}

/// A piece of dead reckoning, laid rigidly over its reference.
struct Overlay {
    Eigen::VectorXd residuals;  // east, north and yaw of each point
    double scale = 1.0;         // that would fit better still
    double turn = 0.0;
    double compassOffset = std::numeric_limits<double>::quiet_NaN();

    /// Of the position and of the yaw, with a floor for a reference that is too good to be true.
    Eigen::Array2d meanSquares() const {
        const Eigen::Index count = residuals.size() / 3;
        const Eigen::Array2d sums(residuals.head(2 * count).squaredNorm(), residuals.tail(count).squaredNorm());
        return sums / static_cast<double>(count) + Eigen::Array2d(0.005, 0.0005).square();
    }
};

double compassOffsetOf(const Piece& piece, const ReckonedPath& path, double turn) {
    Complex sum = 0.0;
    for (std::size_t i = 0; i < piece.steps.size(); i += 10) {
        const DriveStep& step = piece.steps[i];
        if (!step.attitude) return std::numeric_limits<double>::quiet_NaN();
        sum += Complex((*step.attitude)(0, 0), (*step.attitude)(1, 0)) *
               std::polar(1.0, -path.at(step.wheels.time).yaw - turn);
    }
    return std::arg(sum);
}

Overlay overlayOf(const Piece& piece, WheelGeometry wheels, const Parameters& parameters, bool mirrored = false) {
    wheels.speedScale *= std::exp(parameters[kLogSpeed]);
    wheels.icrAhead += parameters[kIcr];
    if (!piece.steps.front().rate) wheels.effectiveTrack = turningTrack(wheels) * std::exp(parameters[kLogTrack]);
    const ReckonedPath path(piece.steps, wheels, 1.0 + parameters[kGyroScale], parameters[kGyroBias]);

    const auto count = static_cast<Eigen::Index>(piece.reference.size());
    const double side = mirrored ? -1.0 : 1.0;
    Eigen::VectorXcd reckoned(count);
    Eigen::VectorXcd reference(count);
    Eigen::VectorXd yawErrors = Eigen::VectorXd::Zero(count);
    for (Eigen::Index i = 0; const ReferencePoint& point : piece.reference) {
        const Pose2 pose = path.at(point.time - fromSeconds(parameters[kDelay]));
        const Vec2 place = pose * piece.lever;
        reckoned[i] = {place.x(), side * place.y()};
        reference[i] = {point.position.x(), point.position.y()};
        const double before = i > 0 ? yawErrors[i - 1] : 0.0;
        if (point.yaw) yawErrors[i] = before + wrapAngle(side * pose.yaw - *point.yaw - before);
        ++i;
    }
    reckoned.array() -= reckoned.mean();
    reference.array() -= reference.mean();
    const Complex agreement = reckoned.dot(reference);
    const Eigen::VectorXcd misfit = reckoned * std::polar(1.0, std::arg(agreement)) - reference;

    Overlay overlay{Eigen::VectorXd(3 * count), std::abs(agreement) / reckoned.squaredNorm(), std::arg(agreement)};
    overlay.residuals << misfit.real(), misfit.imag(), yawErrors.array() - yawErrors.mean();
    overlay.compassOffset = compassOffsetOf(piece, path, overlay.turn);
    return overlay;
}

/// Gauss-Newton with a prior on each parameter, and Cauchy weights on whole pieces against wheel spin and bad fixes.
class Fitter {
public:
    Fitter(const WheelGeometry& wheels, const Parameters& priorSigmas) : wheels_(wheels), priorSigmas_(priorSigmas) {}

    Parameters parameters = Parameters::Zero();

    /// The geometric mean of the pieces' mean squares.
    Eigen::Array2d typicalMisfits(const std::vector<Piece>& pieces, bool mirrored = false) const {
        Eigen::Array2d logarithms = Eigen::Array2d::Zero();
        for (const Piece& piece : pieces)
            logarithms += overlayOf(piece, wheels_, parameters, mirrored).meanSquares().log();
        return (logarithms / static_cast<double>(pieces.size())).exp();
    }

    double typicalMisfit(const std::vector<Piece>& pieces, bool mirrored = false) const {
        return typicalMisfits(pieces, mirrored).prod();
    }

    void refine(const std::vector<Piece>& pieces) {
        for (int iteration = 0; iteration < 10; ++iteration) {
            const Eigen::Array2d typical = typicalMisfits(pieces);
            Information information = priorSigmas_.cwiseAbs2().cwiseInverse().asDiagonal();
            Parameters gradient = information * parameters;
            for (const Piece& piece : pieces) {
                const Overlay overlay = overlayOf(piece, wheels_, parameters);
                const Eigen::MatrixXd jacobian = jacobianOf(piece, overlay);
                const Eigen::Index count = overlay.residuals.size() / 3;
                const Eigen::Array2d weights =
                    kResidualsPerPiece / static_cast<double>(count) / (typical + 0.3 * overlay.meanSquares());
                Eigen::MatrixXd weighted = weights[0] * jacobian;
                weighted.bottomRows(count) *= weights[1] / weights[0];
                information += weighted.transpose().lazyProduct(jacobian);
                gradient += weighted.transpose().lazyProduct(overlay.residuals);
            }
            const Information covariance = information.llt().solve(Information::Identity());
            const Parameters step = covariance * gradient;
            if (!step.allFinite()) return;
            sigmas_ = covariance.diagonal().cwiseSqrt();
            parameters -= step;
            if (step.cwiseQuotient(sigmas_).norm() < 0.1) return;
        }
    }

    /// A parameter counts as revealed once the drive has at least halved its uncertainty.
    Measured result(Parameter which) const {
        return sigmas_[which] < 0.5 * priorSigmas_[which] ? Measured{parameters[which], sigmas_[which]} : Measured();
    }

private:
    Eigen::MatrixXd jacobianOf(const Piece& piece, const Overlay& overlay) const {
        constexpr double kNudge = 1e-5;
        Eigen::MatrixXd jacobian(overlay.residuals.size(), kParameters);
        for (int i = 0; i < kParameters; ++i) {
            const Overlay nudged = overlayOf(piece, wheels_, parameters + kNudge * Parameters::Unit(i));
            jacobian.col(i) = (nudged.residuals - overlay.residuals) / kNudge;
        }
        return jacobian;
    }

    WheelGeometry wheels_;
    Parameters priorSigmas_;
    Parameters sigmas_ = Parameters::Constant(std::numeric_limits<double>::infinity());
};

/// The worse the reference, the longer a piece must be for dead reckoning's error to stand out of its noise.
double pieceSeconds(const std::vector<DriveStretch>& stretches) {
    std::vector<double> sigmas;
    for (const DriveStretch& stretch : stretches) {
        for (const ReferencePoint& point : stretch.reference(0, stretch.steps.size())) sigmas.push_back(point.sigma);
    }
    return sigmas.empty() ? 0.0 : std::clamp(50.0 * std::sqrt(median(sigmas)), 15.0, 90.0);
}

/// The radius and the track may be mere guesses, too far off for Gauss-Newton to start from.
void startRoughly(Fitter& fitter, const std::vector<Piece>& pieces, const WheelGeometry& wheels) {
    std::vector<double> scales;
    for (const Piece& piece : pieces) scales.push_back(overlayOf(piece, wheels, fitter.parameters).scale);
    std::erase_if(scales, [](double scale) { return !std::isfinite(scale) || scale <= 0.0; });
    if (!scales.empty()) fitter.parameters[kLogSpeed] = std::log(median(scales));
    if (pieces.front().steps.front().rate) return;
    std::pair<double, double> best{std::numeric_limits<double>::infinity(), 0.0};
    for (int notch = -12; notch <= 12; ++notch) {
        fitter.parameters[kLogTrack] = 0.15 * notch;
        best =
            std::min(best, {std::min(fitter.typicalMisfit(pieces), fitter.typicalMisfit(pieces, true)), 0.15 * notch});
    }
    fitter.parameters[kLogTrack] = best.second;
}

Measured compassOffsetOf(const std::vector<Piece>& pieces, const WheelGeometry& wheels, const Parameters& parameters) {
    Complex sum = 0.0;
    for (const Piece& piece : pieces) sum += std::polar(1.0, overlayOf(piece, wheels, parameters).compassOffset);
    const double agreement = std::abs(sum) / static_cast<double>(pieces.size());
    if (pieces.size() < 3 || !(agreement > 0.0)) return {};
    return {std::arg(sum), std::sqrt(-2.0 * std::log(std::min(agreement, 1.0)))};
}

Measured exponential(const Measured& logarithm) {
    return {std::exp(logarithm.value), std::exp(logarithm.value) * logarithm.sigma};
}

}  // namespace

std::optional<TrackFit> fitToReference(const std::vector<DriveStretch>& stretches, const WheelGeometry& wheels,
                                       double gyroBiasSigma, const Progress& progress) {
    const double seconds = pieceSeconds(stretches);
    if (seconds == 0.0) return std::nullopt;
    const std::vector<Piece> shortPieces = piecesOf(stretches, seconds / 3.0);
    const std::vector<Piece> pieces = piecesOf(stretches, seconds);
    if (shortPieces.size() < 2 || pieces.empty()) return std::nullopt;

    Fitter fitter(wheels, (Parameters() << 1.0, 0.05, 0.7, gyroBiasSigma, 0.3, 0.3).finished());
    startRoughly(fitter, shortPieces, wheels);
    TrackFit fit;
    fit.mirrored = fitter.typicalMisfit(shortPieces, true) < 0.5 * fitter.typicalMisfit(shortPieces);
    if (fit.mirrored) return fit;
    progress.step("Fitting to the reference", 0.2);
    fitter.refine(shortPieces);
    progress.step("Fitting to the reference", 0.6);
    fitter.refine(pieces);

    fit.speedScale = exponential(fitter.result(kLogSpeed));
    fit.gyroScale = {1.0 + fitter.result(kGyroScale).value, fitter.result(kGyroScale).sigma};
    fit.turningTrack = exponential(fitter.result(kLogTrack));
    fit.gyroBias = fitter.result(kGyroBias);
    fit.icrAhead = fitter.result(kIcr);
    fit.referenceDelay = fitter.result(kDelay);
    fit.compassOffset = compassOffsetOf(pieces, wheels, fitter.parameters);
    return fit;
}

}  // namespace cairn
