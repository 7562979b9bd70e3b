#pragma once

#include <QProcess>

#include "tests/support/test.hpp"
#include "tests/widgets/user.hpp"
#include "widgets/drive/status_banner.hpp"
#include "widgets/monitor/monitor_workspace.hpp"
#include "widgets/review/review_workspace.hpp"
#include "widgets/shell/main_window.hpp"

namespace cairn::test {

/// The real window at the size of a small laptop's screen, with a user at it and a tester on each table's model.
struct Studio {
    Studio();

    ui::MonitorWorkspace& monitor() const;
    ui::ReviewWorkspace& review() const;
    /// Of the banner on show.
    const ui::StatusBanner::Content& banner() const;
    QString figure(const QString& name) const;
    /// All that the window has told the user.
    std::string notices();
    /// The texts of a row of a table, joined by "|".
    QString row(const QString& table, int number) const;

    /// Drops the files on the window, and waits until they are open.
    void open(const std::vector<std::filesystem::path>& files);
    void clickRow(const QString& table, int number) const;
    /// The map, once all its tiles have come.
    QImage mapPicture();
    void waitForBanner(const QString& headline) const;
    void connectTo(const QString& address, const QString& token = {}) const;
    void setPose(const Pose2& pose);
    /// Chooses from the Export menu by its key, and names the file.
    void exportAs(Qt::Key choice, const std::filesystem::path& file);

    ui::MainWindow window;
    User user{window};
};

/// A real `cairn onboard` on loopback, which is stopped with this object.
class OnboardProcess {
public:
    /// `drive` is a folder with log.mcap, vehicle.yaml and truth.csv. Returns once it listens.
    OnboardProcess(const std::filesystem::path& site, const std::filesystem::path& drive,
                   const std::filesystem::path& run, const QStringList& flags);
    ~OnboardProcess();

    const QString& url() const { return url_; }
    QString hostAndPort() const { return url_.section("://", 1); }

private:
    QProcess process_;
    QString url_;
};

/// Simulates a drive without GNSS over a site, into `folder`, and returns where it starts.
Pose2 simulateDrive(const std::filesystem::path& site, const std::filesystem::path& folder, double length);

}  // namespace cairn::test
