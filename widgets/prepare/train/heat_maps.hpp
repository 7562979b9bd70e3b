#pragma once

#include <QCoreApplication>
#include <QWidget>

#include "engine/cues/cue_report.hpp"

namespace cairn::ui {

/// The observation models side by side: for each value on the map, how likely the sensor is to report each of its own.
class HeatMaps : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(cairn::ui::HeatMaps)

public:
    void setHistograms(std::vector<HistogramReport> histograms);

protected:
    void paintEvent(QPaintEvent* event) override;

private:
    void paintOne(QPainter& painter, const QRect& room, const HistogramReport& histogram) const;

    std::vector<HistogramReport> histograms_;
};

}  // namespace cairn::ui
