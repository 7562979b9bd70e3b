#include "widgets/map/tile_picture.hpp"

#include "engine/site/sample.hpp"
#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

/// One band at the pixels of a tile, with a margin of one pixel for gradients.
class Samples {
public:
    Samples(const Raster& raster, int band, const Grid& tile) : stride_(tile.columns + 2) {
        values_.reserve(static_cast<std::size_t>(stride_ * (tile.rows + 2)));
        const Vec2 origin = raster.grid.pixelOf(tile.centreOf(-1, -1));
        const double left = origin.x();
        const double top = origin.y();
        const double step = tile.cell / raster.grid.cell;
        const float* cells = raster.band(band).data();
        for (int row = 0; row < tile.rows + 2; ++row) {
            for (int column = 0; column < stride_; ++column) {
                values_.push_back(between(cells, raster.grid, left + column * step, top + row * step));
            }
        }
        first_ = values_.data() + stride_ + 1;
    }

    double at(int column, int row) const { return first_[row * stride_ + column]; }

    /// The rise from one pixel to the next, eastwards and northwards; 0 at the edge of the data.
    QPointF rise(int column, int row) const {
        const QPointF across(at(column + 1, row) - at(column - 1, row), at(column, row - 1) - at(column, row + 1));
        return std::isnan(across.x() + across.y()) ? QPointF() : across / 2.0;
    }

private:
    /// Bilinear, or the nearest cell where a neighbour has no data.
    static float between(const float* cells, const Grid& grid, double x, double y) {
        const auto cell = [&](int column, int row) {
            return grid.contains(column, row) ? cells[grid.index(column, row)] : std::nanf("");
        };
        const auto column = static_cast<int>(std::floor(x));
        const auto row = static_cast<int>(std::floor(y));
        const auto right = static_cast<float>(x - column);
        const auto down = static_cast<float>(y - row);
        if (right + down < 1e-4F) return cell(column, row);
        const float upper = cell(column, row) * (1.0F - right) + cell(column + 1, row) * right;
        const float lower = cell(column, row + 1) * (1.0F - right) + cell(column + 1, row + 1) * right;
        const float value = upper * (1.0F - down) + lower * down;
        return std::isnan(value) ? cell(column + (right >= 0.5F), row + (down >= 0.5F)) : value;
    }

    int stride_;
    std::vector<float> values_;
    const float* first_ = nullptr;
};

int toByte(double value) {
    return value <= 0.0 ? 0 : value >= 255.0 ? 255 : qRound(value);
}

/// `colourAt(column, row)` is asked only where `known` has data.
template <typename ColourAt>
QImage paintPixels(const Grid& grid, const Samples& known, ColourAt colourAt) {
    QImage picture(grid.columns, grid.rows, QImage::Format_ARGB32);
    for (int row = 0; row < grid.rows; ++row) {
        auto* line = reinterpret_cast<QRgb*>(picture.scanLine(row));
        for (int column = 0; column < grid.columns; ++column) {
            line[column] = std::isfinite(known.at(column, row)) ? colourAt(column, row) : 0U;
        }
    }
    return picture.convertToFormat(QImage::Format_ARGB32_Premultiplied);
}

QImage drawImage(const Raster& raster, const LayerInfo& info, const Grid& grid) {
    const std::array<int, 3> bands = displayBands(info.bands);
    const Samples red(raster, bands[0], grid);
    const Samples green(raster, bands[1], grid);
    const Samples blue(raster, bands[2], grid);
    return paintPixels(grid, red, [&](int column, int row) {
        const double r = red.at(column, row);
        const double g = green.at(column, row);
        const double b = blue.at(column, row);
        return std::isnan(g + b) ? 0U : qRgb(toByte(r), toByte(g), toByte(b));
    });
}

/// How much brighter than level ground a slope is, under a sun in the north-west: from about -0.7 to 0.3.
double lightOn(const QPointF& slope) {
    constexpr double kExaggeration = 1.6;
    constexpr double kLevel = 0.7071;
    const QPointF steeper = slope * kExaggeration;
    const double facing = 0.5 * steeper.x() - 0.5 * steeper.y() + kLevel;
    return std::max(0.0, facing / std::sqrt(1.0 + QPointF::dotProduct(steeper, steeper))) - kLevel;
}

QRgb contourAt(double height, const QPointF& rise, double interval) {
    const double level = std::round(height / interval);
    const double pixelsAway = std::abs(height - level * interval) / std::max(std::hypot(rise.x(), rise.y()), 1e-9);
    const bool major = std::fmod(level, 5.0) == 0.0;
    // Level ground that lies just on a contour is not a line.
    const double cover = rise.isNull() ? 0.0 : std::clamp((major ? 1.35 : 0.95) - pixelsAway, 0.0, 1.0);
    return (kContourColour.rgb() & RGB_MASK) | static_cast<QRgb>(toByte(cover * (major ? 235.0 : 170.0))) << 24U;
}

}  // namespace

double contourInterval(double metresPerPixel) {
    return roundStep(std::max(3.0 * metresPerPixel, 0.5));
}

QImage drawTile(const Layer& layer, const RasterStyle& style, const Grid& grid) {
    using Kind = RasterStyle::Kind;
    const double margin = 2.0 * std::max(grid.cell, layer.info().grid.cell);
    const Raster raster = layer.read(grid.bounds().grown(margin), grid.cell * 1.001);
    if (style.kind == Kind::Image) return drawImage(raster, layer.info(), grid);

    const Samples values(raster, std::clamp(style.band, 0, raster.bands - 1), grid);
    const double interval = contourInterval(grid.cell);
    return paintPixels(grid, values, [&](int column, int row) {
        if (style.kind == Kind::Values) return style.scale.colourOf(values.at(column, row));
        const QPointF rise = values.rise(column, row);
        if (style.kind == Kind::Contours) return contourAt(values.at(column, row), rise, interval);
        const double light = lightOn(rise / grid.cell);
        if (style.kind == Kind::Relief) return rampColour(Ramp::Grey, 0.72 + light);
        // Never quite transparent, so that the map can tell level ground from none.
        return light < 0.0 ? qRgba(0, 0, 0, toByte(8.0 - 330.0 * light))
                           : qRgba(255, 255, 255, toByte(8.0 + 300.0 * light));
    });
}

}  // namespace cairn::ui
