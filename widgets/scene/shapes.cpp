#include "widgets/scene/shapes.hpp"

namespace cairn::ui {
namespace {

/// The solid that a convex outline sweeps along `through`.
void addPrism(Shape& shape, const std::vector<Vec3>& outline, const Vec3& through, const QColor& colour) {
    const auto first = static_cast<std::uint32_t>(shape.vertices.size());
    const auto count = static_cast<std::uint32_t>(outline.size());
    for (const Vec3& corner : outline) {
        shape.vertices.emplace_back(corner.cast<float>());
        shape.vertices.emplace_back((corner + through).cast<float>());
    }
    shape.vertexColours.resize(shape.vertices.size(),
                               {static_cast<std::uint8_t>(colour.red()), static_cast<std::uint8_t>(colour.green()),
                                static_cast<std::uint8_t>(colour.blue())});
    for (std::uint32_t corner = 0; corner < count; ++corner) {
        const std::uint32_t here = first + 2 * corner;
        const std::uint32_t next = first + 2 * ((corner + 1) % count);
        shape.triangles.push_back({here, next, next + 1});
        shape.triangles.push_back({here, next + 1, here + 1});
        if (corner == 0 || corner + 1 == count) continue;
        shape.triangles.push_back({first, next, here});
        shape.triangles.push_back({first + 1, here + 1, next + 1});
    }
}

void addWheel(Shape& shape, const Vec2& under, const WheelGeometry& wheels) {
    constexpr int kSides = 14;
    std::vector<Vec3> rim;
    for (int side = 0; side < kSides; ++side) {
        const double angle = 2.0 * kPi * side / kSides;
        rim.emplace_back(under.x() + wheels.radius * std::cos(angle), under.y() - wheels.width / 2.0,
                         wheels.radius * (1.0 + std::sin(angle)));
    }
    addPrism(shape, rim, wheels.width * Vec3::UnitY(), QColor(50, 50, 54));
}

}  // namespace

Shape vehicleShape(const Terrain& terrain, const Pose3& T_map_body, WheelGeometry wheels, double leastLength,
                   const QColor& colour) {
    if (wheels.radius <= 0.0) wheels.radius = 0.3;
    if (wheels.track <= 0.0) wheels.track = 4.0 * wheels.radius;
    if (wheels.width <= 0.0) wheels.width = wheels.track / 5.0;
    if (wheels.base <= 0.0) wheels.base = wheels.track;

    Shape shape{.origin = terrain.drape(T_map_body.translation().head<2>())};
    const double end = wheels.base / 2.0 + wheels.radius;
    const double side = std::max(wheels.track - wheels.width, wheels.track / 2.0) / 2.0;
    const double floor = wheels.radius;
    addPrism(
        shape,
        {{-end, -side, floor}, {end, -side, floor}, {1.6 * end, 0.0, floor}, {end, side, floor}, {-end, side, floor}},
        1.5 * wheels.radius * Vec3::UnitZ(), colour);
    for (const double ahead : {-0.5, 0.5}) {
        for (const double left : {-0.5, 0.5}) addWheel(shape, {ahead * wheels.base, left * wheels.track}, wheels);
    }
    const Eigen::Matrix3f turned = (std::max(1.0, leastLength / (2.0 * end)) * T_map_body.linear()).cast<float>();
    for (auto& vertex : shape.vertices) vertex = turned * vertex;
    return shape;
}

Shape ellipseShape(const Terrain& terrain, const Vec2& centre, const Ellipse& ellipse, const QColor& colour) {
    constexpr int kSides = 72;
    const Pose2 T_map_ellipse{centre.x(), centre.y(), ellipse.yaw};
    std::vector<Vec2> outline;
    for (int side = 0; side <= kSides; ++side) {
        const double angle = 2.0 * kPi * side / kSides;
        outline.push_back(T_map_ellipse * Vec2(ellipse.major * std::cos(angle), ellipse.minor * std::sin(angle)));
    }
    return lineShape(terrain, outline, colour);
}

Shape lineShape(const Terrain& terrain, std::span<const Vec2> places, const QColor& colour) {
    Shape shape = dotsShape(terrain, places, colour, 2.5F);
    shape.line = true;
    return shape;
}

Shape dotsShape(const Terrain& terrain, std::span<const Vec2> places, const QColor& colour, float pixels) {
    if (places.empty()) return {};
    Shape shape{.origin = terrain.drape(places.back()), .pixels = pixels, .colour = colour};
    shape.vertices.reserve(places.size());
    for (const Vec2& place : places) shape.vertices.emplace_back((terrain.drape(place) - shape.origin).cast<float>());
    return shape;
}

}  // namespace cairn::ui
