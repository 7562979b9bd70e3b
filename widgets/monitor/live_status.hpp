#pragma once

#include <QCoreApplication>
#include <QStringList>

#include "widgets/drive/status_banner.hpp"
#include "widgets/monitor/live_drive.hpp"

namespace cairn::ui {

enum class SiteMatch { Same, NoneOpen, Differs, OtherCoordinates };

SiteMatch compareSites(const VehicleInfo& vehicle, const std::optional<Site>& open);

/// Puts the state of the link and of the drive into the words that the operator reads.
class LiveStatus {
    Q_DECLARE_TR_FUNCTIONS(LiveStatus)

public:
    /// Data that is older than this never looks live.
    static constexpr double kStaleAfter = 1.5;

    /// `link` is empty while the studio is not trying to connect.
    LiveStatus(const std::optional<MonitorUpdate>& link, const LiveDrive& drive, SiteMatch match)
        : link_(link), drive_(drive), match_(match) {}

    bool live() const;
    StatusBanner::Content banner() const;
    /// What is wrong now, each with what to do about it.
    QStringList alerts() const;

private:
    std::vector<StatusBanner::Figure> figures() const;

    const std::optional<MonitorUpdate>& link_;
    const LiveDrive& drive_;
    SiteMatch match_;
};

}  // namespace cairn::ui
