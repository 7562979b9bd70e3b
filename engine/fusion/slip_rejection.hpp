#pragma once

#include <optional>

#include "engine/geo/time.hpp"

namespace cairn {

/// Weighs the wheels' speed against the speed that the accelerometers have kept (Wagner et al., section II.6).
class SlipRejection {
public:
    struct Motion {
        double speed = 0.0;  // by the filter, before this sample
        double variance = 0.0;
        double acceleration = 0.0;
    };

    /// The variance to fuse the wheels' speed with; empty while they spin or skid and tell nothing.
    std::optional<double> weigh(Time time, double wheelSpeed, const Motion& body);

    bool spinning() const { return spinningSince_.has_value(); }

private:
    std::optional<Time> spinningSince_;
    std::optional<Time> gaveUpAt_;
};

}  // namespace cairn
