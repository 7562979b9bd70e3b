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
