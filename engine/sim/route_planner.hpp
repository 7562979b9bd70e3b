#pragma once

#include "engine/base/random.hpp"
#include "engine/sim/country.hpp"

namespace cairn {

/// A wandering route of about `length` metres that keeps to mapped ground, and shuns steep slopes and obstacles.
/// It continues `beginning`, unless that is empty. Throws an Error when there is no room for one.
std::vector<Vec2> planRoute(const World& world, double length, Random& random, std::vector<Vec2> beginning = {});

}  // namespace cairn
