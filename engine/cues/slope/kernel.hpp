#pragma once

#include <array>
#include <optional>
#include <string_view>

namespace cairn {

enum class KernelKind { SquaredExponential, Matern32, RationalQuadratic };

inline constexpr std::array kKernelKinds = {KernelKind::SquaredExponential, KernelKind::Matern32,
                                            KernelKind::RationalQuadratic};

/// "squared-exponential", "matern" or "rational-quadratic".
std::string_view nameOf(KernelKind kind);

/// The hyperparameters of a stationary Gaussian process over the plane.
struct Kernel {
    KernelKind kind = KernelKind::Matern32;
    double length = 10.0;  // metres
    double alpha = 1.0;    // of the rational quadratic only
    double signalSigma = 1.0;
    double noiseSigma = 0.1;

    /// Between two places this far apart, from 1 down to 0.
    double correlation(double squaredDistance) const;
    /// The distance at which the correlation has fallen to `level`.
    double reach(double level) const;
};

}  // namespace cairn
