#pragma once

namespace cairn {

/// What the wheels say of about a second of driving. The other sensors are held against it.
struct WheelWindow {
    double seconds = 0.0;
    double distance = 0.0;  // negative in reverse
    double turn = 0.0;
    double opposedDistance = 0.0;  // what the distance would be if one side counted backwards
};

}  // namespace cairn
