#pragma once

#include <Eigen/Core>
#include <vector>

namespace cairn {

/// Least squares on ever more of the columns of a design.
struct StagewiseFit {
    std::vector<Eigen::Index> columns;          // in the order in which they were chosen
    std::vector<Eigen::VectorXd> coefficients;  // [n] belongs to the first n + 1 of those
};

/// Forward stagewise selection with Gram-Schmidt orthogonalisation. Column 0 is always taken first; each further
/// stage takes the column that lowers the residual most, until `stages` are done or nothing new is left.
StagewiseFit fitStagewise(Eigen::MatrixXd design, Eigen::VectorXd target, Eigen::Index stages);

}  // namespace cairn
