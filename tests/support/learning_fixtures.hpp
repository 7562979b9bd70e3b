#pragma once

#include "engine/base/random.hpp"
#include "engine/cues/appearance/appearance_scoring.hpp"
#include "engine/cues/pose_set.hpp"
#include "engine/cues/slope/gaussian_process.hpp"
#include "engine/cues/slope/slope_scoring.hpp"

// Made-up fields and readings that the tests and the benchmarks of the learned cues share.
namespace cairn::test {

/// A draw from a squared-exponential Gaussian process, as a sum of waves.
class RandomField {
public:
    RandomField(double length, double sigma, Random& random) : amplitude_(sigma * std::sqrt(2.0 / kWaves)) {
        for (Vec3& wave : waves_)
            wave = {random.normal(1.0 / length), random.normal(1.0 / length), random.uniform(-kPi, kPi)};
    }

    double operator()(const Vec2& place) const {
        double sum = 0.0;
        for (const Vec3& wave : waves_) sum += std::cos(wave.x() * place.x() + wave.y() * place.y() + wave.z());
        return amplitude_ * sum;
    }

private:
    static constexpr int kWaves = 48;
    double amplitude_;
    std::array<Vec3, kWaves> waves_;
};

inline const Kernel kSurveyKernel{KernelKind::Matern32, 15.0, 1.0, radians(3.0), radians(0.5)};

/// Slopes read about 4 m apart over a square.
inline GpData surveyOfSlopes(int count, double length = 12.0) {
    Random random(3);
    const RandomField field(length, kSurveyKernel.signalSigma, random);
    const int side = static_cast<int>(std::ceil(std::sqrt(count)));
    GpData data{{}, Eigen::MatrixXd(count, 1)};
    for (int i = 0; i < count; ++i) {
        const auto [row, column] = std::div(i, side);
        data.places.push_back(Vec2{4.0 * column + random.normal(), 4.0 * row + random.normal()});
        data.values(i, 0) = field(data.places.back()) + random.normal(kSurveyKernel.noiseSigma);
    }
    return data;
}

inline std::vector<Vec2> cellsOver(const GpData& data, double cell) {
    Bounds bounds;
    for (const Vec2& place : data.places) bounds.include(place);
    const Grid grid = Grid::covering(bounds, cell);
    std::vector<Vec2> centres;
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) centres.push_back(grid.centreOf(column, row));
    }
    return centres;
}

inline PoseSet posesAround(const Vec2& centre, double spread, int count) {
    Random random(5);
    PoseSet poses;
    poses.origin = centre;
    for (int i = 0; i < count; ++i)
        poses.add({centre.x() + random.normal(spread), centre.y() + random.normal(spread), random.uniform(-kPi, kPi)});
    return poses;
}

/// 120 m square about the origin, with a gap.
inline Raster noiseRaster(int bands, double low, double high) {
    Random random(7);
    Raster raster(Grid::covering(Bounds::around(Vec2::Zero(), 60.0), 1.0), bands);
    for (float& value : raster.values) value = static_cast<float>(random.uniform(low, high));
    for (int band = 0; band < bands; ++band) raster.at(63, 58, band) = std::numeric_limits<float>::quiet_NaN();
    return raster;
}

inline const SlopeReading kSlopeReading{
    .axes = {TiltTest{0.02F, 0.9F, 0.5F, 4000.0F, 1.0F}, TiltTest{-0.01F, 0.7F, 0.6F, 9000.0F, 0.5F}},
    .now = {-0.3F, 0.05F},
    .before = {-1.0F, 0.1F},
    .heading = {0.96F, 0.28F},
    .widening = 3000.0F,
    .fading = 200.0F,
    .temper = 0.7F};

inline AppearanceReading randomAppearanceReading() {
    Random random(9);
    AppearanceReading reading({}, std::vector<SeenCell>(AppearanceModel::kCellsScored));
    for (AppearanceReading::Cell& cell : reading.cells) {
        cell.ahead = static_cast<float>(random.uniform(-20.0, 20.0));
        cell.left = static_cast<float>(random.uniform(-20.0, 20.0));
        for (auto& pair : cell.steps)
            std::generate(pair.begin() + 1, pair.end(), [&] { return static_cast<std::int8_t>(random.bits()); });
    }
    reading.temper = 0.02F;
    reading.baseline = 0.5F;
    return reading;
}

/// Rounding may put a cell on the other side of an edge, so a few poses may differ.
inline double shareThatDiffer(const std::vector<float>& ours, const std::vector<float>& oracle) {
    double differing = 0.0;
    for (std::size_t i = 0; i < ours.size(); ++i) differing += std::abs(ours[i] - oracle[i]) < 2e-3F ? 0.0 : 1.0;
    return differing / static_cast<double>(ours.size());
}

}  // namespace cairn::test
