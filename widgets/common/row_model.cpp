#include "widgets/common/row_model.hpp"

#include <QHeaderView>
#include <QStyledItemDelegate>

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

QVariant alignmentOf(const Column& column) {
    return ((column.numeric ? Qt::AlignRight : Qt::AlignLeft) | Qt::AlignVCenter).toInt();
}

class WrappingDelegate : public QStyledItemDelegate {
public:
    explicit WrappingDelegate(QTreeView* table) : QStyledItemDelegate(table), table_(table) {}

    QSize sizeHint(const QStyleOptionViewItem& option, const QModelIndex& index) const override {
        const QRect room(0, 0, std::max(table_->columnWidth(index.column()) - 12, 40), 1000);
        return option.fontMetrics.boundingRect(room, Qt::TextWordWrap, index.data().toString()).size() + QSize(0, 6);
    }

private:
    QTreeView* table_;
};

}  // namespace

RowModel::RowModel(std::vector<Column> columns, CellAt cellAt, QObject* parent)
    : QAbstractTableModel(parent), columns_(std::move(columns)), cellAt_(std::move(cellAt)) {}

void RowModel::reset(std::size_t rows) {
    beginResetModel();
    rows_ = static_cast<int>(rows);
    endResetModel();
}

void RowModel::refresh(std::size_t rows) {
    const auto count = static_cast<int>(rows);
    if (count < rows_) return reset(rows);
    if (rows_ > 0) Q_EMIT dataChanged(index(0, 0), index(rows_ - 1, columnCount() - 1));
    if (count == rows_) return;
    beginInsertRows({}, rows_, count - 1);
    rows_ = count;
    endInsertRows();
}

int RowModel::columnCount(const QModelIndex& parent) const {
    return parent.isValid() ? 0 : static_cast<int>(columns_.size());
}

Cell RowModel::cellAt(const QModelIndex& index) const {
    return index.isValid() ? cellAt_(static_cast<std::size_t>(index.row()), index.column()) : Cell{};
}

QVariant RowModel::data(const QModelIndex& index, int role) const {
    if (!index.isValid()) return {};
    switch (role) {
        case Qt::DisplayRole:
            return cellAt(index).text;
        case Qt::TextAlignmentRole:
            return alignmentOf(columns_[static_cast<std::size_t>(index.column())]);
        case Qt::ToolTipRole: {
            const Cell cell = cellAt(index);
            return plainToolTip(cell.tip.isEmpty() ? cell.text : cell.tip);
        }
        case Qt::ForegroundRole: {
            const QColor colour = cellAt(index).colour;
            return colour.isValid() ? QVariant(colour) : QVariant();
        }
        case Qt::CheckStateRole: {
            const auto ticked = cellAt(index).ticked;
            return ticked ? QVariant(static_cast<int>(*ticked ? Qt::Checked : Qt::Unchecked)) : QVariant();
        }
        default:
            return {};
    }
}

QVariant RowModel::headerData(int section, Qt::Orientation orientation, int role) const {
    if (orientation != Qt::Horizontal || section < 0 || section >= columnCount()) return {};
    const Column& column = columns_[static_cast<std::size_t>(section)];
    if (role == Qt::TextAlignmentRole) return alignmentOf(column);
    return role == Qt::DisplayRole ? column.title : QVariant();
}

Qt::ItemFlags RowModel::flags(const QModelIndex& index) const {
    return QAbstractTableModel::flags(index).setFlag(Qt::ItemIsUserCheckable, onTick_ && cellAt(index).ticked);
}

bool RowModel::setData(const QModelIndex& index, const QVariant& value, int role) {
    if (role != Qt::CheckStateRole || !flags(index).testFlag(Qt::ItemIsUserCheckable)) return false;
    onTick_(static_cast<std::size_t>(index.row()), value.toInt() == Qt::Checked);
    return true;
}

QTreeView* makeTable(RowModel* model, const char* name, int wide) {
    auto* view = new QTreeView;
    view->setObjectName(name);
    model->setParent(view);
    view->setModel(model);
    view->setRootIsDecorated(false);
    view->setUniformRowHeights(true);
    view->setAllColumnsShowFocus(true);
    view->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    view->setMinimumHeight(64);
    QHeaderView* header = view->header();
    header->setStretchLastSection(false);
    header->setSectionsMovable(false);
    header->setResizeContentsPrecision(30);
    header->setSectionResizeMode(QHeaderView::ResizeToContents);
    header->setSectionResizeMode(wide, QHeaderView::Stretch);
    return view;
}

void wrapColumn(QTreeView* table, int column) {
    table->setUniformRowHeights(false);
    table->setWordWrap(true);
    table->setVerticalScrollMode(QAbstractItemView::ScrollPerPixel);
    table->setItemDelegateForColumn(column, new WrappingDelegate(table));
    QObject::connect(table->header(), &QHeaderView::sectionResized, table, &QTreeView::doItemsLayout,
                     Qt::QueuedConnection);
}

}  // namespace cairn::ui
