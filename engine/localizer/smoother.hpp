#pragma once

#include <memory>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/localizer/sink.hpp"
#include "engine/motion/motion_config.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn {

/// Listens to a whole run, and then finds the best track after the fact.
class Smoother : public LocalizerSink {
public:
    explicit Smoother(const Vehicle& vehicle, const MotionConfig& config = {});
    ~Smoother() override;

    void onLocal(const LocalEstimate& local) override;
    void onEstimate(const Estimate& estimate) override;
    void onTerrainEvidence(Time time, const Pose2& T_map_body, const Mat3& information) override;
    void onGnss(Time time, const Vec2& antenna, const Mat2& covariance, bool trusted) override;

    /// The estimates that it heard, each with its position, yaw, covariance and status revised.
    std::vector<Estimate> solve(const Progress& progress) const;

private:
    struct Record;
    std::unique_ptr<Record> record_;
};

}  // namespace cairn
