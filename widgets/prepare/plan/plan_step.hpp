#pragma once

#include "engine/eval/evaluate.hpp"
#include "widgets/map/raster_overlay.hpp"
#include "widgets/plots/plot.hpp"
#include "widgets/prepare/form.hpp"
#include "widgets/prepare/plan/route_tool.hpp"
#include "widgets/prepare/step.hpp"

namespace cairn::ui {

/// The error to expect over the site and along a route, and a rehearsal: `cairn simulate`, `localize` and `eval`.
class PlanStep : public Step {
    Q_OBJECT

public:
    explicit PlanStep(Shell& shell);

    const std::vector<Vec2>& route() const { return route_; }

    QWidget* details() const override { return profile_; }
    bool hasDetails() const override { return !need() && route_.size() >= 2; }
    bool takes(const std::filesystem::path& file) const override;
    void openFiles(const std::vector<std::filesystem::path>& files) override;
    QString unsavedWork() const override;
    void reset() override;

protected:
    std::optional<Need> need() const override { return needVehicle(); }
    StepSummary progress() const override;
    void updateControls() override;
    void dressMap() override;

private:
    struct Rehearsal {
        std::filesystem::path run;
        std::filesystem::path truth;
        Evaluation evaluation;
    };

    void addPrediction();
    void addRoute();
    void addRehearsal();
    void describeRoute();
    void drawProfile();

    void forgetResults();
    void predict();
    void showPrediction(Localisability prediction);
    void editRoute(const QString& title, std::vector<Vec2> route);
    void setRoute(std::vector<Vec2> route);
    void score();
    void saveRoute();
    void rehearse();

    RouteTool tool_;
    std::unique_ptr<RasterOverlay> overlay_;
    Plot* profile_;
    QPushButton* predict_ = nullptr;
    QWidget* predictionRow_ = nullptr;
    QComboBox* band_ = nullptr;
    QLabel* leftOut_ = nullptr;
    QPushButton* draw_ = nullptr;
    QPushButton* save_ = nullptr;
    QPushButton* clear_ = nullptr;
    QLabel* routeFacts_ = nullptr;
    QLabel* rehearsalFacts_ = nullptr;
    QPushButton* review_ = nullptr;
    QPushButton* rehearse_ = nullptr;

    std::vector<Vec2> route_;
    std::vector<Vec2> filedRoute_;  // as last imported or saved
    std::optional<Localisability> prediction_;
    std::optional<RouteScore> score_;
    QString scoreError_;
    std::optional<Rehearsal> rehearsal_;
    int revision_ = 0;  // of site, vehicle and route: the result for an earlier one is dropped
    JobRunner quietJobs_;
};

}  // namespace cairn::ui
