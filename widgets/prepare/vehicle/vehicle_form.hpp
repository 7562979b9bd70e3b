#pragma once

#include <QCoreApplication>

#include "widgets/prepare/form.hpp"
#include "widgets/prepare/vehicle/sensor_model.hpp"

namespace cairn::ui {

/// The name and the wheels of the model's vehicle. What it does not show, such as biases, it leaves as it is.
class VehicleForm : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(cairn::ui::VehicleForm)

public:
    explicit VehicleForm(SensorModel& model);

private:
    void addDrive();
    void addLength(const QString& label, const char* name, double WheelGeometry::*length);
    void addText(const QString& label, const char* name, const std::function<QString(const Vehicle&)>& get,
                 const std::function<void(Vehicle&, const QString&)>& set);
    void addJoints(const QString& label, const char* name, std::vector<std::string> WheelSensor::*joints);
    /// Calls `show` whenever the model gets another vehicle.
    void follow(const std::function<void(const Vehicle&)>& show);

    SensorModel& model_;
    QFormLayout* form_;
};

/// The picture of the mounts beside their table.
QWidget* makeMountPanel(SensorModel& model);

}  // namespace cairn::ui
