#include "engine/cues/slope/gaussian_process.hpp"

#include <numeric>

#include "engine/base/parallel.hpp"
#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr std::size_t kNeighbours = 112;     // readings behind one tile
constexpr std::size_t kReadingsInTile = 28;  // so that the rest make a margin around it
constexpr std::size_t kPlacesInTile = 512;
constexpr double kBucket = 16.0;
constexpr double kFurthestReach = 300.0;

Eigen::ArrayXd correlations(const Kernel& kernel, const Eigen::ArrayXd& squaredDistance) {
    const double scale = 1.0 / square(kernel.length);
    constexpr double kNegligible = 60.0;  // keeps denormal numbers, which are slow, out of the factorisation
    switch (kernel.kind) {
        case KernelKind::SquaredExponential:
            return (-(0.5 * scale * squaredDistance).min(kNegligible)).exp();
        case KernelKind::Matern32: {
            const Eigen::ArrayXd scaled = (3.0 * scale * squaredDistance).sqrt().min(kNegligible);
            return (1.0 + scaled) * (-scaled).exp();
        }
        case KernelKind::RationalQuadratic:
            break;
    }
    return (-kernel.alpha * (1.0 + 0.5 * scale / kernel.alpha * squaredDistance).log()).exp();
}

Bounds boundsOf(std::span<const Vec2> places, const std::vector<int>& members) {
    Bounds bounds;
    for (const int member : members) bounds.include(places[static_cast<std::size_t>(member)]);
    return bounds;
}

double squaredDistanceTo(const Bounds& area, const Vec2& place) {
    return square(std::max({area.west - place.x(), 0.0, place.x() - area.east})) +
           square(std::max({area.south - place.y(), 0.0, place.y() - area.north}));
}

int bucketOf(double coordinate) {
    return static_cast<int>(std::floor(coordinate / kBucket));
}

}  // namespace

std::string_view nameOf(KernelKind kind) {
    constexpr std::array<std::string_view, 3> kNames = {"squared-exponential", "matern", "rational-quadratic"};
    return kNames.at(static_cast<std::size_t>(kind));
}

double Kernel::correlation(double squaredDistance) const {
    return correlations(*this, Eigen::ArrayXd::Constant(1, squaredDistance))[0];
}

double Kernel::reach(double level) const {
    double distance = 0.1 * length;
    while (correlation(square(distance)) > level && distance < 100.0 * length) distance *= 1.05;
    return distance;
}

GpData GpData::subset(const std::vector<int>& rows) const {
    GpData part{.places = {}, .values = values(rows, Eigen::all)};
    for (const int row : rows) part.places.push_back(places[static_cast<std::size_t>(row)]);
    return part;
}

std::pair<std::vector<int>, std::vector<int>> halve(std::span<const Vec2> places, std::vector<int> members) {
    const Bounds bounds = boundsOf(places, members);
    const int axis = bounds.width() > bounds.height() ? 0 : 1;
    const auto middle = members.begin() + std::ssize(members) / 2;
    const auto key = [&](int member) { return std::pair(places[static_cast<std::size_t>(member)][axis], member); };
    std::nth_element(members.begin(), middle, members.end(), [&](int a, int b) { return key(a) < key(b); });
    return {{members.begin(), middle}, {middle, members.end()}};
}

ExactGp::ExactGp(const Kernel& kernel, const GpData& data)
    : kernel_(kernel), east_(data.values.rows()), north_(data.values.rows()) {
    const Eigen::Index count = east_.size();
    for (Eigen::Index i = 0; i < count; ++i) {
        east_[i] = data.places[static_cast<std::size_t>(i)].x();
        north_[i] = data.places[static_cast<std::size_t>(i)].y();
    }
    Eigen::MatrixXd covariance = Eigen::MatrixXd::Zero(count, count);
    for (Eigen::Index i = 0; i < count; ++i) {
        const Eigen::Index below = count - i;
        covariance.col(i).tail(below) =
            square(kernel.signalSigma) *
            correlations(kernel, (east_.tail(below) - east_[i]).square() + (north_.tail(below) - north_[i]).square());
        covariance(i, i) += square(kernel.noiseSigma);
    }
    factor_.compute(covariance);
    whitened_ = whiten(data.values);
}

Eigen::MatrixXd ExactGp::whiten(const Eigen::MatrixXd& columns) const {
    return factor_.matrixL().solve(columns);
}

double ExactGp::logDeterminant() const {
    return 2.0 * factor_.matrixLLT().diagonal().array().log().sum();
}

double ExactGp::logMarginalLikelihood() const {
    return -0.5 * (misfit() + static_cast<double>(whitened_.cols()) * logDeterminant() +
                   static_cast<double>(whitened_.size()) * std::log(2.0 * kPi));
}

