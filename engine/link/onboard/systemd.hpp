#pragma once

#include <string_view>

namespace cairn {

/// Sends a state such as "READY=1" or "WATCHDOG=1" to the service manager, if one started this process.
void notifyServiceManager(std::string_view state);

}  // namespace cairn
