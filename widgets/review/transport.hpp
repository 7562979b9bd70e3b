#pragma once

#include <QComboBox>
#include <QCoreApplication>
#include <QLabel>

#include "engine/eval/review.hpp"
#include "widgets/common/icons.hpp"

class QBoxLayout;

namespace cairn::ui {

class Playback;
class RunPlots;
class Timeline;

/// Review's bottom panel: the play controls and their shortcuts, the timeline and the plots.
class Transport : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(Transport)

public:
    explicit Transport(Playback& playback);

    /// `run` has just been opened, or is null.
    void setRun(const ReviewedRun* run);
    RunPlots& plots() { return *plots_; }

private:
    void addPlayControls(QBoxLayout& row);
    void addPageButtons(QBoxLayout& row);
    QAction* addShortcut(const QString& text, const QKeySequence& keys, const std::function<void()>& act);

    Playback& playback_;
    Timeline* timeline_;
    RunPlots* plots_;
    QComboBox* speed_;
    QLabel* clock_;
};

}  // namespace cairn::ui
