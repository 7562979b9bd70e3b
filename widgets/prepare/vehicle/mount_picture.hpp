#pragma once

#include <QCoreApplication>
#include <QWidget>

#include "widgets/prepare/vehicle/sensor_model.hpp"

namespace cairn::ui {

/// The wheels and the sensors to scale, from above and from the side, each with the way that it faces.
class MountPicture : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(cairn::ui::MountPicture)

public:
    explicit MountPicture(const SensorModel& model);
    void select(int row);
    QSize sizeHint() const override { return {420, 200}; }
    QSize minimumSizeHint() const override { return {260, 140}; }

protected:
    void paintEvent(QPaintEvent* event) override;

private:
    struct View;
    void paintChassis(QPainter& painter, const View& view) const;
    void paintSensors(QPainter& painter, const View& view) const;

    const SensorModel& model_;
    int selected_ = -1;
};

}  // namespace cairn::ui
