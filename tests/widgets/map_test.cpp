#include <QApplication>
#include <QSignalSpy>
#include <atomic>

#include "tests/support/test.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/map/measure_tool.hpp"
#include "widgets/map/raster_overlay.hpp"
#include "widgets/map/tile_picture.hpp"
#include "widgets/plots/axes.hpp"

namespace cairn::ui {
namespace {

constexpr int kPatience = 120'000;
const Vec2 kCorner(500'000.0, 5'700'000.0);

/// 20,000 cells square, made up as it is read: white where x and y lie in the same half, and black elsewhere.
class HugeLayer : public Layer {
public:
    const LayerInfo& info() const override { return info_; }

    Raster read(const Bounds& window, double cell) const override {
        if (broken) throw Error("image.tif", "cannot be read", "plug the disk in");
        Raster raster(Grid::covering(window, std::exp2(std::floor(std::log2(std::max(cell, 1.0))))));
        for (int row = 0; row < raster.grid.rows; ++row) {
            for (int column = 0; column < raster.grid.columns; ++column) {
                const Vec2 place = raster.grid.centreOf(column, row) - kCorner;
                raster.at(column, row) = (place.x() < 1e4) == (place.y() < 1e4) ? 255.0F : 0.0F;
            }
        }
        cellsRead += raster.grid.size();
        return raster;
    }

    std::atomic<bool> broken = false;
    mutable std::atomic<std::size_t> cellsRead = 0;

private:
    LayerInfo info_{"image", {"grey"}, {kCorner.x(), kCorner.y() + 2e4, 1.0, 20'000, 20'000}, Vec3::Zero(), {}};
};

/// Heights that rise by `slope` towards the east.
class Incline : public Layer {
public:
    explicit Incline(double slope) : slope_(slope) {}
    const LayerInfo& info() const override { return info_; }

    Raster read(const Bounds& window, double) const override {
        Raster raster(Grid::covering(window, 1.0));
        for (std::size_t i = 0; i < raster.values.size(); ++i) {
            const int column = static_cast<int>(i) % raster.grid.columns;
            raster.values[i] = static_cast<float>(slope_ * (raster.grid.centreOf(column, 0).x() - 0.5));
        }
        return raster;
    }

private:
    double slope_;
    LayerInfo info_{"ground", {"height"}, {0.0, 64.0, 1.0, 64, 64}, Vec3::Zero(), {}};
};

QColor colourAt(MapView& map, const Vec2& place) {
    const bool loaded = QTest::qWaitFor([&] { return !map.grab().isNull() && !map.loading(); }, kPatience);
    return loaded ? map.grab().toImage().pixelColor(map.transform().toScreen(place).toPoint()) : QColor();
}

void turnWheel(QWidget& widget, const QPointF& at, int notches) {
    QWheelEvent event(at, widget.mapToGlobal(at), {}, {0, 120 * notches}, {}, {}, Qt::NoScrollPhase, false);
    QApplication::sendEvent(&widget, &event);
}

}  // namespace

class MapTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void readsOnlyWhatShowsOfAHugeImage() {
        const auto layer = std::make_shared<HugeLayer>();
        RasterOverlay overlay(layer, {});
        MapView map;
        map.resize(600, 400);
        map.addOverlay(&overlay);
        const Vec2 middle = layer->info().grid.bounds().centre();
        for (const double reach : {1e4, 10.0}) {
            map.fit(Bounds::around(middle, reach));
            QCOMPARE(colourAt(map, middle + 0.2 * Vec2(reach, reach)), QColor(Qt::white));
            QCOMPARE(colourAt(map, middle + 0.2 * Vec2(reach, -reach)), QColor(Qt::black));
        }
        VERIFY_BELOW(static_cast<double>(layer->cellsRead), 2e6);

        overlay.setShift({5.0, 0.0});
        QCOMPARE(colourAt(map, middle + Vec2(2.0, 2.0)), QColor(Qt::black));
    }

    void marksTilesThatFailAndTriesAgain() {
        const auto layer = std::make_shared<HugeLayer>();
        layer->broken = true;
        RasterOverlay overlay(layer, {});
        MapView map;
        map.addOverlay(&overlay);
        map.fit(Bounds::around(kCorner + Vec2(500.0, 500.0), 100.0));
        QVERIFY(colourAt(map, map.transform().centre) != QColor(Qt::white));
        VERIFY_CONTAINS(overlay.failure().toStdString(), "plug the disk in");
        QCOMPARE(overlay.legend().at(0).label, "Could not be read");

        layer->broken = false;
        overlay.retry();
        QCOMPARE(colourAt(map, map.transform().centre), QColor(Qt::white));
        QVERIFY(overlay.legend().empty());
    }