GpPrediction ExactGp::predict(std::span<const Vec2> places) const {
    constexpr Eigen::Index kBatch = 512;
    const Eigen::Index count = std::ssize(places);
    const double signal = square(kernel_.signalSigma);
    GpPrediction prediction{Eigen::MatrixXd(count, whitened_.cols()), Eigen::VectorXd(count)};
    for (Eigen::Index first = 0; first < count; first += kBatch) {
        Eigen::MatrixXd cross(east_.size(), std::min(kBatch, count - first));
        for (Eigen::Index i = 0; i < cross.cols(); ++i) {
            const Vec2& place = places[static_cast<std::size_t>(first + i)];
            cross.col(i) = signal * correlations(kernel_, (east_ - place.x()).square() + (north_ - place.y()).square());
        }
        const Eigen::MatrixXd white = whiten(cross);
        for (Eigen::Index i = 0; i < cross.cols(); ++i) {
            prediction.mean.row(first + i) = white.col(i).transpose().lazyProduct(whitened_);
            prediction.sigma[first + i] = std::sqrt(std::max(0.0, signal - white.col(i).squaredNorm()));
        }
    }
    return prediction;
}

TiledGp::TiledGp(const Kernel& kernel, GpData data)
    : kernel_(kernel), data_(std::move(data)), reach_(std::min(kernel.reach(0.005), kFurthestReach)) {
    for (std::size_t i = 0; i < data_.places.size(); ++i) {
        buckets_[{bucketOf(data_.places[i].y()), bucketOf(data_.places[i].x())}].push_back(static_cast<int>(i));
    }
}

std::vector<int> TiledGp::readingsIn(const Bounds& area) const {
    std::vector<int> found;
    for (int row = bucketOf(area.south); row <= bucketOf(area.north); ++row) {
        const auto end = buckets_.upper_bound({row, bucketOf(area.east)});
        for (auto bucket = buckets_.lower_bound({row, bucketOf(area.west)}); bucket != end; ++bucket) {
            std::copy_if(bucket->second.begin(), bucket->second.end(), std::back_inserter(found),
                         [&](int i) { return area.contains(data_.places[static_cast<std::size_t>(i)]); });
        }
    }
    return found;
}

bool TiledGp::hasDataNear(const Bounds& area, double distance) const {
    return !readingsIn(area.grown(distance)).empty();
}

std::vector<int> TiledGp::nearestReadings(const Bounds& area) const {
    std::vector<std::pair<double, int>> ranked;
    for (double margin = kBucket; ranked.size() < kNeighbours && margin < 2.0 * std::max(reach_, kBucket);
         margin *= 2.0) {
        const double within = std::min(margin, reach_);
        ranked.clear();
        for (const int i : readingsIn(area.grown(within))) {
            const double distance = squaredDistanceTo(area, data_.places[static_cast<std::size_t>(i)]);
            if (distance <= square(within)) ranked.emplace_back(distance, i);
        }
    }
    std::sort(ranked.begin(), ranked.end());
    std::vector<int> nearest(std::min(ranked.size(), kNeighbours));
    for (std::size_t i = 0; i < nearest.size(); ++i) nearest[i] = ranked[i].second;
    return nearest;
}

void TiledGp::split(std::span<const Vec2> places, std::vector<int> members, std::vector<Tile>& tiles) const {
    const Bounds bounds = boundsOf(places, members);
    const bool compact = std::max(bounds.width(), bounds.height()) < 4.0 * kBucket;
    if (members.size() == 1 ||
        (compact && members.size() <= kPlacesInTile && readingsIn(bounds.grown(1.0)).size() <= kReadingsInTile)) {
        tiles.push_back({std::move(members), bounds});
        return;
    }
    auto [first, second] = halve(places, std::move(members));
    split(places, std::move(first), tiles);
    split(places, std::move(second), tiles);
}

GpPrediction TiledGp::predict(std::span<const Vec2> places) const {
    const Eigen::Index count = std::ssize(places);
    GpPrediction prediction{Eigen::MatrixXd::Zero(count, data_.values.cols()),
                            Eigen::VectorXd::Constant(count, kernel_.signalSigma)};
    if (places.empty()) return prediction;
    std::vector<int> all(places.size());
    std::iota(all.begin(), all.end(), 0);
    std::vector<Tile> tiles;
    split(places, std::move(all), tiles);

    forEachBlock(tiles.size(), 1, [&](std::size_t index, std::size_t) {
        const Tile& tile = tiles[index];
        const std::vector<int> readings = nearestReadings(tile.bounds);
        if (readings.empty()) return;
        std::vector<Vec2> own;
        for (const int place : tile.places) own.push_back(places[static_cast<std::size_t>(place)]);
        const GpPrediction local = ExactGp(kernel_, data_.subset(readings)).predict(own);
        prediction.mean(tile.places, Eigen::all) = local.mean;
        prediction.sigma(tile.places) = local.sigma;
    });
    return prediction;
}

}  // namespace cairn
