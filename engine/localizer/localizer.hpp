#pragma once

#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "engine/cues/fix.hpp"
#include "engine/localizer/estimate.hpp"
#include "engine/observe/observation.hpp"
#include "engine/sensors/measurement.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// Somebody's word on where the vehicle is. Only terrain or GNSS can confirm it.
struct PoseClaim {
    Pose2 T_map_body;
    double sigma = 3.0;
    double yawSigma = radians(5.0);
};

struct SearchGlobally {};

struct SwitchCue {
    std::string name;
    bool on = true;
};

struct SwitchGnss {
    bool on = true;
};

using OperatorCommand = std::variant<PoseClaim, SearchGlobally, SwitchCue, SwitchGnss>;

struct LocalizerSettings {
    /// With no start the first trusted GNSS fix serves, unless `global`; with neither, the search is global.
    std::optional<PoseClaim> start;
    bool global = false;
    std::optional<std::vector<std::string>> cues;  // unset: all that site and vehicle allow
    bool useGnss = true;
    int particles = 0;  // 0: as many as the spread needs
    std::uint64_t seed = 1;
    bool enhancedMotion = true;  // move weak particles to strong ones while tracking one hypothesis
};

/// Receives a localiser's results, on the thread that feeds it.
class LocalizerSink {
public:
    virtual ~LocalizerSink() = default;
    virtual void onLocal(const LocalEstimate&) {}  // 100 Hz
    virtual void onEstimate(const Estimate&) {}    // 10 Hz
    virtual void onParticles(const ParticleCloud&) {}
    virtual void onFix(const Fix&) {}
    virtual void onEvent(const Event&) {}
    virtual void onHealth(const Health&) {}  // 1 Hz
    /// Each scan, de-skewed, with its points in the local frame.
    virtual void onScan(const Scan&) {}
    virtual void onObservation(const Observation&) {}
    /// What the terrain alone said of the pose at the last observation, as a Gaussian: the smoother's input.
    virtual void onTerrainEvidence(Time, const Pose2& /*T_map_body*/, const Mat3& /*information*/) {}
    /// Each valid GNSS fix: the antenna's place in the site's CRS, and whether it was trusted.
    virtual void onGnss(Time, const Vec2& /*antenna*/, const Mat2& /*covariance*/, bool /*trusted*/) {}
};

/// The whole pipeline from measurements to estimates. It reads no clock, file or socket: the same measurements and
/// commands in the same order give the same results, on any number of threads.
class Localizer {
public:
    /// Results trail the newest stamp by this much, so that samples which arrive out of order can be sorted.
    static constexpr Time kReorderWindow = 200 * kMillisecond;

    /// With no site it is dead reckoning from the origin, or from the start. Throws an Error for a start far off the
    /// map.
    Localizer(std::optional<Site> site, const Vehicle& vehicle, const LocalizerSettings& settings, LocalizerSink& sink);
    ~Localizer();

    void add(Measurement measurement);
    /// Takes effect after the measurements added so far. Throws an Error, and changes nothing, when it is refused.
    void command(const OperatorCommand& command);

private:
    class Pipeline;
    std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace cairn
