#include <opencv2/imgproc.hpp>

#include "engine/base/statistics.hpp"
#include "engine/sim/landscape.hpp"

namespace cairn {
namespace {

using Colour = Eigen::Array4f;  // red, green, blue, nir

struct Cover {
    Colour lush;
    Colour dry;
    float furrows;  // their contrast; 0 where nothing is drilled
    float roughness;
};

/// By LandUse.
const std::array<Cover, 9> kCovers{{{{78, 116, 58, 200}, {128, 142, 78, 170}, 0.0F, 0.035F},
                                    {{104, 138, 68, 195}, {150, 160, 92, 165}, 0.022F, 0.025F},
                                    {{92, 114, 62, 170}, {154, 146, 98, 140}, 0.0F, 0.07F},
                                    {{176, 162, 94, 160}, {208, 184, 120, 145}, 0.016F, 0.018F},
                                    {{186, 176, 128, 140}, {216, 200, 156, 135}, 0.04F, 0.025F},
                                    {{68, 104, 56, 215}, {108, 132, 70, 180}, 0.03F, 0.025F},
                                    {{122, 98, 76, 95}, {166, 138, 106, 120}, 0.045F, 0.03F},
                                    {{62, 82, 46, 130}, {104, 104, 64, 110}, 0.0F, 0.09F},
                                    {{66, 72, 46, 110}, {102, 92, 62, 100}, 0.0F, 0.09F}}};
const Colour kGravel{204, 192, 166, 140};
const Colour kWater{56, 76, 76, 25};
const Colour kRushes{64, 96, 54, 175};

Colour mix(const Colour& from, const Colour& to, float share) {
    return from + (to - from) * std::clamp(share, 0.0F, 1.0F);
}

/// From 1 on a line to 0 at `width` beside it, for lines `spacing` apart.
float stripes(float distance, float spacing, float width) {
    const float offset = std::abs(distance - spacing * std::floor(distance / spacing + 0.5F));
    return std::max(0.0F, 1.0F - offset / width);
}

cv::Vec4f stored(const Colour& colour) {
    return {colour[0], colour[1], colour[2], colour[3]};
}

struct Textures {
    cv::Mat1f soil;
    cv::Mat1f tufts;
    cv::Mat1f grain;

    Textures(const Landscape& land, Random& random)
        : soil(land.noise(55.0, random)), tufts(land.noise(1.6, random)), grain(land.noise(0.0, random)) {
        for (const auto& [wavelength, weight] : {std::pair(21.0, 0.7), {8.5, 0.5}, {3.7, 0.35}}) {
            cv::scaleAdd(land.noise(wavelength, random), weight, soil, soil);
        }
    }
};

class Painter {
public:
    Painter(const Landscape& land, const Textures& textures, Season season)
        : land_(land), textures_(textures), autumn_(season == Season::Autumn) {
        view_.colour.create(land.side, land.side);
        view_.surface = land.ground.clone();
    }

    LandscapeView paint() {
        for (int row = 0; row < land_.side; ++row) {
            for (int column = 0; column < land_.side; ++column)
                view_.colour(row, column) = stored(groundAt(column, row));
        }
        for (const Barn& barn : land_.barns) raise(barn);
        for (const Tree& tree : land_.trees) {
            if (!autumn_ || !tree.felled) raise(tree);
        }
        light();
        return view_;
    }

private:
    LandUse useOf(const Parcel& parcel) const {
        if (autumn_ && parcel.use == LandUse::Wheat) return LandUse::Stubble;
        if (autumn_ && parcel.use == LandUse::Stubble && parcel.tone > 1.0F) return LandUse::Plough;
        return parcel.use;
    }

    Colour coverAt(LandUse use, float dryness, int column, int row) const {
        const Cover& cover = kCovers[static_cast<std::size_t>(use)];
        const float texture = textures_.tufts(row, column) + 0.6F * textures_.grain(row, column);
        return mix(cover.lush, cover.dry, (autumn_ ? 0.6F : 0.42F) + dryness + 0.2F * textures_.soil(row, column)) *
               (1.0F + cover.roughness * texture);
    }

