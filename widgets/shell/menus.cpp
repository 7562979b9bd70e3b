#include "widgets/shell/menus.hpp"

#include <QAction>
#include <QActionGroup>
#include <QFileDialog>
#include <QMenuBar>
#include <QMessageBox>
#include <QToolButton>

#include "engine/base/version.hpp"
#include "widgets/common/text.hpp"
#include "widgets/drive/close_up.hpp"
#include "widgets/map/layer_menu.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/review/review_workspace.hpp"
#include "widgets/shell/main_window.hpp"
#include "widgets/shell/notices.hpp"
#include "widgets/shell/opener.hpp"
#include "widgets/shell/preferences.hpp"

namespace cairn::ui {
namespace {

QToolButton* putOnBar(QToolBar& bar, QAction* action, Glyph glyph, bool withText = false) {
    action->setIcon(iconOf(glyph));
    action->setIconVisibleInMenu(false);
    if (!action->shortcut().isEmpty()) {
        action->setToolTip(action->iconText() + " (" + action->shortcut().toString(QKeySequence::NativeText) + ")");
    }
    bar.addAction(action);
    auto* button = static_cast<QToolButton*>(bar.widgetForAction(action));
    button->setObjectName(action->objectName() + "Tool");
    if (withText) button->setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
    return button;
}

}  // namespace

Menus::Menus(MainWindow& window) : QObject(&window), window_(window), bar_(window.addToolBar(QString())) {
    bar_->setMovable(false);
    bar_->setIconSize({19, 19});
    addFileMenu();
    addEditMenu();
    QMenu* view = window.menuBar()->addMenu(tr("&View"));
    addPages(view);
    view->addSeparator();
    addMapActions(view);
    view->addSeparator();
    addPreferences(view);
    addHelpMenu();
}

QAction* Menus::add(QMenu* menu, const QString& text, const char* name, const QKeySequence& keys,
                    const std::function<void()>& act) {
    QAction* action = menu->addAction(text, keys, this, act);
    action->setObjectName(name);
    return action;
}

void Menus::addFileMenu() {
    QMenu* file = window_.menuBar()->addMenu(tr("&File"));
    const auto review = [this](ReviewPanel::Request request) {
        return [this, request] {
            if (request == ReviewPanel::Request::Localize) window_.goTo(Page::Review);
            static_cast<ReviewWorkspace*>(window_.workspace(Page::Review))->perform(request);
        };
    };
    const auto closeSiteFor = [this](Page page) {
        return [this, page] {
            if (window_.opener().changeSite(std::nullopt)) window_.goTo(page);
        };
    };
    QAction* create = add(file, tr("&New site from maps"), "newSite", QKeySequence::New, closeSiteFor(Page::Prepare));
    QAction* site = add(file, tr("&Open a site…"), "openSite", QKeySequence::Open, [this] { askAndOpenSite(false); });
    add(file, tr("Open a &packed site…"), "openPack", {}, [this] { askAndOpenSite(true); });
    QMenu* recent = file->addMenu(tr("R&ecent sites"));
    connect(file, &QMenu::aboutToShow, this, [this, recent] {
        recent->clear();
        for (const QString& path : recentSites()) {
            recent->addAction(QString(path).replace('&', "&&"), this,
                              [this, path] { window_.opener().openSite(toPath(path)); });
        }
        recent->setEnabled(!recent->isEmpty());
    });
    add(file, tr("&Close the site"), "closeSite", QKeySequence::Close, closeSiteFor(Page::Welcome));
    file->addSeparator();
    QAction* run =
        add(file, tr("Open a &run…"), "openRun", Qt::CTRL | Qt::Key_R, review(ReviewPanel::Request::OpenRun));
    add(file, tr("&Localise a log…"), "localizeLog", Qt::CTRL | Qt::Key_L, review(ReviewPanel::Request::Localize));
    QAction* link = add(file, tr("Connect to a &vehicle"), "goToMonitor", {}, [this] { window_.goTo(Page::Monitor); });
    QAction* demo = add(file, tr("Try the &demo"), "demo", {}, [this] { window_.opener().openDemo(); });
    connect(&window_.jobs(), &JobRunner::started, demo, [demo] { demo->setEnabled(false); });
    connect(&window_.jobs(), &JobRunner::idle, demo, [demo] { demo->setEnabled(true); });
    file->addSeparator();
    add(file, tr("&Quit"), "quit", Qt::CTRL | Qt::Key_Q, [this] { window_.close(); });
    waysToStart_ = {demo, create, site, run, link};
}

void Menus::addEditMenu() {
    QMenu* edit = window_.menuBar()->addMenu(tr("&Edit"));
    QUndoStack& stack = window_.document().undoStack();
    QAction* undo = stack.createUndoAction(this, tr("&Undo"));
    QAction* redo = stack.createRedoAction(this, tr("&Redo"));
    undo->setShortcuts(QKeySequence::Undo);
    redo->setShortcuts({Qt::CTRL | Qt::SHIFT | Qt::Key_Z, Qt::CTRL | Qt::Key_Y});
    edit->addActions({undo, redo});
}

void Menus::addPages(QMenu* view) {
    const std::tuple<Page, QString, const char*, Glyph, Qt::Key> pages[] = {
        {Page::Welcome, tr("&Welcome"), "welcome", Glyph::Home, Qt::Key_0},
        {Page::Prepare, tr("&Prepare"), "prepare", Glyph::Prepare, Qt::Key_1},
        {Page::Monitor, tr("&Monitor"), "monitor", Glyph::Monitor, Qt::Key_2},
        {Page::Review, tr("&Review"), "review", Glyph::Review, Qt::Key_3}};
    auto* group = new QActionGroup(this);
    for (const auto& [page, text, name, glyph, key] : pages) {
        QAction* action = add(view, text, name, Qt::CTRL | key, [this, to = page] { window_.goTo(to); });
        action->setCheckable(true);
        group->addAction(action);
        putOnBar(*bar_, action, glyph, page != Page::Welcome)->setProperty("role", "workspace");
    }
    connect(&window_, &MainWindow::pageChanged, group,
            [group](Page page) { group->actions()[static_cast<int>(page)]->setChecked(true); });
    auto* gap = new QWidget;
    gap->setSizePolicy(QSizePolicy::Expanding, QSizePolicy::Preferred);
    bar_->addWidget(gap);
}

void Menus::addMapActions(QMenu* view) {
    MapView* map = &window_.map();
    QAction* layers = view->addMenu(new LayerMenu(map->base(), view));
    layers->setObjectName("layers");
    putOnBar(*bar_, layers, Glyph::Layers, true)->setPopupMode(QToolButton::InstantPopup);
    QAction* measure =
        add(view, tr("Me&asure"), "measure", Qt::CTRL | Qt::Key_M, [map] { map->setMeasuring(!map->measuring()); });
    QAction* zoomOut = add(view, tr("Zoom &out"), "zoomOut", QKeySequence::ZoomOut, [map] { map->zoomBy(0.5); });
    QAction* zoomIn = add(view, tr("Zoom &in"), "zoomIn", QKeySequence::ZoomIn, [map] { map->zoomBy(2.0); });
    QAction* fit = add(view, tr("Whole &site"), "fitSite", Qt::CTRL | Qt::Key_F, [map] { map->fitSite(); });
    QAction* find = add(view, tr("Go to the &vehicle"), "findVehicle", Qt::CTRL | Qt::Key_G, [this] { goToVehicle(); });
    QAction* scene =
        add(view, tr("&3-D"), "scene", Qt::CTRL | Qt::Key_D, [this, map] { window_.showScene(map->isVisible()); });
    putOnBar(*bar_, measure, Glyph::Measure, true);
    putOnBar(*bar_, zoomOut, Glyph::ZoomOut);
    putOnBar(*bar_, zoomIn, Glyph::ZoomIn);
    putOnBar(*bar_, fit, Glyph::Fit);
    putOnBar(*bar_, find, Glyph::Follow);
    putOnBar(*bar_, scene, Glyph::Cube, true);

    CloseUp* closeUp = &window_.closeUp();
    QAction* inset = add(view, tr("&Close-up of the vehicle"), "closeUp", {},
                         [closeUp] { closeUp->setVisible(!closeUp->visible()); });
    for (QAction* action : {measure, scene, inset}) action->setCheckable(true);
    inset->setChecked(true);

    const QList<QAction*> flat{layers, measure, zoomOut, zoomIn, fit, find};
    connect(map, &MapView::measuringChanged, measure, &QAction::setChecked);
    connect(&window_, &MainWindow::sceneShown, this, [=](bool shown) {
        scene->setChecked(shown);
        for (QAction* action : flat) action->setEnabled(!shown);
    });
    connect(&window_, &MainWindow::pageChanged, this, [=](Page page) {
        for (QAction* action : flat + QList{scene}) action->setVisible(page != Page::Welcome);
        find->setVisible(page == Page::Monitor || page == Page::Review);
    });
}

void Menus::addPreferences(QMenu* view) {
    QAction* dark = add(view, tr("&Dark theme"), "dark", Qt::CTRL | Qt::SHIFT | Qt::Key_D, [] {
        applyTheme(theme().appearance == Appearance::Dark ? Appearance::Light : Appearance::Dark);
        saveAppearance(theme().appearance);
    });
    dark->setCheckable(true);
    dark->setChecked(theme().appearance == Appearance::Dark);

    QMenu* languages = view->addMenu(tr("La&nguage"));
    auto* group = new QActionGroup(this);
    // Each language is named in itself, for those who cannot read the present one.
    const std::pair<QString, QString> choices[] = {
        {"", tr("As the desktop")}, {"en", "English"}, {"de", "Deutsch (maschinell übersetzt)"}};
    for (const auto& [code, name] : choices) {
        QAction* action = group->addAction(languages->addAction(name, this, [this, chosen = code] {
            saveLanguage(chosen);
            window_.notify(Severity::Info, tr("The language changes when the studio is next started."));
        }));
        action->setCheckable(true);
        action->setChecked(code == savedLanguage());
    }
    add(view, tr("Messa&ges…"), "messages", {}, [this] { window_.notices().showLog(); });
    add(view, tr("&Full screen"), "fullScreen", Qt::Key_F11,
        [this] { window_.setWindowState(window_.windowState() ^ Qt::WindowFullScreen); });
}

void Menus::addHelpMenu() {
    QMenu* help = window_.menuBar()->addMenu(tr("&Help"));
    add(help, tr("&Mouse and keys"), "shortcuts", Qt::Key_F1, [this] { showShortcuts(); });
    add(help, tr("&About Cairn"), "about", {}, [this] { showAbout(); });
}

void Menus::askAndOpenSite(bool packed) {
    const QString nearby = QFileInfo(recentSites().value(0)).path();
    const QString path = packed ? QFileDialog::getOpenFileName(&window_, tr("Open a packed site"), nearby)
                                : QFileDialog::getExistingDirectory(&window_, tr("Open a site"), nearby);
    if (!path.isEmpty()) window_.opener().openSite(toPath(path));
}

void Menus::goToVehicle() {
    const auto& estimate = window_.document().moment().estimate;
    if (!estimate) return;
    const Vec2 place = estimate->T_map_body.translation().head<2>();
    const double bound = ellipse95(estimate->covariance.topLeftCorner<2, 2>()).major;
    window_.map().fit(Bounds::around(place, std::max(25.0, 1.5 * bound)));
    window_.map().centreOn(place);
}

void Menus::showShortcuts() {
    const std::pair<QString, QString> rows[] = {{tr("Drag, or arrow keys"), tr("Move the map")},
                                                {tr("Wheel, + and -"), tr("Zoom the map or a plot")},
                                                {tr("Right drag on a plot"), tr("Move it; a double click shows all")},
                                                {tr("Click on the track or a fix"), tr("Go to that moment")},
                                                {tr("Space"), tr("Play or pause")},
                                                {tr("Comma, full stop"), tr("Step back, step forward")},
                                                {"[  ]", tr("Slower, faster")},
                                                {tr("Home, End"), tr("Go to the start or the end")},
                                                {"P", tr("Set the vehicle's pose, in Monitor")}};
    QString table = "<table cellspacing='7'>";
    for (const auto& [keys, effect] : rows)
        table += "<tr><td><nobr><b>" + keys + "</b></nobr></td><td><nobr>" + effect + "</nobr></td></tr>";
    QMessageBox(QMessageBox::NoIcon, tr("Mouse and keys"), table + "</table>", QMessageBox::Close, &window_).exec();
}

void Menus::showAbout() {
    QMessageBox::about(&window_, tr("About Cairn"),
                       "Cairn " + toQt(version()) + "\n\n" +
                           tr("Terrain-referenced localisation for off-road vehicles.") + "\n\n" +
                           tr("The German text is machine-translated. Messages from the engine are in English."));
}

}  // namespace cairn::ui
