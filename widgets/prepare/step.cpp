#include "widgets/prepare/step.hpp"

#include "widgets/map/map_view.hpp"
#include "widgets/prepare/form.hpp"

namespace cairn::ui {

Step::Step(Shell& shell, const char* name, QString title, const QString& purpose)
    : shell_(shell),
      title_(std::move(title)),
      need_(makeLabel({}, Role::Warning)),
      content_(new QWidget),
      body_(new QVBoxLayout(content_)),
      footer_(new QVBoxLayout),
      actions_(new QWidget),
      next_(makeButton({}, "next")) {
    setObjectName(name);
    body_->setContentsMargins(0, 0, 0, 0);

    auto* page = new QWidget;
    auto* column = new QVBoxLayout(page);
    column->setContentsMargins(14, 12, 14, 8);
    column->addWidget(makeLabel(title_, Role::Title));
    column->addWidget(makeLabel(purpose, Role::Muted));
    column->addWidget(need_);
    column->addSpacing(2);
    column->addWidget(content_);
    column->addStretch(1);

    (new QHBoxLayout(actions_))->setContentsMargins(0, 0, 0, 0);
    auto* buttons = new QHBoxLayout;
    buttons->addWidget(actions_, 1);
    buttons->addWidget(next_);
    footer_->setContentsMargins(14, 8, 14, 10);
    footer_->setSpacing(6);
    footer_->addLayout(buttons);
    next_->hide();
    connect(next_, &QPushButton::clicked, this, &Step::nextWanted);

    auto* whole = new QVBoxLayout(this);
    whole->setContentsMargins(0, 0, 0, 0);
    whole->setSpacing(0);
    whole->addWidget(makeScrollable(page), 1);
    whole->addLayout(footer_);
}

StepSummary Step::summary() const {
    const auto needed = need();
    return needed ? StepSummary{StepSummary::State::Waiting, needed->brief} : progress();
}

void Step::setCurrent(bool current) {
    current_ = current;
    if (!current) return;
    shell_.showScene(wantsScene());
    redressMap();
}

void Step::setNextTitle(const QString& title) {
    next_->setText(title + QString(" ›"));
    next_->setToolTip(tr("Go on to the next step"));
    next_->show();
}

void Step::refresh() {
    const auto needed = need();
    say(need_, needed ? needed->sentence : QString(), Role::Warning);
    content_->setEnabled(!needed);
    actions_->setEnabled(!needed && !busy());
    updateControls();
    Q_EMIT changed();
}

std::optional<Step::Need> Step::need() const {
    if (site()) return std::nullopt;
    return Need{tr("Needs a site"), tr("First build a site in Import, or open one.")};
}

std::optional<Step::Need> Step::needEditableSite() const {
    std::error_code unknown;
    if (!site() || std::filesystem::is_directory(site()->path(), unknown)) return Step::need();
    return Need{tr("Site is packed"), tr("A packed site cannot be changed. Unpack it in Import first.")};
}

std::optional<Step::Need> Step::needVehicle() const {
    if (!site() || document().vehicle()) return Step::need();
    return Need{tr("Needs a vehicle"), tr("First open or save a vehicle in the Vehicle step.")};
}

void Step::redressMap() {
    if (!current_) return;
    shell_.map().clearOverlays();
    if (!need()) dressMap();
}

QLabel* Step::addVerdict(const char* name) {
    QLabel* label = addRemark(*footer_, name);
    footer_->removeWidget(label);
    footer_->insertWidget(0, label);
    return label;
}

QPushButton* Step::addMainButton(const QString& text, const char* name) {
    QPushButton* button = makeButton(text, name, Role::Primary);
    actions_->layout()->addWidget(button);
    return button;
}

}  // namespace cairn::ui

#include "moc_step.cpp"
