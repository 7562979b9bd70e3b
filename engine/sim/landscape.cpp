#include "engine/sim/landscape.hpp"

#include <opencv2/imgproc.hpp>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

using Line = std::vector<Vec2>;

Vec2 towards(double angle) {
    return {std::cos(angle), std::sin(angle)};
}

/// A smooth random function of distance, of about unit size.
class Wander {
public:
    Wander(double wavelength, Random& random) : wavelength_(wavelength) {
        for (double& phase : phases_) phase = random.uniform(0.0, 2.0 * kPi);
    }

    double operator()(double distance) const {
        const double angle = 2.0 * kPi * distance / wavelength_;
        return std::sin(angle + phases_[0]) + 0.35 * std::sin(2.3 * angle + phases_[1]) +
               0.13 * std::sin(5.1 * angle + phases_[2]) + 0.05 * std::sin(9.7 * angle + phases_[3]);
    }

private:
    double wavelength_;
    std::array<double, 4> phases_{};
};

/// A point every metre, swaying to both sides but true to its ends.
Line windingLine(const Vec2& from, const Vec2& to, double sway, double wavelength, Random& random) {
    const Wander wander(wavelength, random);
    const double length = (to - from).norm();
    const Vec2 along = (to - from) / length;
    Line line;
    for (double distance = 0.0; distance < length; distance += 1.0) {
        const double freedom = std::sin(kPi / 2.0 * std::min(1.0, std::min(distance, length - distance) / 40.0));
        line.emplace_back(from + distance * along + freedom * sway * wander(distance) * Vec2(-along.y(), along.x()));
    }
    line.push_back(to);
    return line;
}

Line circuitOf(double size, Random& random) {
    const std::array phases{random.uniform(0.0, 6.3), random.uniform(0.0, 6.3), random.uniform(0.0, 6.3)};
    const int count = static_cast<int>(2.0 * size);
    Line loop;
    for (int i = 0; i < count; ++i) {
        const double angle = 2.0 * kPi * i / count;
        const double radius = 0.29 + 0.035 * std::sin(2.0 * angle + phases[0]) +
                              0.04 * std::sin(3.0 * angle + phases[1]) + 0.016 * std::sin(5.0 * angle + phases[2]);
        loop.emplace_back(Vec2::Constant(size / 2.0) + size * radius * towards(angle));
    }
    loop.push_back(loop.front());
    return loop;
}

/// The circuit, and the lanes that lead from it off the map.
std::vector<Line> tracksOf(const Landscape& land, Random& random) {
    std::vector<Line> tracks{land.circuit};
    for (const double share : {0.0, 0.36, 0.67}) {
        const Vec2 junction = land.circuit[static_cast<std::size_t>(share * static_cast<double>(land.circuit.size()))];
        const Vec2 away = towards(2.0 * kPi * share + random.uniform(-0.35, 0.35));
        tracks.push_back(windingLine(junction, junction + 0.6 * land.size * away, 9.0, 260.0, random));
    }
    return tracks;
}

std::vector<Line> streamsOf(double size, Random& random) {
    const Vec2 middle = size * Vec2(random.uniform(0.4, 0.6), random.uniform(0.4, 0.6));
    const double course = random.uniform(0.0, kPi);
    const Line brook =
        windingLine(middle - 0.9 * size * towards(course), middle + 0.9 * size * towards(course), 24.0, 270.0, random);
    const Vec2 confluence = brook[brook.size() * 2 / 5];
    return {brook, windingLine(confluence, confluence + size * towards(course + 1.1), 14.0, 190.0, random)};
}

/// Cuts a quadrilateral across its longer sides until the pieces are the size of fields.
void enclose(std::array<Vec2, 4> corners, double fieldArea, std::vector<Line>& borders, Random& random) {
    const auto extent = [&](std::size_t i) {
        return ((corners[i + 1] - corners[i]).norm() + (corners[(i + 3) % 4] - corners[i + 2]).norm()) / 2.0;
    };
    if (extent(0) * extent(1) < fieldArea * random.uniform(0.7, 1.8)) return;
    if (extent(1) > extent(0)) std::ranges::rotate(corners, corners.begin() + 1);
    const double share = random.uniform(0.38, 0.62);
    const Vec2 from = corners[0] + (share + random.uniform(-0.06, 0.06)) * (corners[1] - corners[0]);
    const Vec2 to = corners[3] + (share + random.uniform(-0.06, 0.06)) * (corners[2] - corners[3]);
    const Vec2 overshoot = 3.0 * (to - from).normalized();  // to be sure of meeting a border that sways
    borders.push_back(windingLine(from - overshoot, to + overshoot, 1.8, 170.0, random));
    enclose({corners[0], from, to, corners[3]}, fieldArea, borders, random);
    enclose({from, corners[1], corners[2], to}, fieldArea, borders, random);
}

