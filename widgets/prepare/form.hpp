#pragma once

#include <QComboBox>
#include <QDoubleSpinBox>
#include <QFormLayout>
#include <QLineEdit>
#include <QTableView>
#include <QTableWidget>
#include <initializer_list>
#include <vector>

#include "widgets/common/controls.hpp"

// The pieces that the steps' pages are made of. Each `name` is an object name, by which tests find the control.
namespace cairn::ui {

void addHeading(QBoxLayout& column, const QString& text);
QFormLayout* addForm(QBoxLayout& column);
/// A hidden label for say().
QLabel* addRemark(QBoxLayout& column, const char* name);
QHBoxLayout* makeRow(std::initializer_list<QWidget*> widgets);
/// A widget with a column that has no margins.
QVBoxLayout* makeColumn(QWidget* widget);

/// These two leave the wheel to the page that scrolls, unless they have the focus.
QDoubleSpinBox* makeNumber(const char* name, double low, double high, int decimals, const QString& unit = {});
QComboBox* makeChoice(const char* name);
QLineEdit* makeField(const char* name, const QString& placeholder = {});

/// Replaces the choices, which pair a label with a key, and keeps the current key if it can. It emits nothing.
void setChoices(QComboBox* box, const std::vector<std::pair<QString, std::string>>& choices);
std::string chosenKey(const QComboBox* box);
void setQuietly(QDoubleSpinBox* box, double value);

/// Shows a label only while it has something to say.
void say(QLabel* label, const QString& text, Role role = Role::Muted);
/// A line from the engine, as a sentence.
QString sentence(const std::string& line);
QString layerTitle(const std::string& layer);
/// "+1.25", for an offset.
QString formatSigned(double value, int decimals);

void styleTable(QTableView* table);
/// For results, which cannot be edited.
QTableWidget* makeTable(const char* name, const QStringList& headers);
void fillTable(QTableWidget* table, const std::vector<QStringList>& rows);

}  // namespace cairn::ui
