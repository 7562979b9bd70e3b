#include "widgets/prepare/align/control_point_model.hpp"

#include "widgets/common/text.hpp"
#include "widgets/prepare/form.hpp"

namespace cairn::ui {

void ControlPointModel::setPoints(std::vector<ControlPoint> points) {
    beginResetModel();
    points_ = std::move(points);
    fit_.reset();
    problem_.clear();
    try {
        if (!points_.empty()) fit_ = fitControlPoints(points_, model_);
    } catch (const Error& error) {
        problem_ = sentence(error.what());
    }
    endResetModel();
}

void ControlPointModel::setFitModel(FitModel model) {
    model_ = model;
    setPoints(points_);
}

bool ControlPointModel::redundant() const {
    const std::size_t needed = model_ == FitModel::Translation ? 1 : model_ == FitModel::Similarity ? 2 : 3;
    return points_.size() > needed;
}

int ControlPointModel::rowCount(const QModelIndex& parent) const {
    return parent.isValid() ? 0 : static_cast<int>(points_.size());
}

int ControlPointModel::columnCount(const QModelIndex& parent) const {
    return parent.isValid() ? 0 : ColumnCount;
}

QVariant ControlPointModel::data(const QModelIndex& index, int role) const {
    if (!index.isValid() || role != Qt::DisplayRole) return {};
    const auto row = static_cast<std::size_t>(index.row());
    const ControlPoint& point = points_.at(row);
    switch (index.column()) {
        case NumberColumn:
            return QString::number(row + 1);
        case PlaceColumn:
            return QString("%1   %2").arg(formatNumber(point.from.x(), 1), formatNumber(point.from.y(), 1));
        case EastColumn:
            return formatSigned(point.to.x() - point.from.x(), 2);
        case NorthColumn:
            return formatSigned(point.to.y() - point.from.y(), 2);
        default:
            return formatNumber(fit_ && redundant() ? fit_->residuals.at(row).norm() : NAN, 2);
    }
}

QVariant ControlPointModel::headerData(int section, Qt::Orientation orientation, int role) const {
    if (orientation != Qt::Horizontal || role != Qt::DisplayRole) return {};
    return QStringList{tr("Pair"), tr("Place on the layer"), tr("Move east (m)"), tr("Move north (m)"),
                       tr("Residual (m)")}
        .value(section);
}

}  // namespace cairn::ui

#include "moc_control_point_model.cpp"
