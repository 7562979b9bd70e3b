#pragma once

#include <QWidget>
#include <memory>
#include <optional>
#include <span>

#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn::ui {

/// The site and the vehicle in three dimensions; all places are in the site's CRS. Nothing is loaded or drawn until
/// the view is first shown, so a hidden one costs nothing. Without OpenGL it shows a message and ignores its input.
class SceneView : public QWidget {
    Q_OBJECT

public:
    explicit SceneView(QWidget* parent = nullptr);
    ~SceneView() override;

    /// Whether this display offers OpenGL 3.2. Setting CAIRN_NO_OPENGL makes it false.
    static bool available();

    /// Loads the site's textured mesh and its cloud, off the window's thread.
    void setSite(const std::optional<Site>& site);

    void setVehicleShape(const WheelGeometry& wheels);
    /// The vehicle and its 95 % ellipse. `colour` tells its status.
    void setVehicle(const Pose3& T_map_body, const Mat2& covariance, const QColor& colour);
    void setTrail(std::span<const Vec3> places);
    void setParticles(std::span<const Pose2> particles);
    /// Removes the vehicle, its ellipse, its trail and the particles.
    void clearVehicle();

    /// Keeps the vehicle in the middle of the view.
    void setFollowing(bool following);
    void showWholeSite();

    /// How many triangles of terrain are shown.
    std::size_t triangleCount() const;
    /// What is drawn now; null without OpenGL.
    QImage picture();

Q_SIGNALS:
    void siteLoaded();

protected:
    void showEvent(QShowEvent* event) override;
    void changeEvent(QEvent* event) override;

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn::ui
