#pragma once

#include <string>

namespace cairn {

struct CueHealth {
    std::string name;
    bool active = false;
    std::string reason;  // why it is not active
    double trust = 0.0;  // from 0 to 1: how well its map has fitted lately
};

}  // namespace cairn
