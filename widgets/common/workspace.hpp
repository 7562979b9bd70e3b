#pragma once

#include <QObject>
#include <QWidget>
#include <filesystem>
#include <vector>

#include "engine/localizer/estimate.hpp"

namespace cairn::ui {

class Document;
class JobRunner;
class MapView;

/// What the window offers to its workspaces.
class Shell {
public:
    virtual ~Shell() = default;
    virtual QWidget* widget() = 0;  // the parent for dialogs
    virtual Document& document() = 0;
    virtual JobRunner& jobs() = 0;
    virtual MapView& map() = 0;

    /// One line of plain text in the bar above the map. Information fades; warnings and alerts stay until closed.
    virtual void notify(Severity severity, const QString& text) = 0;
    virtual void showScene(bool inThreeDimensions) = 0;
    /// Goes to Review. Without a `reference` the run's own is used, where it has one.
    virtual void openRun(const std::filesystem::path& run, const std::filesystem::path& reference = {}) = 0;
};

/// Prepare, Monitor or Review: panels round the shared map. The window takes ownership of the panels, and destroys the
/// workspace before them, the map and the document.
class Workspace : public QObject {
public:
    /// Each is asked for once. The side panel is 340 pixels wide at first; the others may be null.
    virtual QWidget* sidePanel() = 0;
    virtual QWidget* topPanel() { return nullptr; }
    virtual QWidget* bottomPanel() { return nullptr; }

    /// Put overlays and a tool on the map. The window takes them all off again after deactivate().
    virtual void activate() {}
    virtual void deactivate() {}

    /// Files dropped on the window, other than sites and runs. The active workspace is asked first.
    virtual bool openFiles(const std::vector<std::filesystem::path>& /*files*/) { return false; }

    /// A sentence on what closing the site would lose; empty when nothing would be.
    virtual QString unsavedWork() const { return {}; }
    /// Forgets all that belongs to the site, which is about to be closed or replaced.
    virtual void reset() {}
};

}  // namespace cairn::ui
