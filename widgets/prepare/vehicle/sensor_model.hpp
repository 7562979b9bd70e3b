#pragma once

#include <QAbstractTableModel>

#include "engine/sensors/vehicle.hpp"

class QAbstractItemDelegate;

namespace cairn::ui {

/// The mounted sensors of a vehicle that is being edited, one a row.
class SensorModel : public QAbstractTableModel {
    Q_OBJECT

public:
    enum class Kind { Imu, Gnss, Lidar, Camera };
    enum Column {
        KindColumn,
        TopicColumn,
        XColumn,
        RollColumn = XColumn + 3,
        HeadingColumn = RollColumn + 3,
        ColumnCount
    };

    struct Row {
        Kind kind;
        MountedSensor* sensor;
    };

    static QString titleOf(Kind kind);
    static QStringList headingTitles();
    /// Edits numbers to the millimetre, and headings from a list.
    static QAbstractItemDelegate* makeDelegate(QObject* parent);

    const Vehicle& vehicle() const { return vehicle_; }
    void setVehicle(Vehicle vehicle);
    /// For all but the mounted sensors.
    void edit(const std::function<void(Vehicle&)>& change);
    const std::vector<Row>& rows() const { return rows_; }
    /// Returns its row.
    int add(Kind kind);
    void remove(int row);

    int rowCount(const QModelIndex& parent = {}) const override;
    int columnCount(const QModelIndex& parent = {}) const override;
    QVariant data(const QModelIndex& index, int role) const override;
    bool setData(const QModelIndex& index, const QVariant& value, int role) override;
    Qt::ItemFlags flags(const QModelIndex& index) const override;
    QVariant headerData(int section, Qt::Orientation orientation, int role) const override;

Q_SIGNALS:
    void edited();

private:
    Vehicle vehicle_;
    std::vector<Row> rows_;  // they point into vehicle_
};

}  // namespace cairn::ui
