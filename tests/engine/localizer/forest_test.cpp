#include <fmt/format.h>
#include <QProcess>

#include "engine/base/statistics.hpp"
#include "engine/eval/evaluate.hpp"
#include "engine/eval/localisability.hpp"
#include "engine/io/vehicle_file.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

Eigen::VectorXd centredRanks(const std::vector<double>& values) {
    std::vector<Eigen::Index> order(values.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](Eigen::Index i) { return values[static_cast<std::size_t>(i)]; });
    Eigen::VectorXd ranks(order.size());
    ranks(order) = Eigen::VectorXd::LinSpaced(ranks.size(), -1.0, 1.0);
    return ranks;
}

double spearman(const std::vector<double>& a, const std::vector<double>& b) {
    return centredRanks(a).normalized().dot(centredRanks(b).normalized());
}

std::vector<ErrorSample> afterTheStart(std::vector<ErrorSample> samples) {
    std::erase_if(samples, [](const ErrorSample& sample) { return sample.travelled < 30.0; });
    return samples;
}

}  // namespace

/// What the proving ground does not score itself, on its trained forest drive. $CAIRN_SEED chooses another drive.
class ForestTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    fs::path drive_;
    Track truth_;

    std::vector<ErrorSample> samplesOf(const std::string& file) const {
        return afterTheStart(evaluate(readTrack(scratch_ / "run" / file), truth_).samples);
    }

    std::vector<double> errorsOf(const std::string& file) const {
        std::vector<double> errors;
        for (const ErrorSample& sample : samplesOf(file)) errors.push_back(sample.error);
        return errors;
    }

private Q_SLOTS:
    void initTestCase() {
        REQUIRE_SHARED_DATA();
        QProcess runner;
        runner.start("/usr/bin/python3", {test::sharedPath("proving-ground/run").c_str(), "forest", "--files", "--seed",
                                          qEnvironmentVariable("CAIRN_SEED", "1")});
        QVERIFY2(runner.waitForFinished(-1) && runner.exitCode() == 0, runner.readAllStandardError());
        // The trial's name, the flags that build its site, its drive and its survey.
        const QStringList words = QString(runner.readAllStandardOutput()).simplified().split(' ');
        drive_ = words[words.size() - 2].toStdString();
        const fs::path survey = words.back().toStdString();
        truth_ = readTrack(drive_ / "truth.csv");

        std::vector<std::string> build{"map", "build", "-o", scratch_ / "site"};
        for (const QString& word : words.sliced(1, words.size() - 3)) build.push_back(word.toStdString());
        const TrackPoint& first = truth_.points.front();
        const std::string click = fmt::format("--start={},{},{}", first.position.x() + 2.0, first.position.y() - 2.0,
                                              headingFromYaw(rpyFromRotation(first.orientation->matrix()).z()) + 4.0);
        for (const std::vector<std::string>& command : std::vector<std::vector<std::string>>{
                 build,
                 {"train", scratch_ / "site", survey / "log.mcap", "--vehicle", survey / "vehicle.yaml"},
                 {"localize", scratch_ / "site", drive_ / "log.mcap", "--vehicle", drive_ / "vehicle.yaml", click,
                  "--smooth", "-o", scratch_ / "run"}}) {
            const test::Outcome outcome = test::runCairn(command);
            QVERIFY2(outcome.status == 0, outcome.err.c_str());
        }
    }

    void smoothingLowersTheP95ByAQuarter() {
        const double filtered = quantile(errorsOf("track.csv"), 0.95);
        const double smoothed = quantile(errorsOf("smoothed.csv"), 0.95);
        qInfo("p95 %.2f m filtered, %.2f m smoothed", filtered, smoothed);
        VERIFY_BELOW(smoothed, 0.75 * filtered);
        const std::vector<ErrorSample> samples = samplesOf("smoothed.csv");
        VERIFY_BELOW(0.9 * static_cast<double>(samples.size()),
                     static_cast<double>(std::ranges::count_if(samples, &ErrorSample::covered)));
    }

    void predictedLocalisabilityRanksTheError() {
        std::vector<Vec2> route;
        for (const TrackPoint& point : truth_.points) route.emplace_back(point.position.head<2>());
        const RouteScore score =
            scoreRoute(Site::open(scratch_ / "site"), readVehicle(drive_ / "vehicle.yaml"), route, {}, {});
        std::vector<double> predicted;
        for (const ErrorSample& sample : samplesOf("track.csv"))
            predicted.push_back(std::ranges::lower_bound(score.points.begin(), score.points.end() - 1, sample.travelled,
                                                         {}, &RoutePoint::distance)
                                    ->expectedError);
        const double correlation = spearman(predicted, errorsOf("track.csv"));
        qInfo("Spearman's correlation %.2f", correlation);
        VERIFY_BELOW(0.5, correlation);
    }
};

CAIRN_TEST(ForestTest)
#include "forest_test.moc"
