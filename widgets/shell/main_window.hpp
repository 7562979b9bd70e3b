#pragma once

#include <QMainWindow>

#include "widgets/common/document.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/common/workspace.hpp"

class QStackedWidget;

namespace cairn::ui {

class CloseUp;
class Notices;
class Opener;
class SceneView;
class WorkArea;

enum class Page { Welcome, Prepare, Monitor, Review };

/// The studio's window: the welcome page, and three workspaces round one map.
class MainWindow : public QMainWindow, public Shell {
    Q_OBJECT

public:
    MainWindow();
    ~MainWindow() override;

    QWidget* widget() override { return this; }
    Document& document() override { return document_; }
    JobRunner& jobs() override { return jobs_; }
    MapView& map() override { return *map_; }
    void notify(Severity severity, const QString& text) override;
    void showScene(bool inThreeDimensions) override;
    void openRun(const std::filesystem::path& run, const std::filesystem::path& reference = {}) override;

    Page page() const { return page_; }
    void goTo(Page page);
    /// Null for the welcome page.
    Workspace* workspace(Page page) const { return workspaces_.at(static_cast<std::size_t>(page)).get(); }
    Opener& opener() { return *opener_; }
    Notices& notices() { return *notices_; }
    CloseUp& closeUp() { return *closeUp_; }
    /// What closing the site would lose, a sentence for each workspace that has something.
    QStringList unsavedWork() const;

Q_SIGNALS:
    void pageChanged(cairn::ui::Page page);
    void sceneShown(bool shown);

protected:
    void closeEvent(QCloseEvent* event) override;
    void dragEnterEvent(QDragEnterEvent* event) override;
    void dropEvent(QDropEvent* event) override;

private:
    void addWorkspaces();
    void reportFaults();
    void showSite();
    void followVehicle();

    Document document_;
    JobRunner jobs_;
    MapView* map_;
    WorkArea* area_;
    QStackedWidget* pages_;
    Notices* notices_;
    SceneView* scene_ = nullptr;
    std::array<std::unique_ptr<Workspace>, 4> workspaces_;
    std::unique_ptr<Opener> opener_;
    CloseUp* closeUp_;
    Page page_ = Page::Welcome;
    std::optional<Vec2> followed_;
};

}  // namespace cairn::ui
