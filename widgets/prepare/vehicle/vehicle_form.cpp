#include "widgets/prepare/vehicle/vehicle_form.hpp"

#include <QHeaderView>
#include <QMenu>

#include "widgets/common/text.hpp"
#include "widgets/prepare/vehicle/mount_picture.hpp"

namespace cairn::ui {
namespace {

QPushButton* makeAddButton(SensorModel& model, QTableView* table) {
    using Kind = SensorModel::Kind;
    QPushButton* button = makeButton(VehicleForm::tr("Add sensor…"), "addSensor");
    auto* menu = new QMenu(button);
    for (const Kind kind : {Kind::Imu, Kind::Gnss, Kind::Lidar, Kind::Camera}) {
        menu->addAction(SensorModel::titleOf(kind), table, [&model, table, kind] {
            table->setCurrentIndex(model.index(model.add(kind), SensorModel::TopicColumn));
            table->edit(table->currentIndex());
        });
    }
    QObject::connect(button, &QPushButton::clicked, menu,
                     [button, menu] { menu->popup(button->mapToGlobal(button->rect().bottomLeft())); });
    return button;
}

}  // namespace

VehicleForm::VehicleForm(SensorModel& model) : model_(model), form_(addForm(*makeColumn(this))) {
    addText(
        tr("Name"), "vehicleName", [](const Vehicle& vehicle) { return toQt(vehicle.name); },
        [](Vehicle& vehicle, const QString& text) { vehicle.name = text.toStdString(); });
    addDrive();
    addLength(tr("Wheel radius"), "wheelRadius", &WheelGeometry::radius);
    addLength(tr("Wheel width"), "wheelWidth", &WheelGeometry::width);
    addLength(tr("Track"), "wheelTrack", &WheelGeometry::track);
    addLength(tr("Wheelbase"), "wheelBase", &WheelGeometry::base);
    addText(
        tr("Wheel topic"), "wheelTopic", [](const Vehicle& vehicle) { return toQt(vehicle.wheelSensor.topic); },
        [](Vehicle& vehicle, const QString& text) { vehicle.wheelSensor.topic = text.toStdString(); });
    addJoints(tr("Left joints"), "leftJoints", &WheelSensor::left);
    addJoints(tr("Right joints"), "rightJoints", &WheelSensor::right);
    addJoints(tr("Steering joints"), "steeringJoints", &WheelSensor::steering);

    const auto showSteering = [this] {
        form_->setRowVisible(form_->rowCount() - 1, model_.vehicle().wheels.drive == Drive::Ackermann);
    };
    connect(&model, &SensorModel::edited, this, showSteering);
    connect(&model, &SensorModel::modelReset, this, showSteering);
    showSteering();
}

void VehicleForm::addDrive() {
    QComboBox* box = makeChoice("vehicleDrive");
    box->addItems({tr("Skid-steer"), tr("Tracked"), tr("Differential"), tr("Ackermann")});
    form_->addRow(tr("Drive"), box);
    follow([box](const Vehicle& vehicle) { box->setCurrentIndex(static_cast<int>(vehicle.wheels.drive)); });
    connect(box, &QComboBox::activated, this, [this](int index) {
        model_.edit([index](Vehicle& vehicle) { vehicle.wheels.drive = static_cast<Drive>(index); });
    });
}

void VehicleForm::addLength(const QString& label, const char* name, double WheelGeometry::*length) {
    QDoubleSpinBox* box = makeNumber(name, 0.0, 20.0, 3, tr("m"));
    box->setSpecialValueText(tr("Not given"));
    form_->addRow(label, box);
    follow([box, length](const Vehicle& vehicle) { setQuietly(box, vehicle.wheels.*length); });
    connect(box, &QDoubleSpinBox::valueChanged, this, [this, length](double value) {
        model_.edit([length, value](Vehicle& vehicle) { vehicle.wheels.*length = value; });
    });
}

void VehicleForm::addText(const QString& label, const char* name, const std::function<QString(const Vehicle&)>& get,
                          const std::function<void(Vehicle&, const QString&)>& set) {
    QLineEdit* field = makeField(name);
    form_->addRow(label, field);
    follow([field, get](const Vehicle& vehicle) { field->setText(get(vehicle)); });
    connect(field, &QLineEdit::textEdited, this,
            [this, set](const QString& text) { model_.edit([&](Vehicle& vehicle) { set(vehicle, text.trimmed()); }); });
}

void VehicleForm::addJoints(const QString& label, const char* name, std::vector<std::string> WheelSensor::*joints) {
    addText(
        label, name,
        [joints](const Vehicle& vehicle) {
            QStringList names;
            for (const std::string& joint : vehicle.wheelSensor.*joints) names.append(toQt(joint));
            return names.join(", ");
        },
        [joints](Vehicle& vehicle, const QString& text) {
            auto& names = vehicle.wheelSensor.*joints = {};
            for (const QString& joint : text.split(',')) {
                if (!joint.trimmed().isEmpty()) names.push_back(joint.trimmed().toStdString());
            }
        });
}

void VehicleForm::follow(const std::function<void(const Vehicle&)>& show) {
    connect(&model_, &SensorModel::modelReset, this, [this, show] { show(model_.vehicle()); });
}

QWidget* makeMountPanel(SensorModel& model) {
    auto* picture = new MountPicture(model);
    auto* table = new QTableView;
    table->setObjectName("sensors");
    table->setModel(&model);
    table->setItemDelegate(SensorModel::makeDelegate(table));
    styleTable(table);
    table->horizontalHeader()->setMinimumSectionSize(52);
    table->horizontalHeader()->setSectionResizeMode(SensorModel::TopicColumn, QHeaderView::Stretch);

    QPushButton* remove = makeButton(VehicleForm::tr("Remove"), "removeSensor");
    const auto followSelection = [=] {
        const QModelIndexList selected = table->selectionModel()->selectedRows();
        picture->select(selected.empty() ? -1 : selected.front().row());
        remove->setEnabled(!selected.empty());
    };
    QObject::connect(table->selectionModel(), &QItemSelectionModel::selectionChanged, table, followSelection);
    QObject::connect(&model, &SensorModel::modelReset, table, followSelection);
    QObject::connect(remove, &QPushButton::clicked, table,
                     [&model, table] { model.remove(table->selectionModel()->selectedRows().front().row()); });
    followSelection();

    QHBoxLayout* buttons = makeRow({makeAddButton(model, table), remove});
    buttons->addWidget(
        makeLabel(VehicleForm::tr("x ahead, y left and z up, from the ground under the middle of the wheels."),
                  Role::Muted),
        1);
    auto* column = new QVBoxLayout;
    column->addWidget(table);
    column->addLayout(buttons);
    auto* panel = new QWidget;
    auto* row = new QHBoxLayout(panel);
    row->addWidget(picture, 2);
    row->addLayout(column, 3);
    return panel;
}

}  // namespace cairn::ui
