#include "widgets/common/document.hpp"

namespace cairn::ui {

void Document::setSite(std::optional<Site> site) {
    if (!site || !site_ || site->path() != site_->path()) undoStack_.clear();
    site_ = std::move(site);
    Q_EMIT siteChanged();
}

void Document::setVehicle(Vehicle vehicle, std::filesystem::path path) {
    vehicle_ = std::move(vehicle);
    vehiclePath_ = std::move(path);
    Q_EMIT vehicleChanged();
}

void Document::setMoment(Moment moment) {
    moment_ = std::move(moment);
    Q_EMIT momentChanged();
}

}  // namespace cairn::ui

#include "moc_document.cpp"
