#pragma once

#include <QObject>
#include <QUndoStack>
#include <filesystem>
#include <optional>
#include <vector>

#include "engine/fusion/estimate.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn::ui {

/// The vehicle at the moment that Monitor or Review is showing.
struct Moment {
    std::optional<Estimate> estimate;
    std::vector<Pose2> particles;
    std::optional<Vec2> reference;
    bool stale = false;  // from a link that has fallen silent
};

/// What the workspaces share. It reads and writes no file.
class Document : public QObject {
    Q_OBJECT

public:
    const std::optional<Site>& site() const { return site_; }
    /// Call it again with the reopened site after each edit. Another path clears the undo stack.
    void setSite(std::optional<Site> site);

    const std::optional<Vehicle>& vehicle() const { return vehicle_; }
    const std::filesystem::path& vehiclePath() const { return vehiclePath_; }
    void setVehicle(Vehicle vehicle, std::filesystem::path path);

    const Moment& moment() const { return moment_; }
    void setMoment(Moment moment);

    QUndoStack& undoStack() { return undoStack_; }

Q_SIGNALS:
    void siteChanged();
    void vehicleChanged();
    void momentChanged();

private:
    std::optional<Site> site_;
    std::optional<Vehicle> vehicle_;
    std::filesystem::path vehiclePath_;
    Moment moment_;
    QUndoStack undoStack_;
};

}  // namespace cairn::ui
