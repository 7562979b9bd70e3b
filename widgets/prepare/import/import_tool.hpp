#pragma once

#include "widgets/map/overlay.hpp"
#include "widgets/prepare/import/source_model.hpp"

namespace cairn::ui {

/// Shows each file's preview where it will lie, and lets a crop box be drawn over them.
class ImportTool : public MapTool {
    Q_OBJECT

public:
    /// Files that cannot be placed in `crs` are left out.
    void place(const std::vector<Source>& sources, const std::optional<Crs>& crs);
    Bounds extent() const;
    void select(int row);

    const std::optional<Bounds>& crop() const { return crop_; }
    void setCrop(const std::optional<Bounds>& crop);
    /// While this is on, a drag draws the box.
    void setCropping(bool on);

    void paint(QPainter& painter, const MapTransform& view) override;
    bool press(const MapPointer& pointer) override;
    void drag(const MapPointer& pointer) override;
    void release(const MapPointer& pointer) override;
    bool key(int key, Qt::KeyboardModifiers) override;
    QString hint() const override;
    Qt::CursorShape cursor() const override { return cropping_ ? Qt::CrossCursor : Qt::OpenHandCursor; }

Q_SIGNALS:
    void croppingEnded();

private:
    struct Footprint {
        int row = 0;
        bool imagery = false;
        QString name;
        QImage preview;
        std::array<Vec2, 4> corners;  // clockwise from the north-west
    };

    void paintInvitation(QPainter& painter, const MapTransform& view) const;
    void paintFootprint(QPainter& painter, const MapTransform& view, const Footprint& footprint) const;

    std::vector<Footprint> footprints_;
    bool anyFiles_ = false;
    int selected_ = -1;
    std::optional<Bounds> crop_;
    std::optional<Bounds> cropBefore_;
    bool cropping_ = false;
    Vec2 anchor_ = Vec2::Zero();
};

}  // namespace cairn::ui
