#pragma once

#include <Eigen/Core>

namespace cairn {

/// A Gaussian that takes measurements one number at a time, which needs no matrix inverse.
template <int Size>
struct Gaussian {
    using Vector = Eigen::Matrix<double, Size, 1>;
    using Matrix = Eigen::Matrix<double, Size, Size>;

    Vector mean = Vector::Zero();
    Matrix covariance = Matrix::Zero();

    /// `gradient` is that of the predicted measurement by the state.
    void update(const Vector& gradient, double innovation, double variance) {
        const Vector cross = covariance.lazyProduct(gradient);
        apply(cross, innovation, gradient.dot(cross) + variance);
    }

    /// For a measurement of one state alone.
    void update(int index, double innovation, double variance) {
        apply(covariance.col(index), innovation, covariance(index, index) + variance);
    }

    /// Forgets all about one state.
    void reset(int index, double value, double variance) {
        covariance.row(index).setZero();
        covariance.col(index).setZero();
        covariance(index, index) = variance;
        mean[index] = value;
    }

private:
    void apply(Vector cross, double innovation, double innovationVariance) {
        mean += cross * (innovation / innovationVariance);
        cross /= std::sqrt(innovationVariance);  // so that the product below is exactly symmetric
        covariance.noalias() -= cross.lazyProduct(cross.transpose());
    }
};

}  // namespace cairn
