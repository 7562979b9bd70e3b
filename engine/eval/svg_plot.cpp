#include "engine/eval/svg_plot.hpp"

#include <fmt/format.h>

#include "engine/base/statistics.hpp"
#include "engine/eval/markup.hpp"

namespace cairn {
namespace {

constexpr double kWidth = 960.0;
constexpr double kLeft = 56.0;
constexpr double kRight = kWidth - 16.0;
constexpr double kTop = 32.0;
constexpr double kBottom = 172.0;
constexpr double kLargest = 1e12;

double xOf(double seconds, double duration) {
    return kLeft + (kRight - kLeft) * std::clamp(seconds / std::max(duration, 1e-3), 0.0, 1.0);
}

std::string openSvg(double height, const std::string& title) {
    return fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {} {}" role="img" aria-label="{}" font-family="sans-serif" font-size="12" fill="#555">)",
        kWidth, height, escaped(title));
}

/// Logarithmic where a few values are far above the rest, as at the start of a search.
class ValueAxis {
public:
    explicit ValueAxis(const std::vector<double>& values) {
        const auto [least, most] = std::ranges::minmax(values);
        const double usual = median(values);
        logarithmic_ = least >= 0.0 && usual > 1e-3 && most > 30.0 * usual;
        if (logarithmic_) {
            low_ = std::floor(std::log10(std::max(quantile(values, 0.05), usual / 30.0)));
            high_ = std::ceil(std::log10(most));
            step_ = std::ceil((high_ - low_) / 6.0);
            return;
        }
        const double reach = 4.0 * std::max(quantile(values, 0.97), -quantile(values, 0.03));
        clipped_ = reach > 0.0 && std::max(most, -least) > 3.0 * reach;
        low_ = std::min(0.0, clipped_ ? std::max(least, -reach) : least);
        high_ = std::max(low_ + 0.01, std::max(0.0, clipped_ ? std::min(most, reach) : most));
        step_ = roundStep((high_ - low_) / 5.0);
        low_ = std::floor(low_ / step_) * step_;
        high_ = std::ceil(high_ / step_) * step_;
    }

    double yOf(double value) const { return yOfLevel(logarithmic_ ? std::log10(std::max(value, 1e-12)) : value); }
    const char* remark() const { return logarithmic_ ? " (log scale)" : clipped_ ? " (peaks cut off)" : ""; }

    std::string grid() const {
        std::string svg;
        for (double count = std::round(low_ / step_); count * step_ <= high_ + step_ / 100.0; ++count)
            svg += fmt::format(
                R"(<path d="M{0} {2:.1f}H{1}" stroke="#e2e2e2"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5:g}</text>)",
                kLeft, kRight, yOfLevel(count * step_), kLeft - 8.0, yOfLevel(count * step_) + 4.0,
                logarithmic_ ? std::pow(10.0, count * step_) : count * step_ + 0.0);
        return svg;
    }

private:
    double yOfLevel(double level) const {
        return std::lerp(kBottom, kTop, std::clamp((level - low_) / (high_ - low_), 0.0, 1.0));
    }

