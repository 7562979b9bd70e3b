#include "engine/sim/surroundings.hpp"

namespace cairn {
namespace {

constexpr double kSlack = 20.0;  // how far the vehicle can move before the window must follow
constexpr double kFinestCell = 0.25;

}  // namespace

bool Surroundings::moveTo(const Vec2& place) {
    if (!window_.empty() && window_.grown(-reach_).contains(place)) return false;
    window_ = Bounds::around(place, reach_ + kSlack);
    if (world_.ground) ground_ = read(*world_.ground);
    return true;
}

Raster Surroundings::read(const Layer& layer) const {
    return layer.read(window_.grown(2.0 * layer.info().grid.cell), kFinestCell);
}

}  // namespace cairn
