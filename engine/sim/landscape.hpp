#pragma once

#include <opencv2/core.hpp>
#include <vector>

#include "engine/base/random.hpp"
#include "engine/geo/pose.hpp"

namespace cairn {

enum class LandUse { Pasture, Meadow, Rough, Wheat, Stubble, Greens, Plough, Wood, Plantation };

struct Parcel {
    LandUse use = LandUse::Pasture;
    Vec2 across = Vec2::UnitX();  // at right angles to its furrows
    float tone = 1.0F;
    float dryness = 0.0F;
};

struct Tree {
    Vec2 place;
    double radius = 0.0;
    double height = 0.0;
    float tint = 0.0F;  // from 0 to 1
    bool conifer = false;
    bool felled = false;  // since the maps were made
};

struct Barn {
    Pose2 place;
    double length = 0.0;
    double width = 0.0;
    bool tiled = false;
};

/// The plan of a piece of country. Places are metres east and south of its north-west corner, as the pixels run.
struct Landscape {
    double size = 0.0;
    double cell = 0.0;
    int side = 0;  // in pixels

    cv::Mat1f ground;
    cv::Mat1f toTrack;  // metres to the nearest
    cv::Mat1f toStream;
    cv::Mat1f toBorder;
    cv::Mat1i parcelOf;
    std::vector<Parcel> parcels;
    std::vector<Tree> trees;
    std::vector<Barn> barns;
    Vec2 yard = Vec2::Zero();
    std::vector<Vec2> circuit;

    /// Smooth noise with a deviation near 1, whose features are about `wavelength` metres across.
    cv::Mat1f noise(double wavelength, Random& random) const;
    bool contains(const Vec2& place) const { return place.minCoeff() >= 0.0 && place.maxCoeff() < side * cell; }
    cv::Point pixelOf(const Vec2& place) const {
        return {static_cast<int>(place.x() / cell), static_cast<int>(place.y() / cell)};
    }
    Vec2 placeOf(int column, int row) const { return {(column + 0.5) * cell, (row + 0.5) * cell}; }
};

Landscape layOutLandscape(double size, double cell, Random& random);

/// Fills the woods, lines the borders with hedges and builds a farm.
void plantLandscape(Landscape& land, const std::vector<std::vector<Vec2>>& borders, Random& random);

/// The maps show the land in summer; the vehicle finds it in autumn, after some felling.
enum class Season { Summer, Autumn };

struct LandscapeView {
    cv::Mat4f colour;  // red, green, blue, nir
    cv::Mat1f surface;
};

/// A view for each Season.
std::array<LandscapeView, 2> paintLandscape(const Landscape& land, Random& random);

}  // namespace cairn