std::vector<Line> bordersOf(double size, Random& random) {
    const double grain = random.uniform(0.2, 1.3);
    std::array<Vec2, 4> corners;
    for (std::size_t i = 0; i < corners.size(); ++i) {
        corners[i] = Vec2::Constant(size / 2.0) + 1.05 * size * towards(grain + kPi / 2.0 * static_cast<double>(i));
    }
    std::vector<Line> borders;
    enclose(corners, std::min(17'000.0, square(size) / 6.0), borders, random);
    return borders;
}

cv::Mat1f distanceTo(const std::vector<Line>& lines, const Landscape& land) {
    cv::Mat1b clear(land.side, land.side, 255);
    for (const Line& line : lines) {
        for (std::size_t i = 1; i < line.size(); ++i)
            cv::line(clear, land.pixelOf(line[i - 1]), land.pixelOf(line[i]), 0);
    }
    cv::Mat1f distance;
    cv::distanceTransform(clear, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
    cv::GaussianBlur(distance, distance, {3, 3}, 0.5);
    distance *= land.cell;
    return distance;
}

cv::Mat1f reliefOf(const Landscape& land, Random& random) {
    cv::Mat1f ground(land.side, land.side, 140.0F);
    for (const auto& [wavelength, height] :
         {std::pair(230.0, 7.0), {95.0, 2.2}, {37.0, 0.55}, {14.0, 0.14}, {5.0, 0.035}}) {
        cv::scaleAdd(land.noise(wavelength, random), height, ground, ground);
    }
    for (int row = 0; row < land.side; ++row) {
        for (int column = 0; column < land.side; ++column) {
            const float stream = land.toStream(row, column);
            const float offTrack = std::clamp((land.toTrack(row, column) - 2.5F) / 4.0F, 0.0F, 1.0F);
            const float valley = 5.0F / (1.0F + square(stream / 38.0F));
            const float gully = 1.6F * offTrack / (1.0F + square(square(stream / 4.0F)));  // tracks cross on culverts
            ground(row, column) -= valley + gully + 0.2F * (1.0F - offTrack);
        }
    }
    return ground;
}

LandUse useFor(double area, double fieldArea, double woodedness, Random& random) {
    constexpr std::array kFarmed{LandUse::Pasture, LandUse::Pasture, LandUse::Pasture, LandUse::Meadow,
                                 LandUse::Meadow,  LandUse::Rough,   LandUse::Wheat,   LandUse::Wheat,
                                 LandUse::Stubble, LandUse::Greens,  LandUse::Greens,  LandUse::Plough};
    if (area < 0.12 * fieldArea) return random.uniform() < 0.6 ? LandUse::Wood : LandUse::Rough;
    if (woodedness > 0.85) return random.uniform() < 0.75 ? LandUse::Wood : LandUse::Plantation;
    return kFarmed[random.bits() % kFarmed.size()];
}

/// Parcels are whatever the borders, tracks and streams leave between them.
void divide(Landscape& land, Random& random) {
    cv::Mat1i extents;
    cv::Mat1d centres;
    const int count = cv::connectedComponentsWithStats(land.toBorder > 1.2 * land.cell, land.parcelOf, extents, centres,
                                                       4, CV_32S, cv::CCL_WU);
    cv::Mat1f woodedness = land.noise(std::min(130.0, land.size / 4.0), random);
    cv::Scalar mean;
    cv::Scalar deviation;
    cv::meanStdDev(woodedness, mean, deviation);
    land.parcels.assign(1, Parcel{.use = LandUse::Rough});
    for (int label = 1; label < count; ++label) {
        const cv::Rect box(extents(label, 0), extents(label, 1), extents(label, 2), extents(label, 3));
        const cv::Moments shape = cv::moments(land.parcelOf(box) == label, true);
        const double longAxis = std::atan2(2.0 * shape.mu11, shape.mu20 - shape.mu02) / 2.0;
        const double wooded = woodedness(static_cast<int>(centres(label, 1)), static_cast<int>(centres(label, 0)));
        land.parcels.push_back({useFor(shape.m00 * square(land.cell), std::min(10'000.0, square(land.size) / 10.0),
                                       (wooded - mean[0]) / deviation[0], random),
                                towards(longAxis + kPi / 2.0), static_cast<float>(random.uniform(0.92, 1.08)),
                                static_cast<float>(random.uniform(-0.15, 0.2))});
    }
}

}  // namespace

cv::Mat1f Landscape::noise(double wavelength, Random& random) const {
    const double zoom = std::max(1.0, wavelength / cell);
    const int knots = static_cast<int>(side / zoom) + 2;
    cv::Mat1f lattice(knots, knots);
    for (float& value : lattice) value = static_cast<float>(random.uniform(-2.0, 2.0));
    // In two steps with a blur between, as one bicubic step leaves creases that show in the shading.
    const double first = std::min(zoom, 6.0);
    cv::Mat1f fine;
    cv::resize(lattice, fine, {}, first, first, cv::INTER_CUBIC);
    if (zoom > first) {
        cv::GaussianBlur(fine, fine, {}, 1.2);
        cv::resize(cv::Mat1f(fine), fine, {}, zoom / first, zoom / first, cv::INTER_CUBIC);
    }
    return fine(cv::Rect((fine.cols - side) / 2, (fine.rows - side) / 2, side, side));
}

Landscape layOutLandscape(double size, double cell, Random& random) {
    Landscape land;
    land.cell = cell;
    land.side = 2 * static_cast<int>(std::ceil(size / cell / 2.0));
    land.size = land.side * cell;
    land.circuit = circuitOf(land.size, random);
    land.toTrack = distanceTo(tracksOf(land, random), land);
    land.toStream = distanceTo(streamsOf(land.size, random), land);
    const std::vector<Line> borders = bordersOf(land.size, random);
    land.toBorder = distanceTo(borders, land);
    cv::min(land.toBorder, cv::Mat(land.toTrack - 2.0), land.toBorder);
    cv::min(land.toBorder, cv::Mat(land.toStream - 4.0), land.toBorder);
    land.ground = reliefOf(land, random);
    divide(land, random);
    plantLandscape(land, borders, random);
    return land;
}

}  // namespace cairn
