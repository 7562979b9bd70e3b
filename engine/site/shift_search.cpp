#include "engine/site/shift_search.hpp"

#include <opencv2/imgproc.hpp>

#include "engine/base/random.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

using Image = cv::Mat1f;

// In cells.
constexpr double kFineBlur = 0.8;
constexpr double kCoarseBlur = 5.0;
constexpr int kApron = 12;
constexpr int kPeakRadius = 6;

constexpr std::size_t kLeastParts = 4;
constexpr std::size_t kMostParts = 25;
constexpr std::size_t kMostTries = 400;

/// What is compared: zero-mean channels, which are zero where `valid` is.
struct Detail {
    std::vector<Image> channels;
    Image valid;
};

Image blurred(const Image& values, const Image& valid, double sigma) {
    Image sums;
    Image weights;
    cv::GaussianBlur(values.mul(valid), sums, {}, sigma);
    cv::GaussianBlur(valid, weights, {}, sigma);
    return Image(sums / cv::max(weights, 1e-6));
}

/// Takes out what varies slowly, such as haze or a hillside, and tames the extremes, such as a new roof.
Image detailOf(const Image& values, const Image& valid, double noiseFloor) {
    Image detail(Image(values - blurred(values, valid, kCoarseBlur)).mul(valid));
    const double rms = std::sqrt(detail.dot(detail) / std::max(1.0, cv::sum(valid)[0]));
    const auto scale = static_cast<float>(std::max(rms, noiseFloor));
    for (float& value : detail) value /= scale + std::abs(value) / 2.0F;
    return detail;
}

Detail detailOf(const Field& field, const Grid& grid, bool withSteepness) {
    Raster raster = field.on(partOf(grid, -kApron, -kApron, grid.columns + 2 * kApron, grid.rows + 2 * kApron));
    Image values(raster.grid.rows, raster.grid.columns, raster.values.data());
    Image valid(values.size());
    std::ranges::transform(raster.values, valid.begin(), [](float value) { return std::isnan(value) ? 0.0F : 1.0F; });
    cv::patchNaNs(values);
    values -= cv::sum(values)[0] / std::max(1.0, cv::sum(valid)[0]);
    const Image smooth = blurred(values, valid, kFineBlur);
    cv::erode(valid, valid, cv::Mat(), {-1, -1}, 2);  // the rim of the data is no feature of the ground

    std::vector<Image> channels{smooth};
    if (field.isHeights) {
        channels.resize(withSteepness ? 3 : 2);
        channels[0] = Image();
        cv::Sobel(smooth, channels[0], CV_32F, 1, 0, 3, 0.125 / grid.cell);
        cv::Sobel(smooth, channels[1], CV_32F, 0, 1, 3, 0.125 / grid.cell);
        if (withSteepness) cv::magnitude(channels[0], channels[1], channels[2]);
    }
    const cv::Rect inner(kApron, kApron, grid.columns, grid.rows);
    Detail detail{{}, valid(inner)};
    for (const Image& channel : channels)
        detail.channels.push_back(detailOf(channel, valid, field.isHeights ? 0.002 : 1.0)(inner));
    return detail;
}

Image slid(const Image& wide, const Image& part) {
    Image sums;
    cv::matchTemplate(wide, part, sums, cv::TM_CCORR);
    return sums;
}

/// The sums of a masked correlation at every shift: three images for each pair of channels. They add up over parts.
using Sums = std::vector<Image>;

Sums sumsOf(const Detail& part, const Detail& wide) {
    Sums sums;
    for (std::size_t pair = 0; pair < std::max(part.channels.size(), wide.channels.size()); ++pair) {
        const Image& a = part.channels[pair % part.channels.size()];
        const Image& b = wide.channels[pair % wide.channels.size()];
        sums.insert(sums.end(), {slid(b, a), slid(wide.valid, Image(a.mul(a))), slid(Image(b.mul(b)), part.valid)});
    }
    return sums;
}

/// Like against like must agree in sign. Brightness may go with or against each slope, as the sun happened to stand.
template <typename Chosen>
Image correlationOver(const std::vector<Sums>& parts, bool alike, const Chosen& chosen) {
    const std::size_t pairs = parts.front().size() / 3;
    const auto total = [&](std::size_t term) {
        Image sum(parts.front().front().size(), 0.0F);
        for (std::size_t part = 0; part < parts.size(); ++part)
            if (chosen(part)) sum += parts[part][term];
        return sum;
    };
    Image score(parts.front().front().size(), 0.0F);
    for (std::size_t pair = 0; pair < pairs; ++pair) {
        Image energy(total(3 * pair + 1).mul(total(3 * pair + 2)));
        double most = 0.0;
        cv::minMaxLoc(energy, nullptr, &most);
        cv::sqrt(cv::max(energy, std::max(0.1 * most, 1.0)), energy);  // a sliver of overlap must not score highly
        const Image correlation(total(3 * pair) / energy);
        score += alike ? Image(correlation / static_cast<double>(pairs)) : Image(correlation.mul(correlation));
    }
    if (!alike) cv::sqrt(score, score);
    return score;
}

