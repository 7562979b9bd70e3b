#include "widgets/prepare/train/train_results.hpp"

#include "widgets/common/text.hpp"
#include "widgets/plots/plot.hpp"
#include "widgets/prepare/form.hpp"
#include "widgets/prepare/train/heat_maps.hpp"

namespace cairn::ui {
namespace {

/// Widgets side by side, each with its share of the width.
QWidget* pageOf(std::initializer_list<std::pair<QWidget*, int>> parts) {
    auto* page = new QWidget;
    auto* row = new QHBoxLayout(page);
    row->setSpacing(14);
    for (const auto& [part, share] : parts) row->addWidget(part, share);
    return page;
}

QWidget* paragraphs(const QStringList& texts) {
    QLabel* label = makeLabel(texts.join("\n\n"));
    label->setAlignment(Qt::AlignTop);
    return makeScrollable(label);
}

QTableWidget* tableOf(const char* name, const QStringList& headers, const std::vector<QStringList>& rows) {
    QTableWidget* table = makeTable(name, headers);
    fillTable(table, rows);
    return table;
}

/// Pairs of true and predicted values, against the line on which a perfect model would put them.
Plot* agreementPlot(const std::vector<Vec2>& pairs, double scale, const QString& title, const QString& unit,
                    const QString& xLabel) {
    Series dots{.name = TrainResults::tr("Held out"), .points = {}, .style = Series::Style::Dots};
    for (const Vec2& pair : pairs) dots.points.emplace_back(scale * pair.x(), scale * pair.y());
    auto* plot = new Plot(title, unit);
    plot->setXLabel(xLabel);
    plot->setPlaceholder(TrainResults::tr("No drive was held out"));
    if (pairs.empty()) return plot;
    const auto [low, high] = std::ranges::minmax(dots.points, {}, [](const QPointF& point) { return point.x(); });
    plot->setSeries(
        {std::move(dots),
         {TrainResults::tr("Perfect"), {{low.x(), low.x()}, {high.x(), high.x()}}, -1, Series::Style::Dashes}});
    return plot;
}

QString offsetText(const Vec2& offset) {
    return QString("%1   %2").arg(formatSigned(offset.x(), 2), formatSigned(offset.y(), 2));
}

QString degreesText(double angle) {
    return formatNumber(degrees(angle), 2) + "°";
}

}  // namespace

QString kernelTitle(KernelKind kind) {
    if (kind == KernelKind::SquaredExponential) return TrainResults::tr("Squared exponential");
    return kind == KernelKind::Matern32 ? TrainResults::tr("Matérn 3/2") : TrainResults::tr("Rational quadratic");
}

void TrainResults::showReport(const TrainReport& report) {
    while (count() > 0) delete widget(0);
    if (report.slope) addTab(slopePage(*report.slope), tr("Slope map"));
    if (report.appearance) addTab(appearancePage(*report.appearance), tr("Appearance"));
    if (!report.registrations.empty()) addTab(registrationPage(report), tr("Registration"));
    if (report.odometry) addTab(odometryPage(*report.odometry), tr("Odometry"));
    if (!report.drives.empty()) addTab(drivesPage(report), tr("Drives"));
}

QWidget* TrainResults::registrationPage(const TrainReport& report) {
    std::vector<QStringList> rows;
    for (const RegistrationReport& layer : report.registrations) {
        rows.push_back({layerTitle(layer.layer), offsetText(layer.offsetBefore), offsetText(layer.offsetAfter),
                        formatNumber(layer.sigma, 2),
                        QString("%1 → %2").arg(formatNumber(layer.fitBefore, 2), formatNumber(layer.fitAfter, 2)),
                        sentence(layer.verdict)});
    }
    const QStringList headers = {tr("Layer"),     tr("Before: E, N (m)"), tr("After: E, N (m)"),
                                 tr("Sigma (m)"), tr("Fit (nats)"),       tr("Verdict")};
    return pageOf({{tableOf("registrations", headers, rows), 1}});
}

QWidget* TrainResults::slopePage(const SlopeReport& slope) {
    std::vector<QStringList> rows;
    for (const KernelScore& score : slope.kernels) {
        rows.push_back({kernelTitle(score.kernel.kind) + (score.chosen ? " ✓" : ""), formatMetres(score.kernel.length),
                        degreesText(score.kernel.noiseSigma), formatNumber(score.logMarginalLikelihood, 1)});
    }
    auto* figures = new QWidget;
    QVBoxLayout* column = makeColumn(figures);
    if (!rows.empty()) {
        column->addWidget(tableOf("kernels", {tr("Kernel"), tr("Length"), tr("Noise"), tr("Log likelihood")}, rows), 1);
    }
    const SlopeScore& score = slope.form == SlopeForm::Vector ? slope.vector : slope.total;
    column->addWidget(makeLabel(
        slope.heldOut.empty()
            ? tr("The slope map rests on the elevation model alone.")
            : tr("On stretches that it did not learn from, the map errs by %1 (%2 with no map), and %3 % of the slopes "
                 "lie within its 95 % bounds.")
                  .arg(degreesText(score.rmse), degreesText(score.rmseWithoutMap),
                       formatNumber(100.0 * score.coverage95, 0))));
    return pageOf(
        {{figures, 1},
         {agreementPlot(slope.heldOut, degrees(1.0), tr("Predicted slope"), "°", tr("Measured slope (°)")), 1}});
}

QWidget* TrainResults::appearancePage(const AppearanceReport& appearance) {
    auto* maps = new HeatMaps;
    maps->setObjectName("heatMaps");
    maps->setHistograms(appearance.histograms);
    QScrollArea* strip = makeScrollable(maps);
    strip->setHorizontalScrollBarPolicy(Qt::ScrollBarAsNeeded);
    return pageOf(
        {{paragraphs({tr("What the sensor reports for each value on the map: yellow is likely. A narrow band "
                         "tells places apart."),
                      tr("Appearance alone places a patch to %1 (median, held out; %2 patches).")
                          .arg(formatMetres(appearance.heldOutMedianError), formatNumber(appearance.patches, 0))}),
          1},
         {strip, 3}});
}

QWidget* TrainResults::odometryPage(const OdometryReport& odometry) {
    std::vector<Vec2> corrections;
    for (const Vec2& factors : odometry.heldOut) corrections.emplace_back(factors - Vec2::Ones());
    const QString errors = tr("Error in the length of a held-out stretch: %1 m before, %2 m after.")
                               .arg(formatNumber(odometry.rmseBefore, 3), formatNumber(odometry.rmseAfter, 3));
    return pageOf(
        {{paragraphs({errors, sentence(odometry.verdict)}), 1},
         {agreementPlot(corrections, 100.0, tr("Predicted correction"), "%", tr("True correction of the speed (%)")),
          1}});
}

QWidget* TrainResults::drivesPage(const TrainReport& report) {
    std::vector<QStringList> rows;
    for (const DriveReport& drive : report.drives) {
        rows.push_back({toQt(drive.log.parent_path().filename() / drive.log.filename()), formatMetres(drive.length),
                        formatMetres(drive.usableLength), formatNumber(drive.fixesUsed, 0),
                        formatNumber(drive.fixesLeftOut, 0)});
    }
    const QStringList headers = {tr("Log"), tr("Driven"), tr("Usable"), tr("Fixes used"), tr("Fixes left out")};
    return pageOf({{tableOf("drives", headers, rows), 1}});
}

}  // namespace cairn::ui
