#include <QAbstractButton>
#include <QComboBox>

#include "engine/base/files.hpp"
#include "engine/run/localize.hpp"
#include "tests/support/german_locale.hpp"
#include "tests/widgets/known_drive.hpp"
#include "tests/widgets/studio.hpp"

namespace cairn::ui {

class StudioLocaleTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    /// The whole locale is German here, as QApplication leaves it, though cairn-studio then resets LC_NUMERIC.
    void germanAndAnAwkwardPathChangeNoResult() {
        const std::filesystem::path folder = scratch_ / "Gelände süd, 50% (Öl & Café) #2";
        const Site site = test::buildSmallSite(folder);
        const Pose2 start = test::simulateDrive(site.path(), folder / "drive", 30.0);
        {
            const test::GermanLocale german;
            QLocale::setDefault(QLocale(QLocale::German));
            VERIFY_DONE(localiseAndExport(site, folder, start));
        }
        LocalizeOptions again = optionsOfRun(run_);
        again.output = scratch_ / "again";
        localizeLog(again);
        QVERIFY(readFile(run_ / "track.csv") == readFile(again.output / "track.csv"));
        const Track exported = readTrack(folder / "Spur é.gpx", site.crs());
        const Track expected = readTrack(again.output);
        QCOMPARE(exported.points.size(), expected.points.size());
        VERIFY_BELOW((exported.points.back().position - expected.points.back().position).norm(), 1e-3);
    }

    void cleanup() { QLocale::setDefault(QLocale::system()); }

private:
    void localiseAndExport(const Site& site, const std::filesystem::path& folder, const Pose2& start) {
        test::Studio studio;
        studio.open({site.path()});
        studio.user.press(Qt::Key_3, Qt::ControlModifier);
        studio.user.answer([&] { studio.user.drop({folder / "drive" / "log.mcap"}); },
                           [](QWidget& dialog) {
                               QTest::keyClick(dialog.findChild<QComboBox*>("start"), Qt::Key_Down);
                               QTest::mouseClick(dialog.findChild<QAbstractButton*>("localize"), Qt::LeftButton);
                           });
        studio.user.dragMap(start.position(), start * Vec2(15.0, 0.0));
        studio.user.waitForJobs();
        run_ = studio.review().run()->run.path();
        VERIFY_CONTAINS(studio.row("scores", 0).toStdString(), ",");
        studio.exportAs(Qt::Key_T, folder / "Spur é.gpx");
    }

    test::Scratch scratch_;
    std::filesystem::path run_;
};

CAIRN_TEST(StudioLocaleTest)

}  // namespace cairn::ui

#include "studio_locale_test.moc"
