#include "widgets/shell/work_area.hpp"

#include <QBoxLayout>
#include <QEvent>
#include <QSettings>

#include "widgets/map/map_view.hpp"

namespace cairn::ui {

/// Holds a panel, and takes room only while its workspace is active and the panel has not hidden itself.
class WorkArea::Slot : public QWidget {
public:
    Slot(QWidget* panel, std::optional<int> height) : panel_(panel), height_(height) {
        auto* column = new QVBoxLayout(this);
        column->setContentsMargins(0, 0, 0, 0);
        column->addWidget(panel);
        panel->installEventFilter(this);
        hide();
    }

    void setActive(bool active) {
        active_ = active;
        setVisible(active && !(panel_->isHidden() && panel_->testAttribute(Qt::WA_WState_ExplicitShowHide)));
    }

    QSize sizeHint() const override { return height_ ? QSize(400, *height_) : QWidget::sizeHint(); }

protected:
    bool eventFilter(QObject*, QEvent* event) override {
        if (event->type() == QEvent::ShowToParent || event->type() == QEvent::HideToParent) setActive(active_);
        return false;
    }

private:
    QWidget* panel_;
    std::optional<int> height_;
    bool active_ = false;
};

WorkArea::WorkArea(MapView* map)
    : views_(new QStackedWidget),
      sides_(new QStackedWidget),
      across_(new QSplitter(Qt::Horizontal)),
      down_(new QSplitter(Qt::Vertical)) {
    views_->addWidget(map);
    down_->addWidget(views_);
    down_->setStretchFactor(0, 1);
    down_->setCollapsible(0, false);
    across_->addWidget(sides_);
    across_->addWidget(down_);
    across_->setStretchFactor(1, 1);
    across_->setChildrenCollapsible(false);
    across_->setSizes({340, 1000});
    for (QSplitter* splitter : {across_, down_}) splitter->setHandleWidth(1);

    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->setSpacing(0);
    column->addWidget(across_, 1);
}

void WorkArea::add(Workspace& workspace, int bottomHeight) {
    sides_->addWidget(sidePanels_[&workspace] = workspace.sidePanel());
    if (QWidget* top = workspace.topPanel()) {
        slots_.emplace_back(&workspace, new Slot(top, std::nullopt));
        static_cast<QBoxLayout*>(layout())->insertWidget(0, slots_.back().second);
    }
    if (QWidget* bottom = workspace.bottomPanel()) {
        slots_.emplace_back(&workspace, new Slot(bottom, bottomHeight));
        down_->addWidget(slots_.back().second);
        down_->setCollapsible(down_->count() - 1, false);
    }
}

void WorkArea::showPanelsOf(const Workspace* workspace) {
    for (const auto& [owner, slot] : slots_) {
        if (owner != workspace) slot->setActive(false);
    }
    for (const auto& [owner, slot] : slots_) {
        if (owner == workspace) slot->setActive(true);
    }
    if (workspace) sides_->setCurrentWidget(sidePanels_.at(workspace));
}

void WorkArea::saveLayout() const {
    QSettings settings;
    settings.setValue("layout/across", across_->saveState());
    settings.setValue("layout/down", down_->saveState());
}

void WorkArea::restoreLayout() {
    const QSettings settings;
    across_->restoreState(settings.value("layout/across").toByteArray());
    down_->restoreState(settings.value("layout/down").toByteArray());
}

}  // namespace cairn::ui
