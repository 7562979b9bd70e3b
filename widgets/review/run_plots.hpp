#pragma once

#include <QCoreApplication>
#include <QStackedWidget>

#include "engine/eval/review.hpp"
#include "widgets/plots/plot.hpp"

namespace cairn::ui {

class Playback;

/// The moment of `other` that is shown beside the start of `run`: the same one, if they are of the same drive.
Time startBeside(const ReviewedRun& run, const ReviewedRun& other);

/// Two pages of plots against time, with one cursor and one zoom: the accuracy, and the state of the filters.
class RunPlots : public QStackedWidget {
    Q_DECLARE_TR_FUNCTIONS(RunPlots)

public:
    explicit RunPlots(Playback& playback);

    void setRuns(const ReviewedRun* run, const ReviewedRun* other);

private:
    Plot* addPlot(int page, const QString& title, const QString& unit, const char* name);
    void showAccuracy(const ReviewedRun& run, const ReviewedRun* other);
    void showFilters(const ReviewedRun& run, const ReviewedRun* other);
    void shareZoom(std::optional<PlotRange> range);

    Playback& playback_;
    std::vector<Plot*> plots_;
    Plot* error_;
    Plot* relative_;
    Plot* direction_;
    Plot* yawBias_;
    Plot* particles_;
    Plot* slip_;
};

}  // namespace cairn::ui
