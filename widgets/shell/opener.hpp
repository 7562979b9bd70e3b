#pragma once

#include <QCoreApplication>
#include <filesystem>
#include <optional>
#include <vector>

#include "engine/site/site.hpp"

namespace cairn::ui {

class MainWindow;

/// Opens sites, runs and other files in the background, and asks before anything unsaved is lost.
class Opener {
    Q_DECLARE_TR_FUNCTIONS(Opener)

public:
    explicit Opener(MainWindow& window) : window_(window) {}

    /// Anything that is dropped on the window or named on the command line. A run starts to play.
    void open(const std::vector<std::filesystem::path>& files, const std::filesystem::path& reference = {});
    void openSite(const std::filesystem::path& site);
    /// The run is shown on `site`, or else on the open site if it fits, or else on its own.
    void openRun(const std::filesystem::path& run, const std::filesystem::path& reference,
                 const std::filesystem::path& site = {}, bool play = false);
    /// Makes the demo the first time, and later opens it again.
    void openDemo();
    void reloadSite();
    /// False if the user would rather keep the present one.
    bool changeSite(std::optional<Site> site);

private:
    void offerToWorkspaces(const std::vector<std::filesystem::path>& files);

    MainWindow& window_;
};

}  // namespace cairn::ui
