#include "widgets/prepare/vehicle/sensor_model.hpp"

#include <QStyledItemDelegate>

#include "widgets/common/text.hpp"
#include "widgets/prepare/form.hpp"

namespace cairn::ui {
namespace {

/// x, y and z in metres, then roll, pitch and yaw in degrees.
using MountValues = Eigen::Matrix<double, 6, 1>;

MountValues valuesOf(const Pose3& mount) {
    MountValues values;
    values << mount.translation(), degrees(1.0) * rpyFromRotation(mount.linear());
    return values;
}

bool isNumber(int column) {
    return column >= SensorModel::XColumn && column < SensorModel::HeadingColumn;
}

class SensorDelegate : public QStyledItemDelegate {
public:
    using QStyledItemDelegate::QStyledItemDelegate;

    QWidget* createEditor(QWidget* parent, const QStyleOptionViewItem& option,
                          const QModelIndex& index) const override {
        if (isNumber(index.column())) {
            auto* number = new QDoubleSpinBox(parent);
            number->setButtonSymbols(QAbstractSpinBox::NoButtons);
            number->setDecimals(3);
            number->setRange(-360.0, 360.0);
            return number;
        }
        if (index.column() != SensorModel::HeadingColumn)
            return QStyledItemDelegate::createEditor(parent, option, index);
        auto* choice = new QComboBox(parent);
        choice->addItems(SensorModel::headingTitles());
        return choice;
    }
};

}  // namespace

QString SensorModel::titleOf(Kind kind) {
    return QStringList{tr("IMU"), tr("GNSS"), tr("Lidar"), tr("Camera")}.at(static_cast<int>(kind));
}

QStringList SensorModel::headingTitles() {
    return {tr("Absolute"), tr("Magnetic"), tr("Relative")};
}

QAbstractItemDelegate* SensorModel::makeDelegate(QObject* parent) {
    return new SensorDelegate(parent);
}

void SensorModel::setVehicle(Vehicle vehicle) {
    beginResetModel();
    vehicle_ = std::move(vehicle);
    rows_.clear();
    for (auto& imu : vehicle_.imus) rows_.push_back({Kind::Imu, &imu});
    if (vehicle_.gnss) rows_.push_back({Kind::Gnss, &*vehicle_.gnss});
    for (auto& lidar : vehicle_.lidars) rows_.push_back({Kind::Lidar, &lidar});
    for (auto& camera : vehicle_.cameras) rows_.push_back({Kind::Camera, &camera});
    endResetModel();
}

void SensorModel::edit(const std::function<void(Vehicle&)>& change) {
    change(vehicle_);
    Q_EMIT edited();
}

int SensorModel::add(Kind kind) {
    Vehicle grown = vehicle_;
    if (kind == Kind::Imu) grown.imus.emplace_back();
    if (kind == Kind::Gnss && !grown.gnss) grown.gnss.emplace();
    if (kind == Kind::Lidar) grown.lidars.emplace_back();
    if (kind == Kind::Camera) grown.cameras.emplace_back();
    setVehicle(std::move(grown));
    Q_EMIT edited();
    return static_cast<int>(std::ranges::upper_bound(rows_, kind, {}, &Row::kind) - rows_.begin()) - 1;
}

void SensorModel::remove(int row) {
    const Kind kind = rows_.at(static_cast<std::size_t>(row)).kind;
    const auto among = row - (std::ranges::find(rows_, kind, &Row::kind) - rows_.begin());
    Vehicle less = vehicle_;
    if (kind == Kind::Imu) less.imus.erase(less.imus.begin() + among);
    if (kind == Kind::Gnss) less.gnss.reset();
    if (kind == Kind::Lidar) less.lidars.erase(less.lidars.begin() + among);
    if (kind == Kind::Camera) less.cameras.erase(less.cameras.begin() + among);
    setVehicle(std::move(less));
    Q_EMIT edited();
}

int SensorModel::rowCount(const QModelIndex& parent) const {
    return parent.isValid() ? 0 : static_cast<int>(rows_.size());
}

int SensorModel::columnCount(const QModelIndex& parent) const {
    return parent.isValid() ? 0 : ColumnCount;
}

QVariant SensorModel::data(const QModelIndex& index, int role) const {
    if (!index.isValid()) return {};
    const auto& [kind, sensor] = rows_.at(static_cast<std::size_t>(index.row()));
    const int column = index.column();
    if (role == Qt::ToolTipRole && isNumber(column) && !sensor->mountGiven) {
        return tr("Not given: the log's /tf_static is used, or else the body origin.");
    }
    if (role != Qt::DisplayRole && role != Qt::EditRole) return {};
    if (column == KindColumn) return titleOf(kind);
    if (column == TopicColumn) return toQt(sensor->topic);
    if (column == HeadingColumn) {
        if (kind != Kind::Imu) return QString();
        return headingTitles().at(static_cast<int>(static_cast<const ImuSensor*>(sensor)->heading));
    }
    const double value = valuesOf(sensor->T_body_sensor)[column - XColumn];
    if (role == Qt::EditRole) return value;
    return sensor->mountGiven ? formatSigned(value, column < RollColumn ? 2 : 1) : formatNumber(NAN, 0);
}

bool SensorModel::setData(const QModelIndex& index, const QVariant& value, int role) {
    if (role != Qt::EditRole || !flags(index).testFlag(Qt::ItemIsEditable)) return false;
    MountedSensor& sensor = *rows_.at(static_cast<std::size_t>(index.row())).sensor;
    if (index.column() == TopicColumn) {
        sensor.topic = value.toString().trimmed().toStdString();
    } else if (index.column() == HeadingColumn) {
        if (!headingTitles().contains(value.toString())) return false;
        static_cast<ImuSensor&>(sensor).heading = static_cast<Heading>(headingTitles().indexOf(value.toString()));
    } else {
        MountValues values = valuesOf(sensor.T_body_sensor);
        values[index.column() - XColumn] = value.toDouble();
        sensor.T_body_sensor = poseFromXyzRpy(values.head<3>(), radians(1.0) * values.tail<3>());
        sensor.mountGiven = true;
    }
    Q_EMIT dataChanged(index.siblingAtColumn(0), index.siblingAtColumn(ColumnCount - 1));
    Q_EMIT edited();
    return true;
}

Qt::ItemFlags SensorModel::flags(const QModelIndex& index) const {
    const Qt::ItemFlags fixed = QAbstractTableModel::flags(index);
    if (!index.isValid() || index.column() == KindColumn) return fixed;
    const bool imu = rows_.at(static_cast<std::size_t>(index.row())).kind == Kind::Imu;
    return index.column() != HeadingColumn || imu ? fixed | Qt::ItemIsEditable : fixed;
}

QVariant SensorModel::headerData(int section, Qt::Orientation orientation, int role) const {
    if (orientation != Qt::Horizontal || role != Qt::DisplayRole) return {};
    return QStringList{tr("Sensor"), tr("Topic"),   tr("x (m)"), tr("y (m)"),  tr("z (m)"),
                       tr("Roll °"), tr("Pitch °"), tr("Yaw °"), tr("Heading")}
        .value(section);
}

}  // namespace cairn::ui

#include "moc_sensor_model.cpp"
