#include "widgets/map/layer_menu.hpp"

#include <QCheckBox>
#include <QGridLayout>
#include <QSlider>
#include <QWidgetAction>

#include "widgets/common/controls.hpp"
#include "widgets/map/base_map.hpp"

namespace cairn::ui {

LayerMenu::LayerMenu(BaseMap& base, QWidget* parent) : QMenu(tr("&Layers"), parent), base_(base) {
    connect(this, &QMenu::aboutToShow, this, &LayerMenu::fill);
}

void LayerMenu::fill() {
    clear();
    auto* grid = new QGridLayout(new QWidget);
    grid->setHorizontalSpacing(14);
    const bool empty = base_.entries().empty();
    grid->addWidget(makeLabel(empty ? tr("There are no layers.") : tr("Opacity"), Role::Muted), 0, 1);
    for (int row = static_cast<int>(base_.entries().size()); const BaseMap::Entry& entry : base_.entries()) {
        RasterOverlay* overlay = entry.overlay.get();
        auto* shown = new QCheckBox(entry.name);
        shown->setObjectName("show-" + entry.key);
        shown->setChecked(overlay->visible());
        auto* opacity = new QSlider(Qt::Horizontal);
        opacity->setObjectName("opacity-" + entry.key);
        opacity->setAccessibleName(entry.name);
        opacity->setRange(0, 100);
        opacity->setValue(qRound(100.0 * overlay->opacity()));
        opacity->setMinimumWidth(130);
        opacity->setEnabled(overlay->visible());
        connect(shown, &QCheckBox::toggled, overlay, &MapOverlay::setVisible);
        connect(shown, &QCheckBox::toggled, opacity, &QWidget::setEnabled);
        connect(opacity, &QSlider::valueChanged, overlay,
                [overlay](int percent) { overlay->setOpacity(percent / 100.0); });
        grid->addWidget(shown, row, 0);
        grid->addWidget(opacity, row--, 1);
    }
    auto* action = new QWidgetAction(this);
    action->setDefaultWidget(grid->parentWidget());
    addAction(action);
}

}  // namespace cairn::ui
