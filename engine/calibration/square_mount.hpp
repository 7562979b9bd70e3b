#pragma once

#include <string>

#include "engine/geo/pose.hpp"

namespace cairn {

/// Of the 24 ways to mount a sensor squarely, the one nearest to `rotation`.
Mat3 nearestSquareMount(const Mat3& rotation);

/// The square mount that stands a sensor upright, given which way is up on the body's axes by its present `mount`.
Mat3 uprightMount(const Mat3& mount, const Vec3& up);

/// As the vehicle file has it, such as "[180, 0, 90]".
std::string rpyText(const Mat3& mount);

}  // namespace cairn
