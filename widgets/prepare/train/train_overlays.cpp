#include "widgets/prepare/train/train_overlays.hpp"

#include <QCoreApplication>

#include "engine/cues/slope/slope_model.hpp"

namespace cairn::ui {
namespace {

/// A layer of angles, in the unit that people read.
class InDegrees : public Layer {
public:
    explicit InDegrees(std::shared_ptr<const Layer> inRadians) : inRadians_(std::move(inRadians)) {}

    const LayerInfo& info() const override { return inRadians_->info(); }

    Raster read(const Bounds& window, double cell) const override {
        Raster raster = inRadians_->read(window, cell);
        for (float& angle : raster.values) angle = static_cast<float>(degrees(angle));
        return raster;
    }

private:
    std::shared_ptr<const Layer> inRadians_;
};

class Drives : public MapOverlay {
public:
    explicit Drives(std::vector<DriveReport> drives) : drives_(std::move(drives)) {}

    void paint(QPainter& painter, const MapTransform& view) override {
        constexpr double kGap = 10.0;  // metres: a longer step skips a part that was left out
        for (const DriveReport& drive : drives_) {
            QPolygonF line;
            for (std::size_t index = 0; index < drive.path.size(); ++index) {
                line.append(view.toScreen(drive.path[index]));
                if (index + 1 == drive.path.size() || (drive.path[index + 1] - drive.path[index]).norm() > kGap) {
                    drawHaloLine(painter, std::exchange(line, {}), ink::kReference, 1.2);
                }
            }
        }
    }

    std::vector<LegendEntry> legend() const override {
        return {{QCoreApplication::translate("cairn::ui::TrainStep", "Survey drives"), ink::kReference}};
    }

private:
    std::vector<DriveReport> drives_;
};

std::unique_ptr<MapOverlay> imageryBefore(const Site& site, const TrainReport& report) {
    const auto found = std::ranges::find(report.registrations, kImageLayer, &RegistrationReport::layer);
    const auto image = site.layer(kImageLayer);
    if (!image || found == report.registrations.end()) return nullptr;
    auto overlay = std::make_unique<RasterOverlay>(image, RasterStyle{});
    overlay->setShift(found->offsetBefore - image->info().offset.head<2>());
    return overlay;
}

}  // namespace

std::unique_ptr<MapOverlay> trainingOverlay(TrainingView view, const Site& site, const Vehicle& vehicle,
                                            const std::optional<TrainReport>& report) {
    if (view == TrainingView::Imagery) return nullptr;
    if (view == TrainingView::ImageryBefore) return report ? imageryBefore(site, *report) : nullptr;
    const auto slopes = slopeMapOf(site, vehicle);
    if (!slopes) return nullptr;

    constexpr auto kValues = RasterStyle::Kind::Values;
    const RasterStyle mean{kValues,
                           kSteepnessBand,
                           {Ramp::Viridis, 0.0, 20.0, "°"},
                           QCoreApplication::translate("cairn::ui::TrainStep", "Slope")};
    const RasterStyle sigma{kValues,
                            kSlopeSigmaBand,
                            {Ramp::Heat, 0.0, 3.0, "°"},
                            QCoreApplication::translate("cairn::ui::TrainStep", "Uncertainty of the slope")};
    auto overlay = std::make_unique<RasterOverlay>(std::make_shared<InDegrees>(slopes->layer),
                                                   view == TrainingView::Slope ? mean : sigma);
    overlay->setOpacity(0.85);
    return overlay;
}

std::unique_ptr<MapOverlay> drivesOverlay(std::vector<DriveReport> drives) {
    return std::make_unique<Drives>(std::move(drives));
}

}  // namespace cairn::ui
