#pragma once

#include <QSplitter>
#include <QStackedWidget>

#include "widgets/common/workspace.hpp"

namespace cairn::ui {

/// The map, with the panels of one workspace at a time above, beside and below it.
class WorkArea : public QWidget {
public:
    explicit WorkArea(MapView* map);

    /// Holds the map, and any other view that takes its place.
    QStackedWidget& views() { return *views_; }
    void add(Workspace& workspace, int bottomHeight);
    void showPanelsOf(const Workspace* workspace);

    void saveLayout() const;
    void restoreLayout();

private:
    class Slot;

    QStackedWidget* views_;
    QStackedWidget* sides_;
    QSplitter* across_;
    QSplitter* down_;
    std::vector<std::pair<const Workspace*, Slot*>> slots_;
    std::map<const Workspace*, QWidget*> sidePanels_;
};

}  // namespace cairn::ui