    Colour fieldAt(int column, int row) const {
        constexpr float kHeadland = 11.0F;
        const Parcel& parcel = land_.parcels[static_cast<std::size_t>(land_.parcelOf(row, column))];
        const LandUse use = useOf(parcel);
        Colour colour = coverAt(use, parcel.dryness, column, row) * parcel.tone;
        const float furrows = kCovers[static_cast<std::size_t>(use)].furrows;
        if (furrows == 0.0F) return colour;

        // The tractor follows the border round the headland, and drives straight within it.
        const float toBorder = land_.toBorder(row, column);
        const float across =
            toBorder < kHeadland ? toBorder + 9.0F : static_cast<float>(parcel.across.dot(land_.placeOf(column, row)));
        colour *= 1.0F + furrows * (stripes(across, 3.0F, 1.5F) * 2.0F - 1.0F + stripes(across, 12.7F, 6.0F) - 0.5F);
        if (use == LandUse::Meadow || use == LandUse::Plough) return colour;
        const float tramlines = stripes(across - 0.9F, 18.0F, 0.6F) + stripes(across + 0.9F, 18.0F, 0.6F);
        return mix(colour, {132, 118, 84, 110}, 0.5F * tramlines);
    }

    Colour groundAt(int column, int row) const {
        const float ragged = 0.25F * textures_.tufts(row, column);
        const float toBorder = land_.toBorder(row, column) + ragged;
        Colour colour = fieldAt(column, row);
        if (toBorder < 3.0F) colour = mix(colour, coverAt(LandUse::Rough, -0.1F, column, row), 3.0F - toBorder);

        const float toStream = land_.toStream(row, column) + ragged;
        if (toStream < 7.0F)
            colour = mix(mix(colour, kRushes, 0.18F * (7.0F - toStream)), kWater, 2.6F - 1.5F * toStream);

        const float toTrack = land_.toTrack(row, column) + 0.5F * ragged;
        const float toYard = static_cast<float>((land_.placeOf(column, row) - land_.yard).norm());
        if (toTrack > 3.0F && toYard > 24.0F) return colour;
        const Colour gravel = kGravel * (0.97F + 0.03F * (textures_.soil(row, column) + textures_.grain(row, column)) -
                                         (autumn_ ? 0.1F : 0.0F));
        const float grassyCrown = std::max(0.0F, 0.75F - toTrack);
        colour = mix(colour, gravel, std::min(1.0F, 1.3F * (2.3F - toTrack)) - grassyCrown);
        return mix(colour, 0.9F * gravel, (17.0F - toYard + 1.5F * textures_.soil(row, column) + ragged) / 2.5F);
    }

    /// Calls `shape(offset, pixel)` for the pixels within `reach` of a place.
    template <typename Shape>
    void around(const Vec2& place, double reach, const Shape& shape) const {
        const cv::Point first = land_.pixelOf(place - Vec2::Constant(reach));
        const cv::Point last = land_.pixelOf(place + Vec2::Constant(reach));
        for (int row = std::max(0, first.y); row <= std::min(land_.side - 1, last.y); ++row) {
            for (int column = std::max(0, first.x); column <= std::min(land_.side - 1, last.x); ++column) {
                shape(Vec2(land_.placeOf(column, row) - place), cv::Point(column, row));
            }
        }
    }

    void cover(const cv::Point& pixel, float top, const Colour& colour) {
        if (top <= view_.surface(pixel)) return;
        view_.surface(pixel) = top;
        view_.colour(pixel) = stored(colour);
    }

