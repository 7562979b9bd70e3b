#pragma once

#include "engine/run/localize.hpp"
#include "widgets/common/workspace.hpp"
#include "widgets/drive/drive_overlays.hpp"
#include "widgets/drive/pose_tool.hpp"
#include "widgets/review/playback.hpp"
#include "widgets/review/review_panel.hpp"

namespace cairn::ui {

class StatusBanner;
class Transport;

/// Plays a run back, scores it, explains it, and compares it with another.
class ReviewWorkspace : public Workspace {
    Q_DECLARE_TR_FUNCTIONS(ReviewWorkspace)

public:
    explicit ReviewWorkspace(Shell& shell);

    QWidget* sidePanel() override { return panel_; }
    QWidget* topPanel() override;
    QWidget* bottomPanel() override;
    void activate() override;
    void deactivate() override;
    bool openFiles(const std::vector<std::filesystem::path>& files) override;
    void reset() override { setRun(nullptr); }

    const ReviewedRun* run() const { return run_.get(); }
    const ReviewedRun* other() const { return other_.get(); }
    void setRun(std::shared_ptr<const ReviewedRun> run);
    Playback& playback() { return playback_; }
    void perform(ReviewPanel::Request request);

private:
    void setOther(std::shared_ptr<const ReviewedRun> other);
    void colourTrack();
    void showMoment();
    void goTo(Time time);
    void showFix(std::size_t index);
    void pick(const MapPointer& pointer);
    void compareWith(const std::filesystem::path& run);
    void offerToLocalize(const std::filesystem::path& log);
    void rerun();
    void askAndLocalize(const LocalizeOptions& options, bool asComparison);
    void localize(const LocalizeOptions& options, bool asComparison);

    Shell& shell_;
    std::shared_ptr<const ReviewedRun> run_;
    std::shared_ptr<const ReviewedRun> other_;
    Playback playback_;
    ReviewPanel* panel_;
    StatusBanner* banner_;
    Transport* transport_;
    TrackOverlay reference_{1.2};
    TrackOverlay otherTrack_{2.0};
    TrackOverlay track_{3.0};
    FixOverlay fixes_;
    VehicleOverlay vehicle_;
    std::unique_ptr<MapTool> picker_;
    PoseTool startTool_;
    std::function<void(const PoseClaim&)> onStartPlaced_;
    std::optional<std::size_t> chosenFix_;
    bool active_ = false;
};

}  // namespace cairn::ui
