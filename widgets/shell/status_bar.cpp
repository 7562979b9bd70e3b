#include "widgets/shell/status_bar.hpp"

#include <QBoxLayout>
#include <QProgressBar>

#include "widgets/common/controls.hpp"
#include "widgets/common/document.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"

namespace cairn::ui {
namespace {

constexpr int kSteps = 1000;

double heightAt(const Layer& ground, const Vec2& place) {
    try {
        return ground.read(Bounds::around(place, 0.01 * ground.info().grid.cell)).nearest(place);
    } catch (const std::exception&) {
        return std::nan("");  // the map reports tiles that cannot be read
    }
}

}  // namespace

StatusBar::StatusBar(Shell& shell) : document_(shell.document()) {
    setSizeGripEnabled(false);
    setFixedHeight(fontMetrics().height() + 14);
    addJobView(shell.jobs());
    QLabel* readout = makeLabel({}, Role::Muted);
    readout->setObjectName("readout");
    readout->setWordWrap(false);
    readout->setMinimumWidth(1);
    addPermanentWidget(readout);
    connect(&shell.map(), &MapView::cursorMoved, this, [=, this](double x, double y) {
        readout->setText(describe({x, y}));
    });
    connect(&shell.map(), &MapView::cursorLeft, readout, &QLabel::clear);
}

void StatusBar::addJobView(JobRunner& jobs) {
    auto* bar = new QProgressBar;
    bar->setFixedSize(170, 7);
    bar->setTextVisible(false);
    QLabel* label = makeLabel();
    label->setWordWrap(false);
    label->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    QPushButton* cancel = makeButton(tr("Cancel"), "cancelJob");

    auto* view = new QWidget;
    auto* row = new QHBoxLayout(view);
    row->setContentsMargins(8, 0, 0, 0);
    row->addWidget(bar);
    row->addWidget(cancel);
    row->addWidget(label, 1);
    addWidget(view, 1);
    view->hide();

    connect(cancel, &QPushButton::clicked, this, [=, &jobs] {
        cancel->setEnabled(false);
        jobs.cancel();
    });
    connect(&jobs, &JobRunner::started, this, [=, this](const QString& title) {
        jobTitle_ = title;
        label->setText(title + "…");
        bar->setRange(0, 0);
        cancel->setEnabled(true);
        view->show();
    });
    connect(&jobs, &JobRunner::progressed, this, [=, this](const QString& stage, double fraction) {
        label->setText(stage.compare(jobTitle_, Qt::CaseInsensitive) == 0 ? jobTitle_ : jobTitle_ + ": " + stage);
        bar->setRange(0, fraction > 0.0 ? kSteps : 0);
        if (fraction > 0.0) bar->setValue(qRound(std::min(fraction, 1.0) * kSteps));
    });
    connect(&jobs, &JobRunner::idle, view, &QWidget::hide);
}

QString StatusBar::describe(const Vec2& place) const {
    const auto& site = document_.site();
    QStringList parts{tr("E %1  N %2").arg(formatNumber(place.x(), 1), formatNumber(place.y(), 1))};
    if (!site) return parts.front();
    parts.front() += "  (" + toQt(site->crs().name()) + ")";
    if (const auto geographic = site->crs().toLatLon(place)) {
        parts << formatNumber(geographic->latitude, 6) + "°  " + formatNumber(geographic->longitude, 6) + "°";
    }
    const auto ground = site->layer(kGroundLayer);
    const double height = ground && site->bounds().contains(place) ? heightAt(*ground, place) : std::nan("");
    const std::string datum = site->verticalDatum();
    const QString datumName = datum == "unknown" ? tr("datum unknown") : toQt(datum);
    parts << (std::isnan(height) ? tr("no height here")
                                 : tr("height %1 m (%2)").arg(formatNumber(height, 1), datumName));
    return parts.join("   |   ") + ' ';
}

}  // namespace cairn::ui
