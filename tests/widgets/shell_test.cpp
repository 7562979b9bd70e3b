#include "engine/base/files.hpp"
#include "engine/site/pack.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/widgets/known_drive.hpp"
#include "tests/widgets/studio.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/base_map.hpp"
#include "widgets/map/map_view.hpp"

#include <fmt/format.h>
#include <QAction>
#include <QListWidget>
#include <QMenu>
#include <QSettings>
#include <QSplitter>
#include <QToolButton>

namespace cairn::ui {
namespace {

namespace fs = std::filesystem;

bool legendHas(MapView& map, const QString& label) {
    return std::ranges::count(map.base().legend(), label, &LegendEntry::label) > 0;
}

}  // namespace

class ShellTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase() { site_ = test::buildSmallSite(scratch_ / "."); }
    void init() { QSettings().clear(); }

    void remembersSitesLayoutAndTheme() {
        {
            test::Studio studio;
            studio.user.screenshot("welcome-first");
            studio.open({site_->path()});
            QCOMPARE(studio.window.page(), Page::Prepare);
            studio.user.press(Qt::Key_D, Qt::ControlModifier | Qt::ShiftModifier);
            QCOMPARE(theme().appearance, Appearance::Dark);
            QVERIFY(QSettings().value("dark").toBool());
            studio.user.press(Qt::Key_D, Qt::ControlModifier | Qt::ShiftModifier);
            qobject_cast<QSplitter*>(studio.window.map().parent()->parent()->parent())->setSizes({500, 865});
            QVERIFY(studio.window.close());
        }
        test::Studio studio;
        studio.user.screenshot("welcome");
        auto& recent = studio.user.find<QListWidget>("recentSites");
        QTest::mouseClick(recent.viewport(), Qt::LeftButton, {}, recent.visualItemRect(recent.item(0)).center());
        studio.user.waitForJobs();
        QCOMPARE(studio.window.document().site()->checksum(), site_->checksum());
        QTRY_COMPARE(studio.window.map().width(), 865);
    }

