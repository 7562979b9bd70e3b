#include "engine/base/version.hpp"

namespace cairn {

std::string version() {
    return CAIRN_VERSION;
}

}  // namespace cairn
