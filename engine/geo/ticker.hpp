#pragma once

#include <optional>
#include <utility>

#include "engine/geo/time.hpp"

namespace cairn {

/// Says when each multiple of a period has been reached.
class Ticker {
public:
    explicit Ticker(Time period) : period_(period) {}

    bool due(Time now) {
        const Time tick = now / period_;
        return std::exchange(last_, tick) != tick;
    }

private:
    Time period_;
    std::optional<Time> last_;
};

}  // namespace cairn
