#pragma once

#include <QCheckBox>
#include <QListWidget>

#include "widgets/prepare/form.hpp"
#include "widgets/prepare/step.hpp"
#include "widgets/prepare/train/train_overlays.hpp"
#include "widgets/prepare/train/train_results.hpp"

namespace cairn::ui {

/// `cairn train`, with what it learned on the map and in charts.
class TrainStep : public Step {
    Q_OBJECT

public:
    explicit TrainStep(Shell& shell);

    QWidget* details() const override { return results_; }
    bool hasDetails() const override { return report_ && results_->count() > 0; }
    bool takes(const std::filesystem::path& file) const override;
    void openFiles(const std::vector<std::filesystem::path>& files) override;
    void reset() override;

protected:
    std::optional<Need> need() const override;
    StepSummary progress() const override;
    void updateControls() override;
    void dressMap() override;

private:
    struct Choice {
        std::string_view cue;
        std::string flag;
        QComboBox* box;
    };

    void addLogs();
    void addParts();
    void addChoices();
    void addOutcome();
    std::unique_ptr<MapOverlay> chosenOverlay() const;
    bool trained() const;
    void followDocument();
    TrainOptions options() const;
    void start();
    void showReport(TrainReport report);

    QListWidget* logs_ = nullptr;
    QLabel* invitation_ = nullptr;
    QPushButton* remove_ = nullptr;
    std::vector<std::pair<std::string, QCheckBox*>> parts_;
    std::vector<Choice> choices_;
    std::vector<std::pair<std::string_view, const LearnedView*>> learnedViews_;  // each with its cue
    QComboBox* view_ = nullptr;
    QLabel* warnings_ = nullptr;
    QPushButton* train_ = nullptr;
    TrainResults* results_;

    std::optional<TrainReport> report_;
    std::unique_ptr<MapOverlay> raster_;
    std::unique_ptr<MapOverlay> drives_;
};

}  // namespace cairn::ui
