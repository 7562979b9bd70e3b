#pragma once

#include <map>
#include <string>
#include <variant>

#include "engine/base/setting.hpp"

namespace cairn {

/// A cue declares these in its own folder, and Config learns of them through the registry.
struct CueSetting {
    using Value = std::variant<double, bool>;

    Setting about;
    Value initial;
};

struct CueConfig {
    std::map<std::string, CueSetting::Value, std::less<>> values;  // by key; the others keep their initial ones

    template <typename T>
    T get(const CueSetting& setting) const {
        const auto given = values.find(setting.about.key);
        return std::get<T>(given == values.end() ? setting.initial : given->second);
    }
};

}  // namespace cairn
