#include "engine/eval/svg_map.hpp"

#include <map>

#include <fmt/format.h>
#include <openssl/evp.h>

#include <opencv2/imgcodecs.hpp>

#include "engine/base/statistics.hpp"
#include "engine/eval/markup.hpp"
#include "engine/eval/svg_plot.hpp"

namespace cairn {
namespace {

constexpr double kWidth = 960.0;
constexpr std::uint8_t kPaper = 238;

class Frame {
public:
    explicit Frame(const Bounds& content) {
        const double width = std::max(content.width(), 10.0);
        const double height = std::max(content.height(), 10.0);
        height_ = std::round(std::clamp(kWidth * height / width, 380.0, 680.0));
        metresPerPixel_ = 1.16 * std::max(width / kWidth, height / height_);
        const Vec2 half = Vec2(kWidth, height_) * metresPerPixel_ / 2.0;
        bounds_.include(content.centre() - half);
        bounds_.include(content.centre() + half);
    }

    double height() const { return height_; }
    double metresPerPixel() const { return metresPerPixel_; }
    const Bounds& bounds() const { return bounds_; }
    Vec2 pixelOf(const Vec3& place) const {
        return Vec2(place.x() - bounds_.west, bounds_.north - place.y()) / metresPerPixel_;
    }

private:
    Bounds bounds_;
    double height_ = 0.0;
    double metresPerPixel_ = 1.0;
};

/// A little paler than the source, so that the track stands out.
cv::Mat3b picture(const Raster& raster, const LayerInfo& info) {
    const std::array bands{info.bandNamed("blue").value_or(0), info.bandNamed("green").value_or(0),
                           info.bandNamed("red").value_or(0)};
    cv::Mat3b image(raster.grid.rows, raster.grid.columns);
    for (int row = 0; row < image.rows; ++row)
        for (int column = 0; column < image.cols; ++column)
            for (int channel = 0; channel < 3; ++channel) {
                const float value = raster.at(column, row, bands[static_cast<std::size_t>(channel)]);
                image(row, column)[channel] =
                    std::isnan(value) ? kPaper : cv::saturate_cast<std::uint8_t>(40.0F + 0.84F * value);
            }
    return image;
}

/// Lit from the north-west, with the contrast stretched so that gentle ground shows too.
cv::Mat3b relief(const Raster& heights) {
    cv::Mat1f slope(heights.grid.rows, heights.grid.columns, std::nanf(""));
    std::vector<float> sizes;
    for (int row = 0; row + 1 < slope.rows; ++row)
        for (int column = 0; column + 1 < slope.cols; ++column)
            if (const float rise = slope(row, column) = heights.at(column + 1, row + 1) - heights.at(column, row);
                std::isfinite(rise))
                sizes.push_back(std::abs(rise));
    const float steep = std::max(quantile(std::move(sizes), 0.95), 1e-3F);
    cv::Mat3b image(slope.size());
    for (int row = 0; row < image.rows; ++row)
        for (int column = 0; column < image.cols; ++column) {
            const float shade = 175.0F + 70.0F * std::tanh(slope(row, column) / steep);
            image(row, column) = cv::Vec3b::all(std::isnan(shade) ? kPaper : cv::saturate_cast<std::uint8_t>(shade));
        }
    return image;
}

std::string backdrop(const Site& site, const Frame& frame) {
    const std::shared_ptr<const Layer> layer = site.layer(site.layer(kImageLayer) ? kImageLayer : kGroundLayer);
    const Bounds window = layer ? frame.bounds().intersection(layer->info().grid.bounds()) : Bounds();
    if (window.empty()) return "";
    const Raster raster = layer->read(window, frame.metresPerPixel());
    std::vector<std::uint8_t> jpeg;
    if (raster.grid.size() == 0 ||
        !cv::imencode(".jpg", layer->info().name == kImageLayer ? picture(raster, layer->info()) : relief(raster), jpeg,
                      {cv::IMWRITE_JPEG_QUALITY, 82}))
        return "";

    std::vector<std::uint8_t> base64((jpeg.size() + 2) / 3 * 4 + 1);
    EVP_EncodeBlock(base64.data(), jpeg.data(), static_cast<int>(jpeg.size()));
    const Bounds shown = raster.grid.bounds();
    const Vec2 corner = frame.pixelOf({shown.west, shown.north, 0.0});
    return fmt::format(
        R"(<image x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" preserveAspectRatio="none" xlink:href="data:image/jpeg;base64,{}"/>)",
        corner.x(), corner.y(), shown.width() / frame.metresPerPixel(), shown.height() / frame.metresPerPixel(),
        reinterpret_cast<const char*>(base64.data()));
}

/// One path for each status, broken where the estimate jumps: the vehicle never drove that line.
std::map<std::string, std::string> pathsOf(const Track& track, const Frame& frame, bool byStatus) {
    constexpr double kFastest = 60.0;
    std::map<std::string, std::string> paths;
    Vec2 drawn = Vec2::Zero();
    for (std::size_t i = 0; i < track.points.size(); ++i) {
        const TrackPoint& point = track.points[i];
        const TrackPoint& before = track.points[std::max<std::size_t>(i, 1) - 1];
        const Vec2 pixel = frame.pixelOf(point.position);
        const bool jumps = i == 0 || (point.position - before.position).head<2>().norm() >
                                         kFastest * toSeconds(point.time - before.time) + 1.0;
        const bool changes = byStatus && point.status != before.status;
        if (!jumps && !changes && (pixel - drawn).norm() < 1.0) continue;
        std::string& path = paths[byStatus ? point.status : ""];
        if (jumps) drawn = pixel;
        if (jumps || changes) path += fmt::format("M{:.1f} {:.1f}", drawn.x(), drawn.y());
        path += fmt::format("L{:.1f} {:.1f}", pixel.x(), pixel.y());
        drawn = pixel;
    }
    return paths;
}

std::string stroke(const std::string& path, std::string_view colour, double width, const char* extra = "") {
    return fmt::format(
        R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}" stroke-linecap="round" stroke-linejoin="round"{}/>)",
        path, colour, width, extra);
}

