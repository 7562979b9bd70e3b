#pragma once

#include "engine/cues/slope/gaussian_process.hpp"

// Both fits treat compact blocks of readings as independent, and use a bounded number of blocks spread over the data.
namespace cairn {

struct KernelFit {
    Kernel kernel;
    double logMarginalLikelihood = 0.0;  // of those blocks, which are the same for each kind of kernel
};

/// The length, signal, noise and alpha of highest marginal likelihood.
KernelFit fitKernel(KernelKind kind, const GpData& data);

/// Generalised least squares for a mean that is linear in some coefficients. `basis` has a matrix for each field, with
/// a row for each reading and a column for each coefficient; `priorSigma` keeps those that the data do not fix near 0.
Eigen::VectorXd fitMean(const Kernel& kernel, const GpData& data, const std::vector<Eigen::MatrixXd>& basis,
                        const Eigen::VectorXd& priorSigma);

}  // namespace cairn
