#pragma once

#include <QObject>
#include <QUndoStack>
#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "engine/localizer/estimate.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn {
struct Mesh;
}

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

    /// The mesh that the user made of the site; null while there is none, and the 3-D view makes its own.
    const std::shared_ptr<const Mesh>& mesh() const { return mesh_; }
    void setMesh(std::shared_ptr<const Mesh> mesh) {
        mesh_ = std::move(mesh);
        Q_EMIT meshChanged();
    }

    const Moment& moment() const { return moment_; }
    void setMoment(Moment moment);

    QUndoStack& undoStack() { return undoStack_; }

Q_SIGNALS:
    void siteChanged();
    void vehicleChanged();
    void meshChanged();
    void momentChanged();

private:
    std::optional<Site> site_;
    std::optional<Vehicle> vehicle_;
    std::filesystem::path vehiclePath_;
    std::shared_ptr<const Mesh> mesh_;
    Moment moment_;
    QUndoStack undoStack_;
};

}  // namespace cairn::ui
