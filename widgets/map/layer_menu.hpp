#pragma once

#include <QCoreApplication>
#include <QMenu>

namespace cairn::ui {

class BaseMap;

/// A switch and an opacity slider for each of the site's layers.
class LayerMenu : public QMenu {
    Q_DECLARE_TR_FUNCTIONS(LayerMenu)

public:
    LayerMenu(BaseMap& base, QWidget* parent);

private:
    void fill();

    BaseMap& base_;
};

}  // namespace cairn::ui
