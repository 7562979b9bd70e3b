#pragma once

#include "engine/integrity/map_offset.hpp"
#include "engine/localizer/gnss_solution.hpp"
#include "engine/motion/dead_reckoner.hpp"
#include "engine/localizer/terrain_solution.hpp"

namespace cairn {

/// The integrity gate: it holds the terrain's solution and that of GNSS, lets each start the other, and makes one
/// estimate of the two.
class GlobalSolution {
public:
    GlobalSolution(std::optional<Site> site, const Vehicle& vehicle, const LocalizerSettings& settings,
                   const DeadReckoner& reckoner, LocalizerSink& sink);

    /// Throws an Error for a command that cannot be obeyed.
    void check(const OperatorCommand& command);
    void obey(const OperatorCommand& command);

    void move(const LocalEstimate& local);
    void observe(const Observation& observation);
    /// False when the fix is too old to place.
    bool add(const GnssFix& fix);
    /// The vehicle may have moved unseen.
    void bridgeGap(double metres, double radians);

    Estimate estimate(const LocalEstimate& local);
    const TerrainSolution& terrain() const { return terrain_; }

private:
    bool gnssCurrent() const { return gnssUsedAt_ && std::abs(now_ - *gnssUsedAt_) <= kGnssCurrent; }
    std::optional<Vec2> compassHeading(const Vec2& place) const;
    void startTerrainFromGnss(bool gnssEnded);
    Verdict combine();
    std::optional<double> groundHeight(const Vec2& place) const;

    static constexpr Time kGnssCurrent = 2 * kSecond;

    std::optional<Site> site_;
    std::shared_ptr<const Layer> ground_;
    Vehicle vehicle_;
    const DeadReckoner& reckoner_;
    LocalizerSink& sink_;
    MapOffset mapOffset_;
    MotionModel model_;
    TerrainSolution terrain_;
    GnssSolution gnss_;
    bool useGnss_;
    bool gnssMayStart_;

    bool gnssWasCurrent_ = false;
    bool toldOfGnssNoise_ = false;
    Time now_ = 0;
    std::optional<Time> gnssUsedAt_;
    std::optional<Time> gnssHeardAt_;
    GnssVerdict gnssVerdict_ = GnssVerdict::None;
    std::optional<double> firstYawOfLocal_;
    double heightOfLocal_ = 0.0;
    double heightKnownAfter_ = -1e4;
};

}  // namespace cairn
