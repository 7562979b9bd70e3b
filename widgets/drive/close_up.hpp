#pragma once

#include "widgets/drive/drive_overlays.hpp"
#include "widgets/map/base_map.hpp"

namespace cairn::ui {

/// An inset that magnifies the vehicle while the map is too far out to show its ellipse and particles.
class CloseUp : public MapOverlay {
    Q_DECLARE_TR_FUNCTIONS(CloseUp)

public:
    explicit CloseUp(Document& document);

    void paint(QPainter& painter, const MapTransform& view) override;

private:
    const Moment& moment_;
    BaseMap base_;
    VehicleOverlay vehicle_;
    double width_ = 20.0;  // metres across
};

}  // namespace cairn::ui