    void raise(const Barn& barn) {
        const Colour roof = barn.tiled ? Colour(164, 98, 76, 120) : Colour(150, 158, 164, 90);
        const float floor = land_.ground(land_.pixelOf(barn.place.position()));
        const Pose2 unturn{0.0, 0.0, -barn.place.yaw};
        around(barn.place.position(), barn.length, [&](const Vec2& offset, const cv::Point& pixel) {
            const Vec2 inside = (unturn * offset).cwiseAbs();
            if (inside.x() > barn.length / 2.0 || inside.y() > barn.width / 2.0) return;
            cover(pixel, floor + static_cast<float>(4.0 + 0.6 * (barn.width / 2.0 - inside.y())),
                  roof * (1.0F + 0.02F * textures_.tufts(pixel)));
        });
    }

    Colour foliageOf(const Tree& tree) const {
        if (tree.conifer) return mix({38, 70, 54, 150}, {56, 88, 58, 170}, tree.tint);
        const Colour green = mix({48, 84, 46, 205}, {96, 124, 56, 230}, square(tree.tint));
        return autumn_ ? mix(green, {140, 118, 52, 170}, 0.6F * tree.tint) : green;
    }

    void raise(const Tree& tree) {
        const Colour foliage = foliageOf(tree);
        const float foot = land_.ground(land_.pixelOf(tree.place));
        const auto radius = static_cast<float>(tree.radius);
        const auto height = static_cast<float>(tree.height);
        around(tree.place, 1.25 * tree.radius, [&](const Vec2& offset, const cv::Point& pixel) {
            const float lump = textures_.tufts(pixel);
            const float out = std::max(0.0F, static_cast<float>(offset.norm()) / radius - 0.07F * lump);
            if (out >= 1.0F) return;
            const float profile = tree.conifer ? 1.0F - out : std::sqrt(1.0F - square(out));
            cover(pixel, foot + height * (0.6F + 0.4F * profile + 0.016F * lump),
                  foliage * (0.8F + 0.25F * profile + 0.05F * textures_.grain(pixel)));
        });
    }

    /// Sun from the south-west in the maps, with long shadows; a veiled sun from the south-east in the world.
    void light() {
        const int sunward = autumn_ ? 1 : -1;
        const float direct = autumn_ ? 0.25F : 0.62F;
        const auto cell = static_cast<float>(land_.cell);
        const Eigen::Vector3f sun = Eigen::Vector3f(static_cast<float>(sunward), 1.0F, 1.5F).normalized();
        const cv::Mat1f& top = view_.surface;
        cv::Mat1f shadowTop = top.clone();
        const int last = land_.side - 1;
        for (int row = last; row >= 0; --row) {
            const int below = std::min(row + 1, last);
            for (int column = 0; column <= last; ++column) {
                const float cast = shadowTop(below, std::clamp(column + sunward, 0, last)) - 1.9F * cell;
                shadowTop(row, column) = std::max(top(row, column), cast);
                const float lit = std::clamp(1.0F - (cast - top(row, column)) / 0.9F, 0.0F, 1.0F);
                const float eastward = top(row, std::min(column + 1, last)) - top(row, std::max(column - 1, 0));
                const float southward = top(below, column) - top(std::max(row - 1, 0), column);
                const Eigen::Vector3f normal = Eigen::Vector3f(-eastward, -southward, 2.0F * cell).normalized();
                const float sunlight = direct * lit * std::max(0.0F, normal.dot(sun)) / sun.z();
                const Colour skylight =
                    (1.0F - direct) * (autumn_ ? Colour(1.04F, 1.0F, 0.95F, 0.9F) : Colour(0.98F, 1.0F, 1.1F, 0.9F));
                Eigen::Map<Colour> colour(view_.colour(row, column).val);
                colour = (colour * (skylight + sunlight) + Colour(6, 6, 8, 0)).min(255.0F).max(1.0F);
            }
        }
        cv::GaussianBlur(view_.colour, view_.colour, {3, 3}, 0.45);
    }

    const Landscape& land_;
    const Textures& textures_;
    bool autumn_;
    LandscapeView view_;
};

}  // namespace

std::array<LandscapeView, 2> paintLandscape(const Landscape& land, Random& random) {
    const Textures textures(land, random);
    return {Painter(land, textures, Season::Summer).paint(), Painter(land, textures, Season::Autumn).paint()};
}

}  // namespace cairn
