#include "widgets/prepare/train/train_results.hpp"

#include "widgets/common/text.hpp"
#include "widgets/plots/plot.hpp"
#include "widgets/prepare/form.hpp"
#include "widgets/prepare/train/heat_maps.hpp"
#include "widgets/prepare/translated.hpp"

namespace cairn::ui {
namespace {

/// Widgets side by side, each with its share of the width.
QWidget* pageOf(const std::vector<std::pair<QWidget*, int>>& parts) {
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

QString textOf(const ReportFigure& figure) {
    if (figure.unit == ReportFigure::Unit::Metres) return formatMetres(figure.value);
    return formatNumber(figure.value, figure.decimals) + (figure.unit == ReportFigure::Unit::Degrees ? "°" : "");
}

QString textOf(const ReportParagraph& paragraph) {
    QString text = translated(paragraph.words);
    for (const ReportFigure& figure : paragraph.figures) text = text.arg(textOf(figure));
    return text;
}

QTableWidget* tableOf(const ReportTable& table) {
    QStringList headers;
    for (const Phrase& header : table.headers) headers.append(translated(header));
    std::vector<QStringList> rows;
    for (const ReportTable::Row& row : table.rows) {
        QStringList& cells = rows.emplace_back(translated(row.label) + (row.chosen ? " ✓" : ""));
        for (const ReportFigure& figure : row.figures) cells.append(textOf(figure));
    }
    return tableOf(table.name, headers, rows);
}

QWidget* tablesAndText(const CueReport& report) {
    QStringList texts;
    for (const ReportParagraph& paragraph : report.paragraphs) texts.append(textOf(paragraph));
    if (report.tables.empty()) return paragraphs(texts);
    auto* figures = new QWidget;
    QVBoxLayout* column = makeColumn(figures);
    for (const ReportTable& table : report.tables) column->addWidget(tableOf(table), 1);
    column->addWidget(makeLabel(texts.join("\n\n")));
    return figures;
}

QWidget* heatMapStrip(const std::vector<HistogramReport>& histograms) {
    auto* maps = new HeatMaps;
    maps->setObjectName("heatMaps");
    maps->setHistograms(histograms);
    QScrollArea* strip = makeScrollable(maps);
    strip->setHorizontalScrollBarPolicy(Qt::ScrollBarAsNeeded);
    return strip;
}

QWidget* cuePage(const CueReport& report) {
    std::vector<std::pair<QWidget*, int>> parts = {{tablesAndText(report), 1}};
    for (const AgreementChart& chart : report.charts) {
        parts.emplace_back(agreementPlot(chart.heldOut, 1.0, translated(chart.predicted), toQt(chart.unit),
                                         translated(chart.measured)),
                           1);
    }
    if (!report.histograms.empty()) parts.emplace_back(heatMapStrip(report.histograms), 3);
    return pageOf(parts);
}

}  // namespace

void TrainResults::showReport(const TrainReport& report) {
    while (count() > 0) delete widget(0);
    for (const LearnedCue& learned : report.cues) addTab(cuePage(learned.report), translated(learned.title));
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