    void lightsSlopesFromTheNorthWestAndDrawsContoursAtRoundHeights() {
        const Grid grid{0.0, 64.0, 1.0, 64, 64};
        const auto greyOf = [&](double slope) {
            return qGray(drawTile(Incline(slope), {RasterStyle::Kind::Relief}, grid).pixel(9, 9));
        };
        QVERIFY(greyOf(0.3) > greyOf(0.0) && greyOf(0.0) > greyOf(-0.3));

        QCOMPARE(contourInterval(grid.cell), 5.0);
        const QImage contours = drawTile(Incline(0.25), {RasterStyle::Kind::Contours}, grid);
        for (int column = 2; column < 62; ++column) QCOMPARE(qAlpha(contours.pixel(column, 9)) > 0, column % 20 == 0);
    }

    void zoomsAboutThePointerAndPansWithTheHand() {
        MapView map;
        map.resize(600, 400);
        map.fit(Bounds::around(kCorner, 100.0));
        const MapTransform before = map.transform();
        turnWheel(map, {100.0, 50.0}, 3);
        VERIFY_NEAR(map.transform().metresPerPixel, before.metresPerPixel / 2.0, 1e-9);
        QTest::mousePress(&map, Qt::LeftButton, {}, {100, 50});
        QTest::mouseMove(&map, {160, 90});
        QTest::mouseRelease(&map, Qt::LeftButton, {}, {160, 90});
        VERIFY_BELOW((map.transform().toMap({160.0, 90.0}) - before.toMap({100.0, 50.0})).norm(), 1e-6);
    }

    void measuresALineOfClicks() {
        MapView map;
        MeasureTool ruler;
        map.resize(600, 400);
        map.setTool(&ruler);
        for (const QPoint& pixel : {QPoint(10, 10), QPoint(40, 50), QPoint(40, 150)})
            QTest::mouseClick(&map, Qt::LeftButton, {}, pixel);
        VERIFY_NEAR(ruler.length(), 150.0 * map.transform().metresPerPixel, 1e-9);
    }

    void plotKeepsOneSpikeAmongManyPointsAndPicksWhereClicked() {
        Series series{"", {}, 1};
        for (int i = 0; i <= 100'000; ++i) series.points.emplace_back(i, i == 61'234 ? 1.0 : 0.0);
        Plot plot;
        plot.resize(500, 200);
        plot.setSeries({series});
        const QImage picture = plot.grab().toImage();
        int spike = 0;
        for (int x = 0; x < 500; ++x) {
            if (qRed(picture.pixel(x, 70)) - qBlue(picture.pixel(x, 70)) > 60) spike = x;
        }
        QSignalSpy picked(&plot, &Plot::picked);
        QTest::mouseClick(&plot, Qt::LeftButton, {}, {spike, 70});
        VERIFY_NEAR(picked.at(0).at(0).toDouble(), 61'234.0, 500.0);
        turnWheel(plot, {250.0, 70.0}, 5);
        VERIFY_NEAR(plot.xRange()->high - plot.xRange()->low, 25'000.0, 1.0);
    }

    void jobsRunInOrderOffTheThreadAndStopWhenCancelled() {
        JobRunner jobs;
        QSignalSpy failed(&jobs, &JobRunner::failed);
        QSignalSpy progressed(&jobs, &JobRunner::progressed);
        QStringList seen;
        const auto onFailure = [&](const QString& error) { seen << "failed:" + error; };
        const auto never = [&] { seen << "wrongly done"; };
        auto* gone = new QObject;
        jobs.run(
            "", this, [](const Progress&) { return std::this_thread::get_id(); },
            [&](std::thread::id id) { seen << (id == std::this_thread::get_id() ? "here" : "there"); });
        jobs.run(
            "", gone, [](const Progress&) {}, never);
        jobs.run(
            "", this, [](const Progress&) { throw Error("a", "b", "c"); }, never, onFailure);
        const auto endless = [](const Progress& progress) {
            for (;; std::this_thread::yield()) progress.step("spinning", 0.5);
        };
        jobs.run("", this, endless, never, onFailure);
        jobs.run(
            "", this, [](const Progress&) {}, never, onFailure);
        delete gone;
        QVERIFY(progressed.wait(kPatience));
        jobs.cancel();
        QTRY_VERIFY_WITH_TIMEOUT(!jobs.busy(), kPatience);
        QCOMPARE(seen, QStringList({"there", "failed:a: b; c", "failed:", "failed:"}));
        QCOMPARE(failed.size(), 1);
    }
};

CAIRN_TEST(MapTest)

}  // namespace cairn::ui

#include "map_test.moc"
