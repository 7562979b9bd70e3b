#pragma once

#include <string_view>

namespace cairn {

/// What a user is told of one tunable value, and the range that it may have.
struct Setting {
    std::string_view key;  // "section.name"
    std::string_view unit;
    double least = 0.0;
    double most = 0.0;
    std::string_view help;
};

}  // namespace cairn
