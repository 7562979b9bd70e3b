#include "engine/eval/report.hpp"

#include <fmt/format.h>

#include <QXmlStreamReader>

#include "engine/base/files.hpp"
#include "engine/eval/svg_plot.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/sim/simulation.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

class ReportTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

    std::string report(std::vector<std::string> flags) const {
        flags.insert(flags.begin(), {"report", scratch_ / "run"});
        const test::Outcome outcome = test::runCairn(flags);
        return outcome.status == 0 ? readFile(scratch_ / "run/report.html") : outcome.err;
    }

private Q_SLOTS:
    void initTestCase() {
        const Country country = makeCountry({.size = 200.0});
        buildCountrySite(country, scratch_ / "sources", scratch_ / "site.cairn");
        const SimulatedDrive drive(country.world, {.length = 60.0, .lidar = false});
        drive.save(scratch_ / "drive");
        Vehicle vehicle = drive.vehicle();
        vehicle.name = "<script>alert('&')</script>";
        writeVehicle(scratch_ / "vehicle.yaml", vehicle);
        const test::Outcome outcome =
            test::runCairn({"localize", scratch_ / "site.cairn", scratch_ / "drive/log.mcap", "--vehicle",
                            scratch_ / "vehicle.yaml", "--cues", "none", "-o", scratch_ / "run"});
        QVERIFY2(outcome.status == 0, outcome.err.c_str());
    }

    void aReportHoldsItsMapPlotsAndEvalsFigures() {
        const std::string html = report({"--truth", scratch_ / "drive/truth.csv"});
        const TrackPair tracks = readTrackPair(scratch_ / "run", scratch_ / "drive/truth.csv");
        VERIFY_CONTAINS(html,
                        fmt::format("<b>{:.2f} m</b>median error", evaluate(tracks.estimate, tracks.truth).ate.median));
        VERIFY_CONTAINS(html, "data:image/jpeg;base64,/9j/");
        VERIFY_CONTAINS(html, "Worst moments");
        int pictures = 0;
        for (std::size_t at = html.find("<svg"); at != std::string::npos; at = html.find("<svg", at + 1), ++pictures) {
            QXmlStreamReader xml(QByteArray::fromStdString(html.substr(at, html.find("</svg>", at) + 6 - at)));
            while (!xml.atEnd()) xml.readNext();
            QVERIFY2(!xml.hasError(), qPrintable(xml.errorString()));
        }
        QVERIFY(pictures >= 6);
    }

    void namesStayTextAndNothingIsFetched() {
        const std::string html = report({});
        VERIFY_CONTAINS(html, "&#60;script&#62;alert(&#39;&#38;&#39;)");
        for (const char* forbidden : {"<script", "<link", "src=", "href=\"http", "url("})
            QVERIFY2(html.find(forbidden) == std::string::npos, forbidden);
    }

    void withNoReferenceItSaysSo() {
        const std::string html = report({});
        VERIFY_CONTAINS(html, "has no reference");
        VERIFY_CONTAINS(html, "Radius of the 95 % ellipse");
    }

    void aRunIsExportedAndScoredInItsOwnCrs() {
        QCOMPARE(test::runCairn({"export", scratch_ / "run", "-o", scratch_ / "run.gpx"}).status, 0);
        const TrackPair tracks = readTrackPair(scratch_ / "run.gpx", scratch_ / "run");
        VERIFY_BELOW(evaluate(tracks.estimate, tracks.truth).ate.max, 0.01);
        VERIFY_CONTAINS(test::runCairn({"export", scratch_ / "run", "-o", scratch_ / "run/track.csv"}).err,
                        "is the file being exported");
    }

    void aLongPlotIsSmallAndKeepsItsPeak() {
        Series series{"", "#000"};
        for (int i = 0; i < 100'000; ++i) series.points.emplace_back(i / 10.0, i == 54'321 ? 10.0 : 2.0 + std::sin(i));
        const std::string svg = svgPlot("", {series}, 10'000.0);
        QVERIFY(svg.size() < 30'000);
        VERIFY_CONTAINS(svg, "L538.4 32.0");
    }
};

CAIRN_TEST(ReportTest)
#include "report_test.moc"
