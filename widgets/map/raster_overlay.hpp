#pragma once

#include <QImage>
#include <memory>

#include "engine/site/layer.hpp"
#include "widgets/map/overlay.hpp"

namespace cairn::ui {

struct RasterStyle {
    enum class Kind {
        Image,     // red, green and blue where the layer has them, else its first band; from 0 to 255
        Relief,    // lit from the north-west, in grey
        Shade,     // the same light as a transparent wash, to lie over imagery
        Contours,  // at an interval that suits the zoom
        Values,    // `band` through `scale`
    };

    Kind kind = Kind::Image;
    int band = 0;
    ColourScale scale = {};
    QString label = {};  // in the legend; empty for no entry
};

/// A layer drawn in tiles, which are read off the window's thread from the overview that suits the zoom.
class RasterOverlay : public MapOverlay {
public:
    RasterOverlay(std::shared_ptr<const Layer> layer, RasterStyle style);
    /// For a raster in memory, such as a preview. With three bands or more, the first three are red, green and blue.
    RasterOverlay(Raster raster, RasterStyle style);
    ~RasterOverlay() override;

    double opacity() const { return opacity_; }
    void setOpacity(double opacity);
    /// Draws it moved by so many metres east and north.
    void setShift(const Vec2& shift);
    /// Draws it only left of this share of the view's width; 1 is all of it.
    void setSwipe(double share);

    bool loading() const;
    /// Why some tiles could not be read; empty when all could.
    QString failure() const;
    void retry();

    void paint(QPainter& painter, const MapTransform& view) override;
    std::vector<LegendEntry> legend() const override;

private:
    class Tiles;
    std::unique_ptr<Tiles> tiles_;
    RasterStyle style_;
    double opacity_ = 1.0;
    Vec2 shift_ = Vec2::Zero();
    double swipe_ = 1.0;
};

}  // namespace cairn::ui
