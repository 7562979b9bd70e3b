#include "widgets/common/controls.hpp"

#include <QMessageBox>
#include <QStyle>

namespace cairn::ui {

void setRole(QWidget* widget, Role role) {
    static constexpr std::array kNames = {"body", "muted",   "heading", "title",   "figure",
                                          "good", "warning", "danger",  "primary", "card"};
    const QString name = kNames.at(static_cast<std::size_t>(role));
    if (widget->property("role") == name) return;
    widget->setProperty("role", name);
    if (role == Role::Card) widget->setAttribute(Qt::WA_StyledBackground);
    if (!widget->testAttribute(Qt::WA_WState_Polished)) return;
    widget->style()->unpolish(widget);
    widget->style()->polish(widget);
}

QLabel* makeLabel(const QString& text, Role role) {
    auto* label = new QLabel;
    label->setTextFormat(Qt::PlainText);
    label->setWordWrap(true);
    label->setText(text);
    setRole(label, role);
    return label;
}

QPushButton* makeButton(const QString& text, const char* name, Role role) {
    auto* button = new QPushButton(text);
    button->setObjectName(name);
    setRole(button, role);
    return button;
}

QScrollArea* makeScrollable(QWidget* content) {
    auto* area = new QScrollArea;
    area->setFrameShape(QFrame::NoFrame);
    area->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    area->setWidgetResizable(true);
    area->setWidget(content);
    return area;
}

bool confirm(QWidget* parent, const QString& question, const QString& action) {
    QMessageBox box(QMessageBox::Warning, QStringLiteral("Cairn"), {}, QMessageBox::Cancel, parent);
    box.setTextFormat(Qt::PlainText);
    box.setText(question);
    QPushButton* goAhead = box.addButton(action, QMessageBox::AcceptRole);
    goAhead->setObjectName("goAhead");
    box.setDefaultButton(QMessageBox::Cancel);
    box.exec();
    return box.clickedButton() == goAhead;
}

}  // namespace cairn::ui