    double low_ = 0.0;
    double high_ = 1.0;
    double step_ = 1.0;
    bool logarithmic_ = false;
    bool clipped_ = false;
};

std::string timeTicks(double duration, double y) {
    constexpr std::array kSteps{1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1200.0, 1800.0};
    const auto* fitting = std::ranges::lower_bound(kSteps, duration / 10.0);
    const double step = fitting != kSteps.end() ? *fitting : 3600.0 * std::max(1.0, roundStep(duration / 36'000.0));
    std::string svg;
    for (double at = 0.0; at <= duration; at += step)
        svg += fmt::format(
            R"(<path d="M{0:.1f} {1}v4" stroke="#999"/><text x="{0:.1f}" y="{2}" text-anchor="middle">{3}</text>)",
            xOf(at, duration), y, y + 18.0, clockText(at));
    return svg;
}

/// The lowest and the highest point of each column of pixels, in their order.
std::vector<Vec2> thinned(const std::vector<Vec2>& points, double duration) {
    std::vector<Vec2> kept;
    for (auto begin = points.begin(); begin != points.end();) {
        const auto column = [&](const Vec2& point) { return std::floor(xOf(point.x(), duration)); };
        const auto end =
            std::find_if(begin + 1, points.end(), [&](const Vec2& point) { return column(point) != column(*begin); });
        const auto [lowest, highest] =
            std::minmax_element(begin, end, [](const Vec2& a, const Vec2& b) { return a.y() < b.y(); });
        kept.push_back(*std::min(lowest, highest));
        if (lowest != highest) kept.push_back(*std::max(lowest, highest));
        begin = end;
    }
    std::erase_if(kept, [](const Vec2& point) { return !point.allFinite(); });
    return kept;
}

std::string curve(const Series& series, const ValueAxis& axis, double duration) {
    const std::vector<Vec2> points = thinned(series.points, duration);
    if (points.empty()) return "";
    std::string path;
    for (const Vec2& point : points)
        path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', xOf(point.x(), duration), axis.yOf(point.y()));
    if (series.shaded)
        return fmt::format(R"(<path d="{}V{}H{:.1f}z" fill="{}" fill-opacity="0.3"/>)", path, kBottom,
                           xOf(points.front().x(), duration), series.colour);
    return fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="1.4" stroke-linejoin="round"/>)", path,
                       series.colour);
}

std::string legend(const std::vector<Series>& series) {
    constexpr double kLetterWidth = 6.8;
    std::string svg;
    double x = kRight;
    for (auto entry = series.rbegin(); entry != series.rend(); ++entry) {
        if (entry->points.empty() || entry->name.empty()) continue;
        x -= kLetterWidth * static_cast<double>(entry->name.size()) + 34.0;
        svg += fmt::format(
            R"(<path d="M{:.0f} 14h16" stroke="{}" stroke-width="{}" stroke-opacity="{}"/><text x="{:.0f}" y="18">{}</text>)",
            x + 12.0, entry->colour, entry->shaded ? 10 : 2, entry->shaded ? 0.3 : 1.0, x + 34.0, escaped(entry->name));
    }
    return svg;
}

}  // namespace

double roundStep(double least) {
    const double power = std::pow(10.0, std::floor(std::log10(least)));
    return power * (least <= power ? 1.0 : least <= 2.0 * power ? 2.0 : least <= 5.0 * power ? 5.0 : 10.0);
}

std::string clockText(double seconds) {
    const long whole = std::lround(std::max(seconds, 0.0));
    if (whole < 3600) return fmt::format("{}:{:02}", whole / 60, whole % 60);
    return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::string svgPlot(const std::string& title, const std::vector<Series>& series, double duration) {
    std::vector<double> values;
    for (const Series& one : series)
        for (const Vec2& point : one.points)
            if (std::abs(point.y()) < kLargest) values.push_back(point.y());
    if (std::ranges::all_of(values, [](double value) { return value == 0.0; })) return "";

    const ValueAxis axis(values);
    std::string svg = openSvg(kBottom + 28.0, title);
    svg += fmt::format(R"(<text x="{}" y="18" font-size="14" font-weight="bold" fill="#222">{}{}</text>)", kLeft,
                       escaped(title), axis.remark());
    svg += axis.grid() + timeTicks(duration, kBottom) + legend(series);
    for (const Series& one : series) svg += curve(one, axis, duration);
    return svg + "</svg>\n";
}

std::string svgTimeline(const std::vector<Band>& bands, double duration) {
    std::string svg = openSvg(48.0, "Status over time");
    svg += fmt::format(R"(<text x="{}" y="16" text-anchor="end">Status</text>)", kLeft - 8.0);
    for (const Band& band : bands) {
        const double left = xOf(band.begin, duration);
        svg += fmt::format(
            R"(<rect x="{:.1f}" y="2" width="{:.1f}" height="20" fill="{}"><title>{} from {}</title></rect>)", left,
            std::max(xOf(band.end, duration) - left, 0.0) + 0.6, band.colour, escaped(band.label),
            clockText(band.begin));
    }
    return svg + timeTicks(duration, 22.0) + "</svg>\n";
}

}  // namespace cairn
