#pragma once

#include "engine/localizer/settings.hpp"
#include "widgets/map/overlay.hpp"

namespace cairn::ui {

/// Press where the vehicle is, and drag the way it faces.
class PoseTool : public MapTool {
    Q_OBJECT

public:
    /// One sigma each, in metres and radians.
    void setUncertainty(double sigma, double yawSigma);

    bool press(const MapPointer& pointer) override;
    void drag(const MapPointer& pointer) override;
    void release(const MapPointer& pointer) override;
    bool key(int key, Qt::KeyboardModifiers modifiers) override;
    QString hint() const override;
    void paint(QPainter& painter, const MapTransform& view) override;

Q_SIGNALS:
    void placed(const cairn::PoseClaim& claim);
    void cancelled();

private:
    PoseClaim claim_;
    std::optional<Vec2> tip_;  // of the arrow, while it is dragged
    bool forgotToDrag_ = false;
};

}  // namespace cairn::ui
