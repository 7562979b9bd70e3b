#include "widgets/monitor/live_status.hpp"

#include "engine/base/error.hpp"
#include "widgets/common/text.hpp"

namespace cairn::ui {

SiteMatch compareSites(const VehicleInfo& vehicle, const std::optional<Site>& open) {
    if (!open) return SiteMatch::NoneOpen;
    if (vehicle.siteChecksum == open->checksum()) return SiteMatch::Same;
    // The text comes over the network, and Crs would take anything but WKT for the name of a file.
    if (!vehicle.crsWkt.starts_with("PROJCRS[") && !vehicle.crsWkt.starts_with("PROJCS[") &&
        vehicle.crsWkt != open->crs().wkt()) {
        return SiteMatch::OtherCoordinates;
    }
    try {
        return Crs::fromUserInput(vehicle.crsWkt).sameAs(open->crs()) ? SiteMatch::Differs
                                                                      : SiteMatch::OtherCoordinates;
    } catch (const Error&) {
        return SiteMatch::OtherCoordinates;
    }
}

bool LiveStatus::live() const {
    return link_ && link_->state == LinkState::Connected && drive_.latest && link_->age && *link_->age < kStaleAfter;
}

std::vector<StatusBanner::Figure> LiveStatus::figures() const {
    if (!drive_.latest) return {};
    std::vector<StatusBanner::Figure> all;
    if (const ReferencePose* reference = drive_.currentReference()) {
        all = {{tr("Error"), formatMetres(reference->error)}, {tr("Median"), formatMetres(reference->medianError)}};
    }
    std::ranges::copy(StatusBanner::figuresOf(*drive_.latest), std::back_inserter(all));
    return all;
}

StatusBanner::Content LiveStatus::banner() const {
    if (!link_) return {tr("Not connected"), tr("Connect to a vehicle, or try a simulated one.")};
    if (link_->state == LinkState::Refused) return {tr("Refused"), toQt(link_->problem)};
    const bool connected = link_->state == LinkState::Connected;
    if (!drive_.latest) {
        return connected ? StatusBanner::Content{tr("Waiting"), tr("Connected. The vehicle has sent no pose yet.")}
                         : StatusBanner::Content{tr("Connecting"), toQt(link_->problem)};
    }
    const Estimate& latest = *drive_.latest;
    if (live()) return {displayName(latest.status), toQt(latest.reason), latest.status, figures()};
    const QString age = formatDuration(link_->age.value_or(std::nan("")));
    const QString reason = connected ? tr("The link is up, but the last pose is %1 old. It was: %2.")
                                     : tr("Reconnecting. The last pose is %1 old. It was: %2.");
    return {connected ? tr("No data") : tr("Link lost"), reason.arg(age, displayName(latest.status)), std::nullopt,
            figures()};
}

QStringList LiveStatus::alerts() const {
    QStringList lines;
    if (!link_ || !link_->vehicle) return lines;
    const QString site = toQt(link_->vehicle->siteName);
    if (match_ == SiteMatch::NoneOpen)
        lines << tr("No site is open. Open the vehicle's, %1, to see the map.").arg(site);
    if (match_ == SiteMatch::Differs) {
        lines << tr("The vehicle holds another site (%1). Open that one, or send this one from Prepare.").arg(site);
    }
    if (match_ == SiteMatch::OtherCoordinates) {
        lines << tr("The vehicle holds another site (%1) in other coordinates, so it is not drawn. Open that one.")
                     .arg(site);
    }
    if (link_->state != LinkState::Connected) return lines;
    if (live() && drive_.latest->status == Status::Lost) {
        lines << tr("The vehicle does not know where it is. Set its pose, or drive on over varied ground.");
    }
    if (drive_.spoofedAt) lines << tr("GNSS disagrees with the terrain and may be spoofed. It is not being used.");
    for (const SensorHealth& sensor : drive_.health.sensors) {
        const QString topic = toQt(sensor.topic);
        if (!sensor.problem.empty()) {
            lines << topic + ": " + toQt(sensor.problem);
        } else if (sensor.silent) {
            lines << tr("%1 is silent. Check the sensor and its driver.").arg(topic);
        }
    }
    return lines;
}

}  // namespace cairn::ui
