#include "engine/sim/demo_picture.hpp"

#include <fmt/format.h>

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "engine/base/files.hpp"
#include "engine/eval/svg_plot.hpp"

namespace cairn {
namespace {

constexpr int kMapSide = 1000;
constexpr int kPanelWidth = 520;
constexpr int kMargin = 44;
constexpr int kSubpixelBits = 4;

// Blue, green, red.
const cv::Scalar kPaper(38, 32, 28);
const cv::Scalar kRule(72, 64, 58);
const cv::Scalar kInk(240, 238, 236);
const cv::Scalar kFaintInk(176, 166, 158);
const cv::Scalar kLocalised(255, 176, 32);
const cv::Scalar kDeadReckoned(48, 112, 255);

using Place = std::function<Vec2(const ErrorSample&)>;

void write(cv::Mat& canvas, const std::string& text, const cv::Point& at, double size, const cv::Scalar& colour) {
    cv::putText(canvas, text, at, cv::FONT_HERSHEY_DUPLEX, size, colour, size > 1.0 ? 2 : 1, cv::LINE_AA);
}

void drawLine(cv::Mat& canvas, const Evaluation& track, const Place& pixelOf, const cv::Scalar& colour, int width) {
    std::vector<cv::Point> points;
    for (const ErrorSample& sample : track.samples) {
        const Vec2 pixel = pixelOf(sample) * (1 << kSubpixelBits);
        points.emplace_back(cvRound(pixel.x()), cvRound(pixel.y()));
    }
    cv::polylines(canvas, points, false, colour, width, cv::LINE_AA, kSubpixelBits);
}

cv::Mat drawMap(const Raster& image, const Evaluation& localised, const Evaluation& deadReckoned) {
    cv::Mat3b photograph(image.grid.rows, image.grid.columns);
    for (int row = 0; row < photograph.rows; ++row) {
        for (int column = 0; column < photograph.cols; ++column) {
            photograph(row, column) =
                cv::Vec3f(image.at(column, row, 2), image.at(column, row, 1), image.at(column, row, 0));
        }
    }
    cv::Mat map;
    cv::resize(photograph, map, {kMapSide, kMapSide}, 0.0, 0.0,
               photograph.cols > kMapSide ? cv::INTER_AREA : cv::INTER_CUBIC);

    const double perMetre = kMapSide / image.grid.bounds().width();
    const auto pixelOf = [&](const Vec3& place) -> Vec2 {
        return perMetre * Vec2(place.x() - image.grid.west, image.grid.north - place.y());
    };
    const Place truth = [&](const ErrorSample& sample) { return pixelOf(sample.truth); };
    const Place estimate = [&](const ErrorSample& sample) { return pixelOf(sample.estimate); };
    drawLine(map, deadReckoned, estimate, kPaper, 4);
    drawLine(map, deadReckoned, estimate, kDeadReckoned, 2);
    drawLine(map, localised, truth, kPaper, 8);
    drawLine(map, localised, truth, kInk, 6);
    drawLine(map, localised, estimate, kLocalised, 2);
    const Vec2 start = truth(localised.samples.front());
    cv::circle(map, {cvRound(start.x()), cvRound(start.y())}, 9, kPaper, cv::FILLED, cv::LINE_AA);
    cv::circle(map, {cvRound(start.x()), cvRound(start.y())}, 6, kInk, cv::FILLED, cv::LINE_AA);

    const double bar = roundStep(100.0 / perMetre);
    const int barPixels = cvRound(bar * perMetre);
    cv::rectangle(map, cv::Rect(20, kMapSide - 66, barPixels + 24, 46), kPaper, cv::FILLED);
    cv::rectangle(map, cv::Rect(32, kMapSide - 34, barPixels, 4), kInk, cv::FILLED);
    write(map, fmt::format("{} m", bar), {32, kMapSide - 43}, 0.55, kInk);
    return map;
}

void drawErrors(cv::Mat& panel, const cv::Rect& box, const Evaluation& localised, const Evaluation& deadReckoned) {
    const double errorStep = roundStep(std::max({localised.ate.max, deadReckoned.ate.max, 1.0}) / 6.0);
    const int rules = static_cast<int>(std::max(localised.ate.max, deadReckoned.ate.max) / errorStep) + 1;
    const double length = localised.samples.back().travelled;
    const auto pixelOf = [&](double travelled, double error) {
        return Vec2(box.x + box.width * travelled / length, box.br().y - box.height * error / (rules * errorStep));
    };
    for (int rule = 0; rule <= rules; ++rule) {
        const int y = cvRound(pixelOf(0.0, rule * errorStep).y());
        cv::line(panel, {box.x, y}, {box.br().x, y}, kRule);
        write(panel, fmt::format("{:g}", rule * errorStep), {kMargin, y + 5}, 0.5, kFaintInk);
    }
    const double lengthStep = roundStep(length / 6.0);
    for (int tick = 0; tick * lengthStep <= length; ++tick) {
        const int x = cvRound(pixelOf(tick * lengthStep, 0.0).x());
        write(panel, fmt::format("{:g}", tick * lengthStep), {x - (tick > 0 ? 15 : 4), box.br().y + 24}, 0.5,
              kFaintInk);
    }
    write(panel, "Error, m", {kMargin, box.y - 24}, 0.6, kInk);
    write(panel, "Distance driven, m", {box.x + 110, box.br().y + 54}, 0.55, kFaintInk);
    const Place error = [&](const ErrorSample& sample) { return pixelOf(sample.travelled, sample.error); };
    drawLine(panel, deadReckoned, error, kDeadReckoned, 2);
    drawLine(panel, localised, error, kLocalised, 2);
}

cv::Mat drawPanel(const Evaluation& localised, const Evaluation& deadReckoned) {
    cv::Mat panel(kMapSide, kPanelWidth, CV_8UC3, kPaper);
    write(panel, fmt::format("{:.0f} m without GNSS", localised.truthDistance), {kMargin, 80}, 1.1, kInk);
    write(panel, "A simulated drive over procedural country", {kMargin, 116}, 0.55, kFaintInk);
    int y = 190;
    for (const auto& [name, colour, track] : {std::tuple("Cairn", kLocalised, &localised),
                                              {"Dead reckoning", kDeadReckoned, &deadReckoned},
                                              {"Truth", kInk, nullptr}}) {
        cv::line(panel, {kMargin, y - 7}, {kMargin + 32, y - 7}, colour, 4, cv::LINE_AA);
        write(panel, name, {kMargin + 50, y}, 0.75, kInk);
        if (track) {
            write(panel, fmt::format("median {:.2f} m, final {:.2f} m", track->ate.median, track->ate.final),
                  {kMargin + 50, y + 28}, 0.55, kFaintInk);
        }
        y += 76;
    }
    drawErrors(panel, {kMargin + 36, 470, kPanelWidth - 2 * kMargin - 36, 430}, localised, deadReckoned);
    return panel;
}

}  // namespace

void saveDemoPicture(const std::filesystem::path& path, const Raster& image, const Evaluation& localised,
                     const Evaluation& deadReckoned) {
    cv::Mat picture;
    cv::hconcat(drawMap(image, localised, deadReckoned), drawPanel(localised, deadReckoned), picture);
    std::vector<std::uint8_t> png;
    cv::imencode(".png", picture, png);
    writeFile(path, {reinterpret_cast<const char*>(png.data()), png.size()});
}

}  // namespace cairn
