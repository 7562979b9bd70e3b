#pragma once

#include <QAbstractTableModel>
#include <QColor>
#include <QTreeView>
#include <functional>
#include <optional>

namespace cairn::ui {

struct Cell {
    QString text = {};
    QColor colour = {};  // of the text; invalid for the usual one
    QString tip = {};    // by default the text
    std::optional<bool> ticked = {};
};

struct Column {
    QString title;
    bool numeric = false;
};

/// A table over rows that are kept elsewhere, and asked for only when they show.
class RowModel : public QAbstractTableModel {
public:
    using CellAt = std::function<Cell(std::size_t row, int column)>;

    RowModel(std::vector<Column> columns, CellAt cellAt, QObject* parent = nullptr);

    /// For other rows altogether.
    void reset(std::size_t rows);
    /// For the same rows with new values, and perhaps more or fewer at the end. The selection stays.
    void refresh(std::size_t rows);
    /// The box shows the wish only once the rows say so.
    void setOnTick(std::function<void(std::size_t row, bool ticked)> onTick) { onTick_ = std::move(onTick); }

    int rowCount(const QModelIndex& parent = {}) const override { return parent.isValid() ? 0 : rows_; }
    int columnCount(const QModelIndex& parent = {}) const override;
    QVariant data(const QModelIndex& index, int role = Qt::DisplayRole) const override;
    QVariant headerData(int section, Qt::Orientation orientation, int role = Qt::DisplayRole) const override;
    Qt::ItemFlags flags(const QModelIndex& index) const override;
    bool setData(const QModelIndex& index, const QVariant& value, int role) override;

private:
    Cell cellAt(const QModelIndex& index) const;

    std::vector<Column> columns_;
    CellAt cellAt_;
    std::function<void(std::size_t, bool)> onTick_;
    int rows_ = 0;
};

/// A flat list that owns its model. The column `wide` takes the room that the others leave.
QTreeView* makeTable(RowModel* model, const char* name, int wide);
/// Lets the rows grow, so that sentences in this column show whole.
void wrapColumn(QTreeView* table, int column);

}  // namespace cairn::ui