struct Peak {
    cv::Point cell;
    Vec2 at;  // between cells
    double height = 0.0;
    bool atEdge = false;
};

Peak peakOf(const Image& score) {
    Peak peak;
    cv::minMaxLoc(score, nullptr, &peak.height, nullptr, &peak.cell);
    const auto [x, y] = std::pair(peak.cell.x, peak.cell.y);
    peak.at = {x, y};
    peak.atEdge = x == 0 || y == 0 || x == score.cols - 1 || y == score.rows - 1;
    if (peak.atEdge) return peak;
    const auto at = [&, x = x, y = y](int right, int down) -> double { return score(y + down, x + right); };
    const double twist = (at(1, 1) + at(-1, -1) - at(1, -1) - at(-1, 1)) / 4.0;
    Mat2 curvature;
    curvature << at(1, 0) + at(-1, 0) - 2.0 * at(0, 0), twist, twist, at(0, 1) + at(0, -1) - 2.0 * at(0, 0);
    const Vec2 step = -curvature.inverse() * Vec2(at(1, 0) - at(-1, 0), at(0, 1) - at(0, -1)) / 2.0;
    if (curvature.determinant() > 0.0 && step.norm() < 1.5) peak.at += step;
    return peak;
}

/// In an order that spreads the first few over the whole overlap.
std::vector<Grid> candidateParts(const Bounds& overlap, double cell) {
    if (overlap.empty()) return {};
    const Grid grid = Grid::covering(overlap, cell);
    const int side =
        std::clamp(static_cast<int>(std::ceil(std::sqrt(static_cast<double>(grid.size())) / 4.0)), 24, 192);
    std::vector<Grid> parts;
    for (int row = 0; row < grid.rows; row += side)
        for (int column = 0; column < grid.columns; column += side)
            parts.push_back(partOf(grid, column, row, side, side));
    Random random(1);
    for (std::size_t i = parts.size(); i > 1; --i) std::swap(parts[i - 1], parts[random.bits() % i]);
    parts.resize(std::min(parts.size(), kMostTries));
    return parts;
}

void judge(const std::vector<Sums>& parts, bool alike, double cell, int radius, FoundShift& found) {
    Image score = correlationOver(parts, alike, [](std::size_t) { return true; });
    const Peak peak = peakOf(score);
    found.shift += cell * Vec2(peak.at.x() - radius, radius - peak.at.y());
    found.correlation = peak.height;
    found.atEdge = peak.atEdge;
    cv::circle(score, peak.cell, kPeakRadius, 0.0, cv::FILLED);
    found.runnerUp = peak.height > 0.0 ? peakOf(score).height / peak.height : 1.0;

    const auto answerOf = [&](const auto& chosen) { return peakOf(correlationOver(parts, alike, chosen)).at; };
    const Vec2 ofEven = answerOf([](std::size_t part) { return part % 2 == 0; });
    found.disagreement = cell * (ofEven - answerOf([](std::size_t part) { return part % 2 == 1; })).norm();
    double scatter = 0.0;
    for (std::size_t left = 0; left < parts.size(); ++left)
        scatter += (answerOf([&](std::size_t part) { return part != left; }) - peak.at).squaredNorm();
    found.sigma = cell * std::sqrt(scatter / 2.0);
}

}  // namespace

FoundShift searchShift(const Field& moving, const Field& reference, const Vec2& guess, double cell, int radius,
                       const Progress& progress) {
    const bool alike = moving.isHeights == reference.isHeights;
    const auto hasEnough = [](const Detail& detail) { return cv::mean(detail.valid)[0] > 0.1; };
    FoundShift found;
    found.shift = guess;
    std::vector<Sums> sums;
    for (const Grid& part : candidateParts(moving.bounds.intersection(reference.bounds.grown(guess.norm())), cell)) {
        if (sums.size() == kMostParts) break;
        progress.step("Matching", static_cast<double>(sums.size()) / kMostParts);
        const Detail own = detailOf(moving, part, !alike);
        if (!hasEnough(own)) continue;
        Grid around = partOf(part, -radius, -radius, part.columns + 2 * radius, part.rows + 2 * radius);
        around.west += guess.x();
        around.north += guess.y();
        const Detail other = detailOf(reference, around, !alike);
        if (!hasEnough(other)) continue;
        sums.push_back(sumsOf(own, other));
        found.parts.push_back(part);
    }
    progress.step("Matching", 1.0);
    if (sums.size() < kLeastParts) return {};
    judge(sums, alike, cell, radius, found);
    return found;
}

}  // namespace cairn
