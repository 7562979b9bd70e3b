#include "widgets/prepare/train/heat_maps.hpp"

#include <QPainter>

#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

constexpr int kTileWidth = 176;

/// The map's bins run to the right and the sensor's upwards. The square root keeps the tails visible.
QImage pictureOf(const HistogramReport& histogram) {
    if (histogram.probability.empty()) return {};
    const double highest = std::ranges::max(histogram.probability);
    QImage picture(histogram.priorBins, histogram.sensorBins, QImage::Format_ARGB32);
    for (int bin = 0; const double probability : histogram.probability) {
        picture.setPixel(bin / histogram.sensorBins, histogram.sensorBins - 1 - bin % histogram.sensorBins,
                         rampColour(Ramp::Viridis, std::sqrt(probability / highest)));
        ++bin;
    }
    return picture;
}

}  // namespace

void HeatMaps::setHistograms(std::vector<HistogramReport> histograms) {
    histograms_ = std::move(histograms);
    std::ranges::stable_sort(histograms_, std::greater(),
                             [](const HistogramReport& each) { return std::pair(each.used, each.heldOutInformation); });
    setMinimumWidth(kTileWidth * static_cast<int>(histograms_.size()));
    update();
}

void HeatMaps::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    QFont small = font();
    small.setPointSizeF(0.9 * small.pointSizeF());
    painter.setFont(small);
    for (int left = 0; const HistogramReport& histogram : histograms_) {
        paintOne(painter, QRect(left, 0, kTileWidth - 12, height()), histogram);
        left += kTileWidth;
    }
}

void HeatMaps::paintOne(QPainter& painter, const QRect& room, const HistogramReport& histogram) const {
    const int line = painter.fontMetrics().height() + 2;
    const QRect cells = room.adjusted(line, line, 0, -line);
    painter.setOpacity(histogram.used ? 1.0 : 0.4);
    painter.drawImage(cells, pictureOf(histogram));
    painter.setOpacity(1.0);

    const auto write = [&](const QRect& box, const QString& text) {
        painter.drawText(box, Qt::AlignCenter, painter.fontMetrics().elidedText(text, Qt::ElideMiddle, box.width()));
    };
    const QString worth = formatNumber(histogram.heldOutInformation, 2);
    painter.setPen(histogram.used ? theme().text : theme().muted);
    write(QRect(cells.left(), room.top(), cells.width(), line),
          (histogram.used ? tr("%1 nats a cell") : tr("%1 nats: not used")).arg(worth));
    painter.setPen(theme().muted);
    write(QRect(cells.left(), cells.bottom(), cells.width(), line), tr("Map: %1").arg(toQt(histogram.priorFeature)));
    painter.save();
    painter.translate(room.bottomLeft());
    painter.rotate(-90.0);
    write(QRect(0, 0, room.height(), line), tr("Sensor: %1").arg(toQt(histogram.sensorFeature)));
    painter.restore();
}

}  // namespace cairn::ui
