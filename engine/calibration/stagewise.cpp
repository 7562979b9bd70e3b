#include "engine/calibration/stagewise.hpp"

namespace cairn {

StagewiseFit fitStagewise(Eigen::MatrixXd design, Eigen::VectorXd target, Eigen::Index stages) {
    constexpr double kLeastNovelty = 1e-6;  // of a column's power, once the chosen ones are taken out of it
    const Eigen::ArrayXd powers = design.colwise().squaredNorm();
    Eigen::MatrixXd projections(stages, design.cols());
    Eigen::VectorXd explained(stages);
    StagewiseFit fit;
    for (Eigen::Index stage = 0; stage < stages; ++stage) {
        const Eigen::ArrayXd left = design.colwise().squaredNorm();
        const Eigen::ArrayXd gains =
            (left > kLeastNovelty * powers).select((design.transpose() * target).array().square() / left, -1.0);
        Eigen::Index chosen = 0;
        if (stage > 0 && gains.maxCoeff(&chosen) <= 0.0) break;

        const Eigen::VectorXd direction = design.col(chosen).normalized();
        projections.row(stage) = direction.transpose() * design;
        explained[stage] = direction.dot(target);
        design.noalias() -= direction * projections.row(stage);
        target -= explained[stage] * direction;
        fit.columns.push_back(chosen);

        const Eigen::MatrixXd triangle = projections.topRows(stage + 1)(Eigen::all, fit.columns);
        fit.coefficients.emplace_back(triangle.triangularView<Eigen::Upper>().solve(explained.head(stage + 1)));
    }
    return fit;
}

}  // namespace cairn
