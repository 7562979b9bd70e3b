#pragma once

#include <string>

namespace cairn {

std::string version();

}  // namespace cairn