    void theDemoIsMadeOnceAndPlays() {
        test::Studio studio;
        studio.user.click("demoButton");
        QTRY_VERIFY_WITH_TIMEOUT(!studio.window.jobs().busy(), 400'000);
        QCOMPARE(studio.user.takeErrors(), "");
        QCOMPARE(studio.window.page(), Page::Review);
        QVERIFY(studio.review().playback().playing());
        VERIFY_BELOW(studio.review().run()->evaluation->ate.median, 1.0);
        VERIFY_CONTAINS(studio.notices(), "A simulated drive of");
        studio.user.screenshot("demo");

        test::Studio later;
        later.user.click("demoButton");
        later.user.waitForJobs();
        QCOMPARE(later.review().run()->run.path(), studio.review().run()->run.path());
        QCOMPARE(later.window.document().site()->checksum(), studio.window.document().site()->checksum());
        QCOMPARE(later.notices(), "");
    }

    void readsOutThePlaceUnderThePointer() {
        test::Studio studio;
        studio.open({site_->path()});
        MapView& map = studio.window.map();
        const QPoint pixel = map.rect().center();
        QTest::mouseMove(studio.window.windowHandle(), map.mapTo(&studio.window, pixel));
        const Vec2 place = map.transform().toMap(pixel);
        const std::string readout = studio.user.textOf("readout").toStdString();
        VERIFY_CONTAINS(readout, fmt::format("E {:.1f}  N {:.1f}  (EPSG:32630)", place.x(), place.y()));
        VERIFY_CONTAINS(readout, fmt::format("{:.6f}°", site_->crs().toLatLon(place)->latitude));
        const float height = site_->layer(kGroundLayer)->read(site_->bounds()).nearest(place);
        VERIFY_CONTAINS(readout, fmt::format("height {:.1f} m", height));
    }

    void switchesLayersAndMeasures() {
        test::Studio studio;
        studio.open({site_->path()});
        studio.user.press(Qt::Key_2, Qt::ControlModifier);
        const QImage before = studio.mapPicture();
        QMenu* menu = studio.window.findChild<QAction*>("layers")->menu();
        menu->popup(studio.window.mapToGlobal(QPoint(900, 60)));
        studio.user.click("show-contours");
        menu->close();
        QVERIFY(studio.mapPicture() != before);
        QVERIFY(studio.window.map().base().legend().at(0).label.startsWith("Contours, every"));

        studio.user.click("measureTool");
        QVERIFY(studio.window.map().measuring());
        studio.user.clickMap(site_->bounds().centre());
        studio.user.clickMap(site_->bounds().centre() + Vec2(30.0, 40.0));
        studio.user.screenshot("measure");
        studio.user.press(Qt::Key_Escape);
        QVERIFY(!studio.user.find<QToolButton>("measureTool").isChecked());
    }

    void showsMissingCoverageAsMissing() {
        SiteEditor editor = SiteEditor::create(scratch_ / "half.cairn", site_->crs(), site_->bounds());
        Raster ground = site_->layer(kGroundLayer)->read(site_->bounds());
        std::fill(ground.values.begin(), ground.values.begin() + std::ssize(ground.values) / 3, std::nanf(""));
        editor.putLayer({kGroundLayer, {"height"}}, ground);
        test::Studio studio;
        studio.open({editor.commit().path()});
        studio.user.press(Qt::Key_2, Qt::ControlModifier);
        studio.mapPicture();
        QVERIFY(legendHas(studio.window.map(), "No map data"));
        studio.user.screenshot("missing-coverage");
        studio.open({site_->path()});
        studio.mapPicture();
        QVERIFY(!legendHas(studio.window.map(), "No map data"));
    }

    void explainsUnreadableTilesAndTriesAgain() {
        fs::copy(site_->path(), scratch_ / "damaged.cairn", fs::copy_options::recursive);
        fs::path image;
        for (const auto& entry : fs::recursive_directory_iterator(scratch_ / "damaged.cairn")) {
            if (entry.path().filename().string().starts_with("image") && entry.path().extension() == ".tif")
                image = entry;
        }
        const std::string whole = readFile(image);
        writeFile(image, whole.substr(0, 3000) + std::string(whole.size() - 3000, 'x'));
        test::Studio studio;
        studio.open({scratch_ / "damaged.cairn"});
        studio.mapPicture();
        VERIFY_CONTAINS(studio.notices(), "Part of the map could not be read");
        studio.user.screenshot("unreadable-tiles");

        writeFile(image, whole);
        studio.user.click("remedy");
        studio.user.waitForJobs();
        studio.mapPicture();
        QCOMPARE(studio.window.map().base().failure(), QString());
    }

    void showsAPackedSiteInEveryViewWithItsSourcesGone() {
        const Site original = test::buildSmallSite(scratch_ / "far");
        packSite(original, scratch_ / "field.cairnpack");
        test::Studio studio;
        const auto pictures = [&] {
            QList<QImage> all;
            for (const Qt::Key key : {Qt::Key_2, Qt::Key_3}) {
                studio.user.press(key, Qt::ControlModifier);
                all << studio.mapPicture();
            }
            return all;
        };
        studio.open({original.path()});
        const QList<QImage> before = pictures();
        fs::remove_all(scratch_ / "far");
        studio.open({scratch_ / "field.cairnpack"});
        QCOMPARE(studio.window.windowTitle(), "field.cairnpack – Cairn");
        QVERIFY(pictures() == before);
        studio.user.press(Qt::Key_1, Qt::ControlModifier);
        QVERIFY(studio.mapPicture().pixel(studio.window.map().rect().center()) != before[0].pixel(1, 1));
        QCOMPARE(studio.window.map().base().failure(), QString());
    }

    void namesWhatItCannotOpenInPlainText() {
        test::Studio studio;
        studio.open({site_->path()});
        fs::create_directory(scratch_ / "<b>bold.cairn");
        studio.user.drop({scratch_ / "<b>bold.cairn"});
        studio.user.waitUntil("it is refused", [&] { return !studio.notices().empty(); });
        VERIFY_CONTAINS(studio.notices(), "<b>bold.cairn");
        QCOMPARE(studio.user.find("notices").findChild<QLabel*>()->textFormat(), Qt::PlainText);
        QCOMPARE(studio.window.document().site()->checksum(), site_->checksum());
    }

    void asksBeforeQuittingDuringWorkAndCancelsIt() {
        test::Studio studio;
        bool cancelled = false;
        const auto endless = [](const Progress& progress) {
            for (;; QThread::msleep(5)) progress.step("waiting", 0.4);
        };
        studio.window.jobs().run(
            "Working", this, endless, [] {}, [&](const QString& error) { cancelled = error.isEmpty(); });
        studio.user.answer([&] { studio.user.press(Qt::Key_Q, Qt::ControlModifier); },
                           [](QWidget& dialog) { QTest::keyClick(&dialog, Qt::Key_Escape); });
        QVERIFY(studio.window.isVisible());
        studio.user.screenshot("job");
        studio.user.click("cancelJob");
        studio.user.waitForJobs();
        QVERIFY(cancelled);
    }

    void programRefusesBadUsageWithoutADisplay() {
        const auto run = [](const QStringList& arguments) {
            QProcess process;
            process.setEnvironment({"LANG=C.UTF-8", "XDG_RUNTIME_DIR=" + QDir::tempPath()});
            process.start(toQt(test::cairnProgram().replace_filename("cairn-studio")), arguments);
            process.waitForFinished(120'000);
            return std::to_string(process.exitCode()) + process.readAllStandardOutput().toStdString() +
                   process.readAllStandardError().toStdString();
        };
        QVERIFY(run({"--help"}).starts_with("0Usage"));
        QVERIFY(run({"--nonsense"}).starts_with("2"));
        VERIFY_CONTAINS(run({}), "there is no display");
    }

private:
    test::Scratch scratch_;
    std::optional<Site> site_;
};

CAIRN_TEST(ShellTest)

}  // namespace cairn::ui

#include "shell_test.moc"
