#include "widgets/prepare/train/train_overlays.hpp"

#include <QCoreApplication>

#include "widgets/common/text.hpp"
#include "widgets/prepare/translated.hpp"

namespace cairn::ui {
namespace {

/// A layer in the unit that people read.
class Scaled : public Layer {
public:
    Scaled(std::shared_ptr<const Layer> stored, double scale) : stored_(std::move(stored)), scale_(scale) {}

    const LayerInfo& info() const override { return stored_->info(); }

    Raster read(const Bounds& window, double cell) const override {
        Raster raster = stored_->read(window, cell);
        for (float& value : raster.values) value = static_cast<float>(scale_ * value);
        return raster;
    }

private:
    std::shared_ptr<const Layer> stored_;
    double scale_;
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

}  // namespace

std::unique_ptr<MapOverlay> imageryBefore(const Site& site, const TrainReport& report) {
    const auto found = std::ranges::find(report.registrations, kImageLayer, &RegistrationReport::layer);
    const auto image = site.layer(kImageLayer);
    if (!image || found == report.registrations.end()) return nullptr;
    auto overlay = std::make_unique<RasterOverlay>(image, RasterStyle{});
    overlay->setShift(found->offsetBefore - image->info().offset.head<2>());
    return overlay;
}

std::unique_ptr<MapOverlay> learnedOverlay(const LearnedView& view, const Site& site, const Vehicle& vehicle) {
    const auto layer = view.layer(site, vehicle);
    if (!layer) return nullptr;
    const ColourScale colours{view.isUncertainty ? Ramp::Heat : Ramp::Viridis, 0.0, view.top, toQt(view.unit)};
    auto overlay = std::make_unique<RasterOverlay>(
        std::make_shared<Scaled>(layer, view.scale),
        RasterStyle{RasterStyle::Kind::Values, view.band, colours, translated(view.title)});
    overlay->setOpacity(0.85);
    return overlay;
}

std::unique_ptr<MapOverlay> drivesOverlay(std::vector<DriveReport> drives) {
    return std::make_unique<Drives>(std::move(drives));
}

}  // namespace cairn::ui
