#include "engine/cues/image/correlation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cues/image/correlation.cpp"
#include <hwy/foreach_target.h>

// After foreach_target.h, which includes this file again for each target.
#include "engine/cues/map_window_simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace cairn::HWY_NAMESPACE {

struct CorrelationSums {
    Floats product = all(0.0F);
    Floats mean = all(0.0F);
    Floats square = all(0.0F);

    HWY_INLINE CorrelationSums() {}  // an implicit one would be compiled for the baseline target

    HWY_INLINE void add(Floats image, Floats weight, Floats value) {
        const Floats weighted = hn::Mul(image, weight);
        product = hn::MulAdd(weighted, value, product);
        mean = hn::Add(weighted, mean);
        square = hn::MulAdd(weighted, image, square);
    }

    HWY_INLINE Floats correlation(float leastVariance) const {
        return hn::Div(product,
                       hn::Sqrt(hn::Max(hn::NegMulAdd(mean, mean, hn::Add(square, all(leastVariance))), all(1e-12F))));
    }
};

void correlateLanes(const Template& samples, const Raster& image, float leastVariance, int columns, int rows,
                    std::span<float> result) {
    const FloatTag d;
    const auto stride = static_cast<std::size_t>(image.grid.columns);
    const auto width = static_cast<std::size_t>(columns);
    const auto height = static_cast<std::size_t>(rows);
    // The last vectors and rows read past the shifts that were asked for.
    std::vector<float> padded(image.values.begin(), image.values.end());
    padded.resize(padded.size() + 4 * stride + hn::Lanes(d));
    std::vector<std::size_t> offsets;
    for (std::size_t i = 0; i < samples.x.size(); ++i)
        offsets.push_back(image.grid.index(static_cast<int>(samples.x[i]), static_cast<int>(samples.y[i])));

    // Four rows at once keep the multipliers busy while each sum waits for its last addition.
    for (std::size_t row = 0; row < height; row += 4) {
        for (std::size_t column = 0; column < width; column += hn::Lanes(d)) {
            CorrelationSums first, second, third, fourth;
            for (std::size_t i = 0; i < offsets.size(); ++i) {
                const float* at = padded.data() + row * stride + column + offsets[i];
                const Floats weight = all(samples.weight[i]);
                const Floats value = all(samples.value[i]);
                first.add(hn::LoadU(d, at), weight, value);
                second.add(hn::LoadU(d, at + stride), weight, value);
                third.add(hn::LoadU(d, at + 2 * stride), weight, value);
                fourth.add(hn::LoadU(d, at + 3 * stride), weight, value);
            }
            storeTo(first.correlation(leastVariance), result.subspan(row * width, width), column);
            if (row + 1 < height)
                storeTo(second.correlation(leastVariance), result.subspan((row + 1) * width, width), column);
            if (row + 2 < height)
                storeTo(third.correlation(leastVariance), result.subspan((row + 2) * width, width), column);
            if (row + 3 < height)
                storeTo(fourth.correlation(leastVariance), result.subspan((row + 3) * width, width), column);
        }
    }
}

void correlateAtPosesLanes(const Template& samples, const MapWindow& image, float leastVariance, const PoseBatch& poses,
                           std::span<float> result) {
    for (std::size_t first = 0; first < poses.size(); first += hn::Lanes(FloatTag())) {
        const PoseLanes lanes = loadPoses(image, poses, first);
        CorrelationSums sums;
        for (std::size_t i = 0; i < samples.x.size(); ++i) {
            const Floats value = sampleMap(image, lanes, samples.x[i], samples.y[i]);
            sums.add(hn::IfThenZeroElse(hn::IsNaN(value), value), all(samples.weight[i]), all(samples.value[i]));
        }
        storeTo(sums.correlation(leastVariance), result, first);
    }
}

}  // namespace cairn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cairn {
namespace {

template <typename Sampler>
float correlationOf(const Template& samples, float leastVariance, const Sampler& imageAt) {
    float product = 0.0F;
    float mean = 0.0F;
    float square = 0.0F;
    for (std::size_t i = 0; i < samples.x.size(); ++i) {
        const float image = imageAt(samples.x[i], samples.y[i]);
        if (std::isnan(image)) continue;
        product += image * samples.weight[i] * samples.value[i];
        mean += image * samples.weight[i];
        square += image * samples.weight[i] * image;
    }
    return product / std::sqrt(std::max(square + leastVariance - mean * mean, 1e-12F));
}

}  // namespace

HWY_EXPORT(correlateLanes);
HWY_EXPORT(correlateAtPosesLanes);

void Template::add(float atX, float atY, float itsWeight, float itsValue) {
    x.push_back(atX);
    y.push_back(atY);
    weight.push_back(itsWeight);
    value.push_back(itsValue);
}

bool Template::normalise(float leastSigma) {
    if (weight.empty()) return false;
    Eigen::Map<Eigen::ArrayXf> weights(weight.data(), static_cast<Eigen::Index>(weight.size()));
    Eigen::Map<Eigen::ArrayXf> values(value.data(), weights.size());
    weights /= weights.sum();
    values -= (weights * values).sum();
    const float sigma = std::sqrt((weights * values.square()).sum());
    if (!(sigma > leastSigma)) return false;
    values /= sigma;
    return true;
}

void correlate(const Template& samples, const Raster& image, float leastVariance, int columns, int rows,
               std::span<float> result) {
    HWY_DYNAMIC_DISPATCH(correlateLanes)(samples, image, leastVariance, columns, rows, result);
}

void correlateAtPoses(const Template& samples, const MapWindow& image, float leastVariance, const PoseBatch& poses,
                      std::span<float> result) {
    HWY_DYNAMIC_DISPATCH(correlateAtPosesLanes)(samples, image, leastVariance, poses, result);
}

void correlateScalar(const Template& samples, const Raster& image, float leastVariance, int columns, int rows,
                     std::span<float> result) {
    auto out = result.begin();
    for (int row = 0; row < rows; ++row)
        for (int column = 0; column < columns; ++column)
            *out++ = correlationOf(samples, leastVariance, [&](float x, float y) {
                return image.at(column + static_cast<int>(x), row + static_cast<int>(y));
            });
}

void correlateAtPosesScalar(const Template& samples, const MapWindow& image, float leastVariance,
                            const PoseBatch& poses, std::span<float> result) {
    for (std::size_t pose = 0; pose < poses.size(); ++pose)
        result[pose] =
            correlationOf(samples, leastVariance, [&](float x, float y) { return image.sample(poses, pose, x, y); });
}

}  // namespace cairn
#endif
