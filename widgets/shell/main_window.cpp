#include "widgets/shell/main_window.hpp"

#include <QApplication>
#include <QCloseEvent>
#include <QMimeData>
#include <QSettings>

#include "widgets/common/controls.hpp"
#include "widgets/common/text.hpp"
#include "widgets/drive/close_up.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/monitor/monitor_workspace.hpp"
#include "widgets/prepare/prepare_workspace.hpp"
#include "widgets/review/review_workspace.hpp"
#include "widgets/scene/scene_view.hpp"
#include "widgets/shell/menus.hpp"
#include "widgets/shell/notices.hpp"
#include "widgets/shell/opener.hpp"
#include "widgets/shell/preferences.hpp"
#include "widgets/shell/status_bar.hpp"
#include "widgets/shell/welcome_page.hpp"
#include "widgets/shell/work_area.hpp"

namespace cairn::ui {
namespace {

std::vector<std::filesystem::path> localFilesOf(const QMimeData& data) {
    std::vector<std::filesystem::path> files;
    for (const QUrl& url : data.urls()) {
        if (url.isLocalFile()) files.push_back(toPath(url.toLocalFile()));
    }
    return files;
}

}  // namespace

MainWindow::MainWindow()
    : map_(new MapView),
      area_(new WorkArea(map_)),
      pages_(new QStackedWidget),
      notices_(new Notices(this)),
      opener_(std::make_unique<Opener>(*this)),
      closeUp_(new CloseUp(document_)) {
    setWindowIcon(QIcon(":/cairn/cairn.png"));
    setAcceptDrops(true);
    setContextMenuPolicy(Qt::NoContextMenu);
    closeUp_->setParent(map_);
    // The map must know of a new site before the workspaces do.
    connect(&document_, &Document::siteChanged, this, &MainWindow::showSite);
    connect(&document_, &Document::momentChanged, this, &MainWindow::followVehicle);
    addWorkspaces();
    reportFaults();

    auto* welcome = new WelcomePage((new Menus(*this))->waysToStart());
    connect(welcome, &WelcomePage::siteChosen, this, [this](const QString& path) { opener_->openSite(toPath(path)); });
    pages_->addWidget(welcome);
    pages_->addWidget(area_);
    setCentralWidget(pages_);
    setStatusBar(new StatusBar(*this));
    notices_->setAnchor(welcome);
    showSite();

    if (!restoreGeometry(QSettings().value("layout/window").toByteArray())) {
        resize(QSize(1440, 900).boundedTo(screen()->availableSize()));
    }
    area_->restoreLayout();
    Q_EMIT pageChanged(page_);
}

MainWindow::~MainWindow() {
    jobs_.cancel();
    for (auto& workspace : workspaces_) workspace.reset();
    // The views refer to the document, so they go before it does.
    delete takeCentralWidget();
}

void MainWindow::addWorkspaces() {
    workspaces_ = {nullptr, std::make_unique<PrepareWorkspace>(*this), std::make_unique<MonitorWorkspace>(*this),
                   std::make_unique<ReviewWorkspace>(*this)};
    area_->add(*workspace(Page::Prepare), 230);
    area_->add(*workspace(Page::Monitor), 172);
    area_->add(*workspace(Page::Review), 205);
}

void MainWindow::reportFaults() {
    connect(&jobs_, &JobRunner::noted, this, [this](const QString& text) { notify(Severity::Info, text); });
    connect(&jobs_, &JobRunner::failed, this, [this](const QString& title, const QString& error) {
        notify(Severity::Alert, tr("%1 failed. %2").arg(title, error));
    });
    connect(map_, &MapView::tilesFailed, this, [this](const QString& why) {
        notices_->post(Severity::Warning, tr("Part of the map could not be read, and is crossed out. %1").arg(why),
                       tr("Try again"), [this] { opener_->reloadSite(); });
    });
}

void MainWindow::notify(Severity severity, const QString& text) {
    notices_->post(severity, text);
}

void MainWindow::showScene(bool inThreeDimensions) {
    if (inThreeDimensions && !scene_) area_->views().addWidget(scene_ = new SceneView(document_));
    area_->views().setCurrentIndex(inThreeDimensions ? 1 : 0);
    Q_EMIT sceneShown(inThreeDimensions);
}

void MainWindow::openRun(const std::filesystem::path& run, const std::filesystem::path& reference) {
    opener_->openRun(run, reference);
}

void MainWindow::goTo(Page page) {
    if (page == page_) return;
    if (workspace(page_)) workspace(page_)->deactivate();
    map_->clearOverlays();
    document_.setMoment({});
    page_ = page;
    area_->showPanelsOf(workspace(page));
    pages_->setCurrentIndex(page == Page::Welcome ? 0 : 1);
    notices_->setAnchor(page == Page::Welcome ? pages_->currentWidget() : &area_->views());
    if (workspace(page)) workspace(page)->activate();
    if (page == Page::Monitor || page == Page::Review) map_->addOverlay(closeUp_);
    Q_EMIT pageChanged(page);
}

void MainWindow::showSite() {
    const auto& site = document_.site();
    map_->setSite(site);
    const QString path = site ? QDir(toQt(site->path())).absolutePath() : QString();
    setWindowTitle(site ? QFileInfo(path).fileName() + " – Cairn" : "Cairn");
    if (site) rememberSite(path);
}

/// The map goes along only with a vehicle that drives out of view, so it never fights a user who looks elsewhere.
void MainWindow::followVehicle() {
    const auto& estimate = document_.moment().estimate;
    if (!estimate) return followed_.reset();
    if (estimate->status == Status::Lost || (QApplication::mouseButtons() && map_->underMouse())) return;
    const Vec2 place = estimate->T_map_body.translation().head<2>();
    const std::optional<Vec2> before = std::exchange(followed_, place);
    if (before && *before != place && map_->isWellInView(*before)) map_->keepInView(place);
}

QStringList MainWindow::unsavedWork() const {
    QStringList sentences;
    for (const auto& workspace : workspaces_) sentences << (workspace ? workspace->unsavedWork() : QString());
    sentences.removeAll(QString());
    return sentences;
}

void MainWindow::closeEvent(QCloseEvent* event) {
    QStringList losses = unsavedWork();
    if (jobs_.busy()) losses << tr("Work is still going on, and would be cancelled.");
    if (!losses.isEmpty() && !confirm(this, losses.join('\n'), tr("Quit anyway"))) return event->ignore();
    QSettings().setValue("layout/window", saveGeometry());
    area_->saveLayout();
    event->accept();
}

void MainWindow::dragEnterEvent(QDragEnterEvent* event) {
    if (!localFilesOf(*event->mimeData()).empty()) event->acceptProposedAction();
}

void MainWindow::dropEvent(QDropEvent* event) {
    // A drop that was taken as a move would have the file manager delete the files.
    event->setDropAction(Qt::CopyAction);
    event->accept();
    // That program also waits until the drop returns, so no dialog may open within it.
    QTimer::singleShot(0, this, [this, files = localFilesOf(*event->mimeData())] { opener_->open(files); });
}

}  // namespace cairn::ui

#include "moc_main_window.cpp"
