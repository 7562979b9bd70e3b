#pragma once

#include <Eigen/Cholesky>
#include <map>
#include <span>
#include <vector>

#include "engine/cues/slope/kernel.hpp"
#include "engine/geo/bounds.hpp"

namespace cairn {

/// Noisy readings of one or more zero-mean fields that share a kernel.
struct GpData {
    std::vector<Vec2> places;
    Eigen::MatrixXd values;  // a row for each place, a column for each field

    GpData subset(const std::vector<int>& rows) const;
};

struct GpPrediction {
    Eigen::MatrixXd mean;   // a row for each place
    Eigen::VectorXd sigma;  // of the field itself, without the readings' noise
};

/// Regression on all the data at once: cubic in time and quadratic in memory.
class ExactGp {
public:
    ExactGp(const Kernel& kernel, const GpData& data);

    GpPrediction predict(std::span<const Vec2> places) const;
    /// L^-1 columns, where L L' is the covariance of the readings.
    Eigen::MatrixXd whiten(const Eigen::MatrixXd& columns) const;
    /// Of the covariance of the readings.
    double logDeterminant() const;
    /// The sum over the fields of y' K^-1 y.
    double misfit() const { return whitened_.squaredNorm(); }
    double logMarginalLikelihood() const;

private:
    Kernel kernel_;
    Eigen::ArrayXd east_;
    Eigen::ArrayXd north_;
    Eigen::LLT<Eigen::MatrixXd> factor_;
    Eigen::MatrixXd whitened_;
};

/// Regression in linear time. Near readings screen off far ones, so each small tile of places is predicted exactly
/// from the readings nearest to it.
class TiledGp {
public:
    TiledGp(const Kernel& kernel, GpData data);

    GpPrediction predict(std::span<const Vec2> places) const;
    /// Whether any reading lies within `distance` of the area, give or take a few metres.
    bool hasDataNear(const Bounds& area, double distance) const;

private:
    struct Tile {
        std::vector<int> places;
        Bounds bounds;
    };

    void split(std::span<const Vec2> places, std::vector<int> members, std::vector<Tile>& tiles) const;
    std::vector<int> readingsIn(const Bounds& area) const;
    std::vector<int> nearestReadings(const Bounds& area) const;

    Kernel kernel_;
    GpData data_;
    double reach_;
    std::map<std::pair<int, int>, std::vector<int>> buckets_;  // by row and column
};

/// Halves a set of places across its longer side.
std::pair<std::vector<int>, std::vector<int>> halve(std::span<const Vec2> places, std::vector<int> members);

}  // namespace cairn
