#pragma once

#include <QLabel>
#include <QPushButton>
#include <QScrollArea>

namespace cairn::ui {

/// The looks that the theme gives to labels and buttons.
enum class Role { Body, Muted, Heading, Title, Figure, Good, Warning, Danger, Primary, Card };

void setRole(QWidget* widget, Role role);

/// A label that wraps, and never takes its text for markup.
QLabel* makeLabel(const QString& text = {}, Role role = Role::Body);
/// `name` is its object name, by which tests find it.
QPushButton* makeButton(const QString& text, const char* name, Role role = Role::Body);
/// Wraps a side panel so that it scrolls up and down in a small window.
QScrollArea* makeScrollable(QWidget* content);

/// Asks a question in plain text, with `action` on the button that goes ahead. The other button cancels.
bool confirm(QWidget* parent, const QString& question, const QString& action);

}  // namespace cairn::ui
