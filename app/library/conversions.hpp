#pragma once

#define CAIRN_INTERNAL
#include "app/library/include/cairn/cairn.hpp"
#include "engine/localizer/settings.hpp"
#include "engine/localizer/sink.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

// Between the public types, in cairn::v1, and the engine's.
namespace cairn::library {

/// These apply the vehicle's time offsets and conventions, as the readers of logs do.
Measurement toEngine(const v1::ImuSample& sample, const Vehicle& vehicle);
Measurement toEngine(const v1::WheelSample& sample, const Vehicle& vehicle);
Measurement toEngine(const v1::GnssFix& fix, const Vehicle& vehicle);
Measurement toEngine(const v1::Scan& scan, const Vehicle& vehicle);

PoseClaim toEngine(const v1::Start& start);
PoseClaim toEngine(const v1::GeoStart& start, const std::optional<Site>& site);
LocalizerSettings toEngine(const v1::Options& options, const std::optional<Site>& site);

v1::Odometry toPublic(const LocalEstimate& local);
v1::Estimate toPublic(const Estimate& estimate, const std::optional<Site>& site);
v1::Event toPublic(const Event& event);

}  // namespace cairn::library
