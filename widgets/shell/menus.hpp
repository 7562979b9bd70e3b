#pragma once

#include <QCoreApplication>
#include <QMenu>
#include <QToolBar>

#include "widgets/common/icons.hpp"

namespace cairn::ui {

class MainWindow;

/// Gives the window its menus, its tool bar and their shortcuts.
class Menus : public QObject {
    Q_DECLARE_TR_FUNCTIONS(Menus)

public:
    explicit Menus(MainWindow& window);

    /// For the welcome page.
    const QList<QAction*>& waysToStart() const { return waysToStart_; }

private:
    QAction* add(QMenu* menu, const QString& text, const char* name, const QKeySequence& keys,
                 const std::function<void()>& act);
    void addFileMenu();
    void addEditMenu();
    void addPages(QMenu* view);
    void addMapActions(QMenu* view);
    void addPreferences(QMenu* view);
    void addHelpMenu();
    void askAndOpenSite(bool packed);
    void goToVehicle();
    void showShortcuts();
    void showAbout();

    MainWindow& window_;
    QToolBar* bar_;
    QList<QAction*> waysToStart_;
};

}  // namespace cairn::ui
