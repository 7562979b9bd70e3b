#pragma once

#include <QCoreApplication>

#include "widgets/map/overlay.hpp"

namespace cairn::ui {

/// Measures the length of a line of clicks, and the bearing of its last leg.
class MeasureTool : public MapTool {
    Q_DECLARE_TR_FUNCTIONS(MeasureTool)

public:
    /// Of the line as drawn, up to the pointer while it is unfinished.
    double length() const;

    void click(const MapPointer& pointer) override;
    void doubleClick(const MapPointer& pointer) override;
    void hover(const MapPointer& pointer) override;
    bool key(int key, Qt::KeyboardModifiers modifiers) override;
    QString hint() const override;
    void paint(QPainter& painter, const MapTransform& view) override;

private:
    std::vector<Vec2> line() const;

    std::vector<Vec2> corners_;
    std::optional<Vec2> pointer_;  // empty once the line is finished
};

}  // namespace cairn::ui
