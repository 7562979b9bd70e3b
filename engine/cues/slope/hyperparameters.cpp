#include "engine/cues/slope/hyperparameters.hpp"

#include <memory>

#include <nlopt.h>

#include <numeric>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr std::size_t kBlockSize = 100;
constexpr std::size_t kBlocksForKernel = 16;
constexpr std::size_t kBlocksForMean = 200;
constexpr double kLeastSignal = 1e-5;

std::vector<std::vector<int>> blocksOf(const GpData& data, std::size_t most) {
    std::vector<std::vector<int>> blocks(1, std::vector<int>(data.places.size()));
    std::iota(blocks[0].begin(), blocks[0].end(), 0);
    while (blocks.back().size() > kBlockSize) {
        std::vector<std::vector<int>> halves;
        for (auto& block : blocks) {
            auto [first, second] = halve(data.places, std::move(block));
            halves.push_back(std::move(first));
            halves.push_back(std::move(second));
        }
        blocks = std::move(halves);
    }
    std::vector<std::vector<int>> chosen(std::min(most, blocks.size()));
    for (std::size_t i = 0; i < chosen.size(); ++i) chosen[i] = blocks[i * blocks.size() / chosen.size()];
    return chosen;
}

struct Search {
    KernelKind kind;
    std::vector<GpData> blocks;

    /// At the logs of the length, the noise over the signal, and alpha. The best signal has a closed form.
    KernelFit evaluate(const double* logs) const {
        Kernel kernel{.kind = kind, .length = std::exp(logs[0]), .noiseSigma = std::exp(logs[1])};
        if (kind == KernelKind::RationalQuadratic) kernel.alpha = std::exp(logs[2]);
        double misfit = 0.0;
        double logDeterminant = 0.0;
        double count = 0.0;
        for (const GpData& block : blocks) {
            const ExactGp gp(kernel, block);
            misfit += gp.misfit();
            logDeterminant += static_cast<double>(block.values.cols()) * gp.logDeterminant();
            count += static_cast<double>(block.values.size());
        }
        kernel.signalSigma = std::max(std::sqrt(misfit / count), kLeastSignal);
        kernel.noiseSigma *= kernel.signalSigma;
        const double signal = square(kernel.signalSigma);
        return {kernel, -0.5 * (misfit / signal + logDeterminant + count * std::log(2.0 * kPi * signal))};
    }
};

}  // namespace

KernelFit fitKernel(KernelKind kind, const GpData& data) {
    Search search{kind, {}};
    for (const auto& block : blocksOf(data, kBlocksForKernel)) search.blocks.push_back(data.subset(block));

    const std::array lower = {std::log(1.0), std::log(0.02), std::log(0.05)};
    const std::array upper = {std::log(300.0), std::log(10.0), std::log(20.0)};
    std::array logs = {std::log(8.0), std::log(0.3), 0.0};
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser(
        nlopt_create(NLOPT_LN_BOBYQA, kind == KernelKind::RationalQuadratic ? 3 : 2), nlopt_destroy);
    nlopt_set_lower_bounds(optimiser.get(), lower.data());
    nlopt_set_upper_bounds(optimiser.get(), upper.data());
    nlopt_set_initial_step1(optimiser.get(), 0.7);
    nlopt_set_xtol_abs1(optimiser.get(), 0.02);
    nlopt_set_maxeval(optimiser.get(), 80);
    const auto objective = [](unsigned, const double* at, double*, void* context) {
        return static_cast<const Search*>(context)->evaluate(at).logMarginalLikelihood;
    };
    nlopt_set_max_objective(optimiser.get(), objective, &search);
    double best = 0.0;
    nlopt_optimize(optimiser.get(), logs.data(), &best);  // however it stops, it leaves its best point in `logs`
    return search.evaluate(logs.data());
}

Eigen::VectorXd fitMean(const Kernel& kernel, const GpData& data, const std::vector<Eigen::MatrixXd>& basis,
                        const Eigen::VectorXd& priorSigma) {
    Eigen::MatrixXd normal = priorSigma.cwiseAbs2().cwiseInverse().asDiagonal();
    Eigen::MatrixXd moment = Eigen::MatrixXd::Zero(priorSigma.size(), 1);
    for (const auto& rows : blocksOf(data, kBlocksForMean)) {
        const GpData block = data.subset(rows);
        const ExactGp gp(kernel, block);
        const Eigen::MatrixXd values = gp.whiten(block.values);
        for (Eigen::Index field = 0; field < values.cols(); ++field) {
            const Eigen::MatrixXd design = gp.whiten(basis[static_cast<std::size_t>(field)](rows, Eigen::all));
            normal += design.transpose().lazyProduct(design);
            moment += design.transpose().lazyProduct(values.col(field));
        }
    }
    return normal.llt().solve(moment);
}

}  // namespace cairn
