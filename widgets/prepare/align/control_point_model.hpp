#pragma once

#include <QAbstractTableModel>

#include "engine/site/align.hpp"

namespace cairn::ui {

/// Pairs of places, with the fit that they give and each pair's residual.
class ControlPointModel : public QAbstractTableModel {
    Q_OBJECT

public:
    enum Column { NumberColumn, PlaceColumn, EastColumn, NorthColumn, ResidualColumn, ColumnCount };

    const std::vector<ControlPoint>& points() const { return points_; }
    void setPoints(std::vector<ControlPoint> points);
    void setFitModel(FitModel model);

    const std::optional<ControlFit>& fit() const { return fit_; }
    /// Why there is no fit, although there are points.
    const QString& problem() const { return problem_; }
    /// With no more points than the model needs, the fit is exact whether they are right or not.
    bool redundant() const;

    int rowCount(const QModelIndex& parent = {}) const override;
    int columnCount(const QModelIndex& parent = {}) const override;
    QVariant data(const QModelIndex& index, int role) const override;
    QVariant headerData(int section, Qt::Orientation orientation, int role) const override;

private:
    std::vector<ControlPoint> points_;
    FitModel model_ = FitModel::Translation;
    std::optional<ControlFit> fit_;
    QString problem_;
};

}  // namespace cairn::ui
