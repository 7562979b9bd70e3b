#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/sensors/measurement.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// Where a point on the vehicle really was, in any metric frame with z up.
struct ReferencePoint {
    Time time = 0;
    Vec2 position = Vec2::Zero();
    double sigma = 0.05;
    std::optional<double> yaw;     // of the body; GNSS gives none
    std::optional<double> height;  // only where it is as good as the position
};

/// What calibration and training need of one drive, each series in order of time.
struct RecordedDrive {
    std::string name;
    std::vector<WheelSample> wheels;
    std::vector<std::vector<ImuSample>> imus;  // by index into Vehicle::imus
    std::vector<ReferencePoint> reference;
    Vec3 referenceLever = Vec3::Zero();  // that point, in the body frame
    bool referenceIsGnss = false;
};

/// Metres east and north on the plane that touches the WGS 84 ellipsoid at `origin`: unlike a map, true to scale.
Vec2 eastNorth(const LatLon& place, const LatLon& origin);

/// Reads a whole source, leaving out its scans. Its valid GNSS fixes become the reference, in metres east and north of
/// the first; a caller with a better track, or one who distrusts some of the fixes, replaces them.
RecordedDrive recordDrive(std::string name, MeasurementSource& source, const Vehicle& vehicle,
                          const Progress& progress);

/// Makes the body's poses the drive's reference. A track whose orientation never changes is taken to have none.
void setReference(RecordedDrive& drive, const std::vector<StampedPose>& track);

}  // namespace cairn
