#pragma once

#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"
#include "engine/training/train.hpp"
#include "widgets/map/raster_overlay.hpp"

namespace cairn::ui {

/// These two give null where there is nothing to show.
std::unique_ptr<MapOverlay> imageryBefore(const Site& site, const TrainReport& report);
std::unique_ptr<MapOverlay> learnedOverlay(const LearnedView& view, const Site& site, const Vehicle& vehicle);

std::unique_ptr<MapOverlay> drivesOverlay(std::vector<DriveReport> drives);

}  // namespace cairn::ui
