#include "widgets/prepare/form.hpp"

#include <QCoreApplication>
#include <QHeaderView>
#include <QWheelEvent>

#include "engine/site/layer.hpp"
#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

template <typename Control>
class Steady : public Control {
public:
    explicit Steady(const char* name) {
        this->setObjectName(name);
        this->setFocusPolicy(Qt::StrongFocus);
        this->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Fixed);
        this->setMinimumWidth(64);
    }

protected:
    void wheelEvent(QWheelEvent* event) override { this->hasFocus() ? Control::wheelEvent(event) : event->ignore(); }
};

}  // namespace

void addHeading(QBoxLayout& column, const QString& text) {
    QLabel* heading = makeLabel(text, Role::Heading);
    heading->setIndent(0);
    column.addSpacing(4);
    column.addWidget(heading);
}

QFormLayout* addForm(QBoxLayout& column) {
    auto* form = new QFormLayout;
    form->setFieldGrowthPolicy(QFormLayout::AllNonFixedFieldsGrow);
    form->setHorizontalSpacing(10);
    column.addLayout(form);
    return form;
}

QLabel* addRemark(QBoxLayout& column, const char* name) {
    QLabel* label = makeLabel({}, Role::Muted);
    label->setObjectName(name);
    label->setTextInteractionFlags(Qt::TextSelectableByMouse);
    label->setMinimumWidth(40);  // or a long path would widen the page
    column.addWidget(label);
    label->hide();
    return label;
}

QHBoxLayout* makeRow(std::initializer_list<QWidget*> widgets) {
    auto* row = new QHBoxLayout;
    for (QWidget* widget : widgets) row->addWidget(widget);
    return row;
}

QVBoxLayout* makeColumn(QWidget* widget) {
    auto* column = new QVBoxLayout(widget);
    column->setContentsMargins(0, 0, 0, 0);
    return column;
}

QDoubleSpinBox* makeNumber(const char* name, double low, double high, int decimals, const QString& unit) {
    auto* box = new Steady<QDoubleSpinBox>(name);
    box->setDecimals(decimals);
    box->setRange(low, high);
    box->setSingleStep(std::pow(10.0, std::min(1 - decimals, 0)));
    box->setKeyboardTracking(false);
    if (!unit.isEmpty()) box->setSuffix(" " + unit);
    return box;
}

QComboBox* makeChoice(const char* name) {
    return new Steady<QComboBox>(name);
}

QLineEdit* makeField(const char* name, const QString& placeholder) {
    auto* field = new QLineEdit;
    field->setObjectName(name);
    field->setPlaceholderText(placeholder);
    return field;
}

void setChoices(QComboBox* box, const std::vector<std::pair<QString, std::string>>& choices) {
    const QSignalBlocker quiet(box);
    const QVariant current = box->currentData();
    box->clear();
    for (const auto& [label, key] : choices) box->addItem(label, toQt(key));
    box->setCurrentIndex(std::max(box->findData(current), 0));
}

std::string chosenKey(const QComboBox* box) {
    return box->currentData().toString().toStdString();
}

void setQuietly(QDoubleSpinBox* box, double value) {
    const QSignalBlocker quiet(box);
    box->setValue(value);
}

void say(QLabel* label, const QString& text, Role role) {
    label->setText(text);
    label->setVisible(!text.isEmpty());
    if (!text.isEmpty()) setRole(label, role);
}

QString sentence(const std::string& line) {
    QString text = toQt(line).trimmed();
    if (text.isEmpty()) return text;
    text[0] = text[0].toUpper();
    return text.endsWith('.') || text.endsWith('?') ? text : text + '.';
}

QString layerTitle(const std::string& layer) {
    if (layer == kImageLayer) return QCoreApplication::translate("cairn::ui::Step", "Imagery");
    if (layer == kGroundLayer) return QCoreApplication::translate("cairn::ui::Step", "Ground");
    if (layer == kSurfaceLayer) return QCoreApplication::translate("cairn::ui::Step", "Surface");
    return toQt(layer);
}

QString formatSigned(double value, int decimals) {
    if (std::abs(value) < 0.5 * std::pow(10.0, -decimals)) return formatNumber(0.0, decimals);
    return QString(value < 0.0 ? "−" : "+") + formatNumber(std::abs(value), decimals);
}

void styleTable(QTableView* table) {
    table->verticalHeader()->hide();
    table->verticalHeader()->setDefaultSectionSize(table->fontMetrics().height() + 9);
    table->horizontalHeader()->setDefaultAlignment(Qt::AlignLeft | Qt::AlignVCenter);
    table->horizontalHeader()->setSectionResizeMode(QHeaderView::ResizeToContents);
    table->horizontalHeader()->setHighlightSections(false);
    table->setSelectionBehavior(QAbstractItemView::SelectRows);
    table->setSelectionMode(QAbstractItemView::SingleSelection);
    table->setHorizontalScrollMode(QAbstractItemView::ScrollPerPixel);
    table->setTabKeyNavigation(false);
    table->setStyleSheet("QTableView::item { padding: 0 4px; } QHeaderView::section { padding-left: 7px; }");
    table->setShowGrid(false);
    table->setWordWrap(false);
}

QTableWidget* makeTable(const char* name, const QStringList& headers) {
    auto* table = new QTableWidget(0, static_cast<int>(headers.size()));
    table->setObjectName(name);
    table->setHorizontalHeaderLabels(headers);
    styleTable(table);
    table->horizontalHeader()->setStretchLastSection(true);
    table->setEditTriggers(QAbstractItemView::NoEditTriggers);
    return table;
}

void fillTable(QTableWidget* table, const std::vector<QStringList>& rows) {
    table->setRowCount(static_cast<int>(rows.size()));
    for (int row = 0; const QStringList& cells : rows) {
        for (int column = 0; const QString& text : cells) {
            auto* item = new QTableWidgetItem(text);
            item->setToolTip(plainToolTip(text));
            table->setItem(row, column++, item);
        }
        ++row;
    }
}

}  // namespace cairn::ui
