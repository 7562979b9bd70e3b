#pragma once

#include <QColor>
#include <QImage>
#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "engine/geo/pose.hpp"

namespace cairn::ui {

/// Triangles; without them a line through the vertices, or dots. Vertices are floats, which cannot hold a map's
/// coordinates, so they are measured from `origin`.
struct Shape {
    Vec3 origin = Vec3::Zero();
    std::vector<Eigen::Vector3f> vertices = {};
    std::vector<std::array<std::uint32_t, 3>> triangles = {};
    bool line = false;
    float pixels = 1.0F;  // the width of the line, or of a dot

    QColor colour = Qt::white;
    std::vector<std::array<std::uint8_t, 3>> vertexColours = {};
    QImage texture = {};  // Format_RGB888
    std::vector<Eigen::Vector2f> textureCoordinates = {};
};

/// A camera that looks at one place.
struct Orbit {
    static constexpr double kFieldOfView = radians(35.0);  // from top to bottom

    Vec3 focus = Vec3::Zero();
    double distance = 100.0;
    double heading = 0.0;  // of the line of sight, clockwise from north
    double tilt = radians(35.0);

    Vec3 ahead() const { return {std::sin(heading), std::cos(heading), 0.0}; }
    Vec3 right() const { return {std::cos(heading), -std::sin(heading), 0.0}; }
    Vec3 eye() const { return focus + distance * (std::sin(tilt) * Vec3::UnitZ() - std::cos(tilt) * ahead()); }
};

/// Draws shapes with VTK, in an OpenGL context of its own and off the screen: the window itself never needs OpenGL.
class SceneRenderer {
public:
    /// Those after Cloud are never hidden by the terrain.
    enum class Part { Terrain, Cloud, Trail, Particles, Ellipse, Reference, Vehicle };

    /// Null when the display offers no OpenGL 3.2.
    static std::unique_ptr<SceneRenderer> create();
    ~SceneRenderer();

    /// An empty shape removes the part.
    void set(Part part, const Shape& shape);
    void setEdgesVisible(bool visible);
    QImage render(const QSize& size, const Orbit& orbit, const QColor& sky, const QColor& horizon);

private:
    struct State;
    explicit SceneRenderer(std::unique_ptr<State> state);
    std::unique_ptr<State> state_;
};

}  // namespace cairn::ui
