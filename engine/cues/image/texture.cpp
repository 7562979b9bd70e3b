#include "engine/cues/image/texture.hpp"

#include <opencv2/imgproc.hpp>

namespace cairn {
namespace {

constexpr int kTileSide = 128;
constexpr std::size_t kMostTiles = 64;
constexpr double kSurroundings = 8.0;  // cells: the sigma of the blur that is taken away
constexpr int kMargin = 24;
constexpr float kDarkest = 30.0F;  // added before the log, so that noise in shadows does not dominate
constexpr float kStrongest = 0.5F;

/// The weighted mean of the values about each cell.
cv::Mat1f localMean(const cv::Mat1f& weightedValues, const cv::Mat1f& weights, double sigma) {
    cv::Mat1f sums;
    cv::Mat1f totals;
    const int side = 2 * static_cast<int>(std::ceil(2.5 * sigma)) + 1;
    cv::GaussianBlur(weightedValues, sums, {side, side}, sigma, sigma, cv::BORDER_CONSTANT);
    cv::GaussianBlur(weights, totals, {side, side}, sigma, sigma, cv::BORDER_CONSTANT);
    cv::divide(sums, totals + 1e-9F, sums);
    return sums;
}

float channelOf(const PatchCell& cell, Channel channel) {
    if (channel == Channel::Brightness) return (cell.red + cell.green + cell.blue) / 3.0F;
    return channel == Channel::NearInfrared ? cell.nir : cell.intensity;
}

std::vector<int> bandsOf(const LayerInfo& image, Channel channel) {
    using Names = std::vector<std::string>;
    // Lidars work in the near infrared, so that band is the next best thing to an image of intensity.
    std::vector<Names> choices{{"red", "green", "blue"}, {"grey"}, {"nir"}};
    if (channel != Channel::Brightness) choices.insert(choices.begin(), Names{"nir"});
    if (channel == Channel::Intensity) choices.insert(choices.begin(), Names{"intensity"});
    for (const Names& names : choices) {
        std::vector<int> bands;
        for (const std::string& name : names)
            if (const std::optional<int> band = image.bandNamed(name)) bands.push_back(*band);
        if (!bands.empty()) return bands;
    }
    return {0};
}

int floorDivide(int value, int divisor) {
    return static_cast<int>(std::floor(static_cast<double>(value) / divisor));
}

}  // namespace

PriorTexture::PriorTexture(std::shared_ptr<const Layer> image, Channel channel, double cell)
    : image_(std::move(image)), bands_(bandsOf(image_->info(), channel)), cell_(cell), tiles_(kMostTiles) {}

Raster PriorTexture::makeTile(int east, int north) const {
    constexpr int kSide = kTileSide + 2 * kMargin;
    const Grid wide{(east * kTileSide - kMargin) * cell_, ((north + 1) * kTileSide + kMargin) * cell_, cell_, kSide,
                    kSide};
    const Raster source = image_->read(wide.bounds().grown(2.0 * image_->info().grid.cell), cell_);
    cv::Mat1f values(kSide, kSide, 0.0F);
    cv::Mat1f weights(kSide, kSide, 0.0F);
    for (int row = 0; row < kSide; ++row) {
        for (int column = 0; column < kSide; ++column) {
            float sum = 0.0F;
            for (const int band : bands_) sum += source.bilinear(wide.centreOf(column, row), band);
            if (!(sum >= 0.0F)) continue;
            values(row, column) = std::log(kDarkest + sum / static_cast<float>(bands_.size()));
            weights(row, column) = 1.0F;
        }
    }
    const cv::Mat1f surroundings = localMean(values, weights, kSurroundings);
    Raster texture(Grid{wide.west + kMargin * cell_, wide.north - kMargin * cell_, cell_, kTileSide, kTileSide});
    for (int row = kMargin; row < kSide - kMargin; ++row)
        for (int column = kMargin; column < kSide - kMargin; ++column)
            texture.at(column - kMargin, row - kMargin) =
                weights(row, column) *
                std::clamp(values(row, column) - surroundings(row, column), -kStrongest, kStrongest);
    return texture;
}

Raster PriorTexture::read(const Grid& grid) const {
    Raster window(grid);
    const auto west = static_cast<int>(std::lround(grid.west / cell_));
    const auto north = static_cast<int>(std::lround(grid.north / cell_));
    for (int tileNorth = floorDivide(north - grid.rows, kTileSide); tileNorth * kTileSide < north; ++tileNorth) {
        for (int tileEast = floorDivide(west, kTileSide); tileEast * kTileSide < west + grid.columns; ++tileEast) {
            const std::shared_ptr<const Raster> tile =
                tiles_.findOrMake({tileEast, tileNorth}, [&] { return makeTile(tileEast, tileNorth); });
            const int left = tileEast * kTileSide - west;
            const int top = north - (tileNorth + 1) * kTileSide;
            const int first = std::max(0, left);
            const int count = std::min(grid.columns, left + kTileSide) - first;
            for (int row = std::max(0, top); row < std::min(grid.rows, top + kTileSide); ++row)
                std::copy_n(&tile->values[tile->grid.index(first - left, row - top)], count, &window.at(first, row));
        }
    }
    return window;
}

Template textureOf(const Patch& patch, Channel channel, double cell, double detail) {
    // A lidar's intensity has no fixed scale.
    float sum = 0.0F;
    float count = 0.0F;
    for (const PatchCell& each : patch.cells) {
        if (!(channelOf(each, channel) >= 0.0F)) continue;
        sum += channelOf(each, channel);
        count += 1.0F;
    }
    if (!(sum > 0.0F)) return {};
    const float darkest = 0.25F * sum / count;

    const auto half = static_cast<int>(Patch::kReach / Patch::kCell) + 1;
    cv::Mat1f values(2 * half + 1, 2 * half + 1, 0.0F);
    cv::Mat1f weights(values.size(), 0.0F);
    const auto pixelOf = [&](float x, float y) {
        return cv::Point(std::clamp(cvRound(x / Patch::kCell), -half, half) + half,
                         std::clamp(cvRound(y / Patch::kCell), -half, half) + half);
    };
    Template samples;
    for (const PatchCell& each : patch.cells) {
        if (!(channelOf(each, channel) >= 0.0F)) continue;
        samples.add(each.x, each.y, each.weight / (each.weight + 2.0F), std::log(darkest + channelOf(each, channel)));
        values(pixelOf(each.x, each.y)) += samples.weight.back() * samples.value.back();
        weights(pixelOf(each.x, each.y)) += samples.weight.back();
    }

    const cv::Mat1f surroundings = localMean(values, weights, kSurroundings * cell / Patch::kCell);
    const cv::Mat1f blurred =
        detail > 1.5 * Patch::kCell ? localMean(values, weights, 0.4 * detail / Patch::kCell) : cv::Mat1f();
    for (std::size_t i = 0; i < samples.x.size(); ++i) {
        const cv::Point pixel = pixelOf(samples.x[i], samples.y[i]);
        samples.value[i] = std::clamp((blurred.empty() ? samples.value[i] : blurred(pixel)) - surroundings(pixel),
                                      -kStrongest, kStrongest);
    }
    return samples;
}

Template rasterised(const Template& samples, double yaw, double cell, int halfSide) {
    const int side = 2 * halfSide + 1;
    cv::Mat1f values(side, side, 0.0F);
    cv::Mat1f weights(side, side, 0.0F);
    const auto cosine = static_cast<float>(std::cos(yaw) / cell);
    const auto sine = static_cast<float>(std::sin(yaw) / cell);
    for (std::size_t i = 0; i < samples.x.size(); ++i) {
        const float column = static_cast<float>(halfSide) + cosine * samples.x[i] - sine * samples.y[i];
        const float row = static_cast<float>(halfSide) - sine * samples.x[i] - cosine * samples.y[i];
        const int left = cvFloor(column);
        const int top = cvFloor(row);
        if (left < 0 || top < 0 || left >= side - 1 || top >= side - 1) continue;
        for (int r = top; r <= top + 1; ++r) {
            for (int c = left; c <= left + 1; ++c) {
                const float share = samples.weight[i] * (1.0F - std::abs(column - static_cast<float>(c))) *
                                    (1.0F - std::abs(row - static_cast<float>(r)));
                values(r, c) += share * samples.value[i];
                weights(r, c) += share;
            }
        }
    }
    Template result;
    for (int row = 0; row < side; ++row)
        for (int column = 0; column < side; ++column)
            if (weights(row, column) > 0.1F)
                result.add(static_cast<float>(column), static_cast<float>(row), weights(row, column),
                           values(row, column) / weights(row, column));
    return result;
}

Template thinned(const Template& samples, float reach, std::size_t count) {
    std::vector<std::size_t> near;
    for (std::size_t i = 0; i < samples.x.size(); ++i)
        if (std::hypot(samples.x[i], samples.y[i]) < reach) near.push_back(i);
    Template result;
    const std::size_t kept = std::min(count, near.size());
    for (std::size_t k = 0; k < kept; ++k) {
        const std::size_t i = near[k * near.size() / kept];
        result.add(samples.x[i], samples.y[i], samples.weight[i], samples.value[i]);
    }
    return result;
}

}  // namespace cairn
