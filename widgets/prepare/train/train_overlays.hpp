#pragma once

#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"
#include "engine/training/train.hpp"
#include "widgets/map/raster_overlay.hpp"

namespace cairn::ui {

enum class TrainingView { Imagery, ImageryBefore, Slope, SlopeUncertainty };

/// Null where the site's own layers are the view, or where it has nothing to show.
std::unique_ptr<MapOverlay> trainingOverlay(TrainingView view, const Site& site, const Vehicle& vehicle,
                                            const std::optional<TrainReport>& report);

std::unique_ptr<MapOverlay> drivesOverlay(std::vector<DriveReport> drives);

}  // namespace cairn::ui
