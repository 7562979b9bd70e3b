// The whole window at 1366 x 768. Times are CPU times of the window's thread, for one repaint of all that changed.
#include <benchmark/benchmark.h>

#include <QApplication>
#include <QTemporaryDir>
#include <QThread>

#include "engine/site/site_editor.hpp"
#include "tests/widgets/known_drive.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/review/review_workspace.hpp"
#include "widgets/shell/main_window.hpp"
#include "widgets/shell/opener.hpp"

namespace cairn::ui {
namespace {

/// Each benchmark has an application, a folder and a window of its own.
class Bench {
public:
    Bench() {
        qputenv("XDG_CONFIG_HOME", folder_.path().toUtf8());
        if (qEnvironmentVariableIsEmpty("DISPLAY")) qputenv("QT_QPA_PLATFORM", "offscreen");
        application_.emplace(count_, &name_);
        applyTheme(Appearance::Light);
        window_.emplace();
        window_->resize(1366, 768);
        window_->show();
    }

    std::filesystem::path folder() const { return toPath(folder_.path()); }
    MainWindow& window() { return *window_; }
    Playback& playback() { return static_cast<ReviewWorkspace*>(window_->workspace(Page::Review))->playback(); }

    void open(const test::KnownDrive& drive) {
        drive.writeRun(folder() / "run");
        window_->openRun(folder() / "run");
        settle();
    }

    void settle() {
        do {
            QThread::msleep(20);
            QApplication::processEvents();
        } while (window_->jobs().busy() || window_->map().loading());
    }

    /// Times `change(frame)` and the repaint that it causes.
    template <typename Change>
    void measure(benchmark::State& state, Change change) {
        double slowest = 0.0;
        int frame = 0;
        for ([[maybe_unused]] auto step : state) {
            const double before = threadMilliseconds();
            change(frame++);
            QApplication::processEvents();
            slowest = std::max(slowest, threadMilliseconds() - before);
        }
        state.counters["fps"] = benchmark::Counter(frame, benchmark::Counter::kIsRate);
        state.counters["slowest_ms"] = slowest;
    }

private:
    static double threadMilliseconds() {
        timespec now{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
        return 1e3 * static_cast<double>(now.tv_sec) + 1e-6 * static_cast<double>(now.tv_nsec);
    }

    QTemporaryDir folder_;
    int count_ = 1;
    std::string program_ = "studio_bench";
    char* name_ = program_.data();
    std::optional<QApplication> application_;
    std::optional<MainWindow> window_;
};

void playWith10000Particles(benchmark::State& state) {
    Bench bench;
    bench.open({.site = test::buildSmallSite(bench.folder()), .seconds = 100.0});
    Document& document = bench.window().document();
    if (!document.moment().estimate) return state.SkipWithError("the run did not open");
    // A run keeps a thinned cloud, so each frame gets a full one in its place: a square of 10 m about the vehicle.
    bench.measure(state, [&](int frame) {
        bench.playback().seek(0.5 * frame);
        Moment moment = document.moment();
        const Pose2 vehicle = planar(moment.estimate->T_map_body);
        moment.particles.clear();
        for (int row = -50; row < 50; ++row) {
            for (int column = -50; column < 50; ++column)
                moment.particles.push_back(vehicle * Pose2{0.1 * row, 0.1 * column, 0.0});
        }
        document.setMoment(std::move(moment));
    });
}

void seekInATwoHourRun(benchmark::State& state) {
    Bench bench;
    bench.open({.site = test::buildSmallSite(bench.folder()), .seconds = 7200.0, .particles = 500});
    if (bench.playback().duration() != 7200.0) return state.SkipWithError("the run did not open");
    bench.measure(state, [&](int frame) { bench.playback().seek((frame * 4451) % 7200); });
}

Site buildHugeSite(const std::filesystem::path& path) {
    const Grid grid{500'000.0, 5'700'000.0, 0.25, 20'000, 20'000};
    SiteEditor editor = SiteEditor::create(path, Crs::fromUserInput("EPSG:32630"), grid.bounds());
    editor.putLayer({kImageLayer, {"grey"}, Storage::Byte}, grid, [](const Grid& tile) {
        Raster raster(tile);
        std::ranges::fill(raster.values, static_cast<float>(std::fmod(tile.west + 3.0 * tile.north, 251.0)));
        return raster;
    });
    return editor.commit();
}

void panAndZoomOver20000By20000Pixels(benchmark::State& state) {
    Bench bench;
    bench.open({.site = buildHugeSite(bench.folder() / "huge.cairn"), .seconds = 600.0});
    MapView& map = bench.window().map();
    bench.measure(state, [&](int frame) {
        map.zoomBy(frame < 100 ? 1.04 : 1.0 / 1.04);
        map.centreOn(map.transform().toMap(QRectF(map.rect()).center() + QPointF(frame % 50 < 25 ? 15.0 : -15.0, 0.0)));
    });
}

BENCHMARK(playWith10000Particles)->Unit(benchmark::kMillisecond)->Iterations(200);
BENCHMARK(seekInATwoHourRun)->Unit(benchmark::kMillisecond)->Iterations(200);
BENCHMARK(panAndZoomOver20000By20000Pixels)->Unit(benchmark::kMillisecond)->Iterations(200);

}  // namespace
}  // namespace cairn::ui