std::string pin(const Vec2& at, const std::string& label) {
    return fmt::format(
        R"(<g transform='translate({:.1f} {:.1f})'><path d="M0 0L-6 -11A9.5 9.5 0 1 1 6 -11z" fill="#222" stroke="#fff" stroke-width="1.2"/>)"
        R"(<text y="-14.5" text-anchor="middle" font-size="11" font-weight="bold" fill="#fff">{}</text></g>)",
        at.x(), at.y(), label);
}

std::string scaleAndNorth(const Frame& frame) {
    const double metres = roundStep(70.0 * frame.metresPerPixel());
    const double pixels = metres / frame.metresPerPixel();
    return fmt::format(
        R"(<g transform='translate(12 {})'><rect width="{:.0f}" height="34" rx="4" fill="#fff" fill-opacity="0.85"/>)"
        R"(<path d="M10 21v6h{:.1f}v-6" fill="none" stroke="#222" stroke-width="1.5"/><text x="{:.0f}" y="18" text-anchor="middle">{:g} m</text></g>)"
        R"(<g transform='translate({} 12)'><rect width="30" height="46" rx="4" fill="#fff" fill-opacity="0.85"/><path d="M15 5l7 20l-7 -5l-7 5z"/>)"
        R"(<text x="15" y="40" text-anchor="middle">N</text></g>)",
        frame.height() - 46.0, pixels + 20.0, pixels, 10.0 + pixels / 2.0, metres, kWidth - 42.0);
}

}  // namespace

std::string svgMap(const Track& track, const Track& truth, const std::vector<ErrorSample>& marks,
                   const std::optional<Site>& site) {
    // While it is lost, an estimate may be anywhere on the site, which would shrink the drive to a dot.
    const bool alwaysLost =
        std::ranges::all_of(track.points, [](const TrackPoint& point) { return point.status == "lost"; });
    Bounds content;
    for (const TrackPoint& point : track.points)
        if (alwaysLost || point.status != "lost") content.include(point.position.head<2>());
    for (const TrackPoint& point : truth.points) content.include(point.position.head<2>());
    if (content.empty()) return "";
    const Frame frame(content);

    std::string svg = fmt::format(
        R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" viewBox="0 0 {0} {1}" role="img" aria-label="Map" )"
        R"(font-family="sans-serif" font-size="12" fill="#222"><rect width="{0}" height="{1}" fill="#eee"/>)",
        kWidth, frame.height());
    if (site) svg += backdrop(*site, frame);
    const std::map<std::string, std::string> paths = pathsOf(track, frame, true);
    for (const auto& [status, path] : paths) svg += stroke(path, "#fff", 6.0);
    for (const auto& [status, path] : paths) svg += stroke(path, colourOfStatus(status), 3.6);
    for (const auto& [status, path] : pathsOf(truth, frame, false))
        svg += stroke(path, "#111", 1.2, R"( stroke-dasharray="4 4")");
    for (std::size_t i = marks.size(); i-- > 0;) svg += pin(frame.pixelOf(marks[i].truth), std::to_string(i + 1));
    svg += pin(frame.pixelOf((truth.points.empty() ? track : truth).points.front().position), "S");
    return svg + scaleAndNorth(frame) + "</svg>\n";
}

}  // namespace cairn
