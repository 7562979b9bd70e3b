#include <QAbstractItemModelTester>
#include <QComboBox>
#include <QDoubleSpinBox>
#include <QLabel>
#include <QMenu>
#include <QSlider>
#include <QTableWidget>
#include <future>

#include <fmt/format.h>

#include "engine/io/vehicle_file.hpp"
#include "engine/link/onboard/onboard.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/align.hpp"
#include "engine/site/pack.hpp"
#include "engine/site/route.hpp"
#include "tests/widgets/prepare_driver.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/plots/plot.hpp"
#include "widgets/shell/main_window.hpp"

namespace cairn::test {

namespace fs = std::filesystem;

class PrepareTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase() {
        const Site site = buildCountrySite(makeCountry({.size = 300.0}), shared_ / "maps", shared_ / "demo.cairn");
        centre_ = site.bounds().centre();
        SimulationOptions survey;
        survey.site = site.path();
        survey.output = shared_ / "survey";
        survey.drive.length = 300.0;
        simulate(survey, {});
    }

    void init() {
        scratch_ = std::make_unique<Scratch>();
        window_ = std::make_unique<ui::MainWindow>();
        user_ = std::make_unique<User>(*window_);
        window_->resize(1366, 700);  // what a 1366 x 768 desktop leaves
        window_->show();
        window_->goTo(ui::Page::Prepare);
        QVERIFY(QTest::qWaitForWindowExposed(window_.get()));
        for (const char* name : {"sources", "controlPoints", "sensors"}) {
            new QAbstractItemModelTester(window_->findChild<QTableView*>(name)->model(), window_.get());
        }
    }

    void cleanup() {
        const QSize size = window_->size();
        user_.reset();
        window_.reset();
        QCOMPARE(size, QSize(1366, 700));
    }

    void stepsSayWhatTheyWaitFor() { VERIFY_DONE(checkStates()); }
    void asksAboutAnAmbiguousFile() { VERIFY_DONE(checkAmbiguousFile()); }
    void cropsAndRebuildsOnlyWithConsent() { VERIFY_DONE(checkCropAndRebuild()); }
    void nudgesWithUndoAndRedo() { VERIFY_DONE(checkNudge()); }
    void fitsControlPoints() { VERIFY_DONE(checkControlPoints()); }
    void alignsAutomatically() { VERIFY_DONE(checkAutomaticAlignment()); }
    void meshesAndExports() { VERIFY_DONE(checkMesh()); }
    void editsAVehicle() { VERIFY_DONE(checkVehicleForm()); }
    void calibratesAndTrains() { VERIFY_DONE(checkTraining()); }
    void plansAndRehearses() { VERIFY_DONE(checkPlan()); }
    void packsTheSiteOrACorridor() { VERIFY_DONE(checkPack()); }
    void sendsTheSiteToAVehicle() { VERIFY_DONE(checkSend()); }

private:
    const Site& site() const { return window_->document().site().value(); }
    Vec3 imageOffset() const { return Site::open(site().path()).layer(kImageLayer)->info().offset; }
    double pixel() const { return window_->map().transform().metresPerPixel; }
    fs::path nominalVehicle() const { return shared_ / "survey/vehicle.yaml"; }

    void openSite() {
        fs::copy(shared_ / "demo.cairn", *scratch_ / "demo.cairn", fs::copy_options::recursive);
        window_->document().setSite(Site::open(*scratch_ / "demo.cairn"));
    }

    void openSiteAndVehicle() {
        openSite();
        window_->document().setVehicle(readVehicle(nominalVehicle()), nominalVehicle());
    }

    void checkStates() {
        QCOMPARE(stateOfStep(*user_, "import"), "Add files");
        QCOMPARE(stateOfStep(*user_, "train"), "Needs a site");
        user_->screenshot("prepare-empty");
        user_->press(Qt::Key_5, Qt::AltModifier);
        QVERIFY(!user_->find("train").isEnabled());
        openSite();
        QCOMPARE(stateOfStep(*user_, "import"), "300 m × 300 m");
        QCOMPARE(stateOfStep(*user_, "train"), "Needs a vehicle");
        user_->drop({nominalVehicle()});
        user_->waitUntil("the vehicle is open", [&] { return stateOfStep(*user_, "train") == "Optional"; });
        QVERIFY(window_->unsavedWork().empty());
    }

    void checkAmbiguousFile() {
        std::string grid = "ncols 40\nnrows 40\nxllcorner 500000\nyllcorner 5000000\ncellsize 2\n";
        for (int cell = 0; cell < 1600; ++cell) grid += std::to_string(300 + cell % 40 + cell / 80) + ".5 ";
        user_->drop({scratch_->write("<b>hill.asc", grid)});
        user_->waitUntil("it asks", [&] { return stateOfStep(*user_, "import") == "Has a question"; });
        VERIFY_CONTAINS(user_->textOf("sizeEstimate").toStdString(), "<b>hill.asc");
        QCOMPARE(user_->find<QLabel>("sizeEstimate").textFormat(), Qt::PlainText);
        QVERIFY(!user_->find("buildSite").isEnabled());
        user_->screenshot("prepare-question");

        user_->type("sourceCrs", "nonsense");
        user_->waitUntil("it objects", [&] { return user_->textOf("sourceQuestions").contains("nonsense"); });
        user_->type("sourceCrs", "EPSG:32632");
        user_->type("sourceHeightUnit", "ft");
        user_->type("siteFolder", ui::toQt(*scratch_ / "new/hill.cairn"));
        QVERIFY(!window_->unsavedWork().empty());
        user_->click("buildSite");
        user_->waitForJobs();
        QCOMPARE(site().crs().name(), "EPSG:32632");
        const Vec2 firstCell(500'001.0, 5'000'079.0);
        VERIFY_NEAR(site().layer(kGroundLayer)->read(site().bounds()).nearest(firstCell), 300.5 * 0.3048, 0.01);
        QVERIFY(window_->unsavedWork().empty());

        // A later sitting has only the site to tell it those answers.
        const Site built = site();
        user_.reset();
        window_ = std::make_unique<ui::MainWindow>();
        user_ = std::make_unique<User>(*window_);
        window_->resize(1366, 700);
        window_->show();
        window_->goTo(ui::Page::Prepare);
        window_->document().setSite(Site::open(built.path()));
        user_->click("reviseSite");
        user_->waitUntil("the size is known", [&] { return user_->textOf("sizeEstimate").contains("on disk"); });
        user_->clickAndConfirm("buildSite");
        user_->waitForJobs();
        QCOMPARE(stateOfStep(*user_, "import"), "80.0 m × 80.0 m");
        QCOMPARE(site().checksum(), built.checksum());
    }

    void checkCropAndRebuild() {
        importSite(*user_, {shared_ / "maps/image.tif", shared_ / "maps/dem.tif"}, *scratch_ / "demo.cairn");
        QVERIFY(!site().layer(kSurfaceLayer));

        user_->drop({shared_ / "maps/dsm.tif"});
        user_->waitUntil("the size is known", [&] { return user_->textOf("sizeEstimate").contains("on disk"); });
        user_->click("drawCrop");
        user_->dragMap(centre_ - Vec2(100.0, 60.0), centre_ + Vec2(100.0, 60.0));
        const double tolerance = 2.0 * pixel() + 2.0;
        user_->clickAndConfirm("buildSite", false);
        user_->screenshot("prepare-crop");
        VERIFY_NEAR(Site::open(site().path()).bounds().width(), 300.0, 1.0);
        user_->clickAndConfirm("buildSite");
        user_->waitForJobs();
        QVERIFY(site().layer(kSurfaceLayer));
        VERIFY_NEAR(site().bounds().width(), 200.0, tolerance);
        VERIFY_NEAR(site().bounds().height(), 120.0, tolerance);
    }

    void checkNudge() {
        openSite();
        user_->click("alignStepTab");
        user_->choose("alignMethods", "Nudge");
        user_->dragMap(centre_, centre_ + Vec2(60.0, 0.0));
        QVERIFY2(user_->find<QSlider>("compareAmount").value() > 520, "a drag on the edge swipes");
        user_->dragMap(centre_ - Vec2(80.0, 0.0), centre_ - Vec2(60.0, 0.0));
        VERIFY_NEAR(user_->find<QDoubleSpinBox>("shiftEast").value(), 20.0, 1.5 * pixel());
        user_->click("discardAlignment");

        user_->type("shiftEast", "3");
        user_->clickMap(centre_ - Vec2(80.0, 0.0));
        user_->press(Qt::Key_Up, Qt::ShiftModifier);
        QCOMPARE(stateOfStep(*user_, "align"), "Not applied");
        QVERIFY(imageOffset().isZero());
        user_->screenshot("prepare-nudge");
        user_->click("applyAlignment");
        user_->waitForJobs();
        QCOMPARE(imageOffset(), Vec3(3.0, 0.5, 0.0));

        window_->map().setFocus();
        user_->press(Qt::Key_Z, Qt::ControlModifier);
        user_->waitForJobs();
        QVERIFY(imageOffset().isZero());
        user_->press(Qt::Key_Z, Qt::ControlModifier | Qt::ShiftModifier);
        user_->waitForJobs();
        QCOMPARE(imageOffset(), Vec3(3.0, 0.5, 0.0));

        window_->document().undoStack().clear();  // as after the site is opened anew
        user_->clickAndConfirm("takeBackAlignment");
        user_->waitForJobs();
        QVERIFY(imageOffset().isZero());
    }

    void checkControlPoints() {
        openSite();
        user_->click("alignStepTab");
        user_->choose("alignMethods", "Points");
        const Vec2 shift(14.0, -9.0);
        for (const Vec2& place : {Vec2(-90.0, 70.0), Vec2(80.0, 60.0), Vec2(10.0, -80.0)}) {
            user_->clickMap(centre_ + place);
            user_->clickMap(centre_ + place + shift);
        }
        user_->clickMap(centre_);
        user_->clickMap(centre_ + shift + Vec2(40.0, 0.0));
        const QAbstractItemModel& pairs = *user_->find<QTableView>("controlPoints").model();
        const double tolerance = 1.5 * pixel();
        VERIFY_NEAR(pairs.index(3, 4).data().toDouble(), 30.0, tolerance);
        user_->screenshot("prepare-points");
        user_->press(Qt::Key_Z, Qt::ControlModifier);
        QCOMPARE(pairs.rowCount(), 3);
        user_->click("applyAlignment");
        user_->waitForJobs();
        VERIFY_BELOW((imageOffset().head<2>() - shift).norm(), tolerance);
        QCOMPARE(pairs.rowCount(), 0);
    }

    void checkAutomaticAlignment() {
        openSite();
        window_->document().setSite(shiftLayers(site().path(), {kImageLayer}, {6.0, -4.0, 0.0}));
        alignImagery(*user_, shared_ / "maps/image.tif");
        VERIFY_BELOW(imageOffset().norm(), 0.3);
    }

    void checkMesh() {
        openSite();
        meshAndView(*user_);
        user_->clickAndPick("exportMesh", {*scratch_ / "terrain"});
        user_->waitForJobs();
        QVERIFY(fs::file_size(*scratch_ / "terrain.glb") > 10'000);

        user_->click("alignStepTab");
        QVERIFY(window_->map().isVisible());
        user_->type("shiftEast", "1");
        user_->click("applyAlignment");
        user_->waitForJobs();
        QVERIFY2(!window_->document().mesh(), "a mesh does not outlive the alignment that it shows");
    }

    void checkVehicleForm() {
        user_->click("vehicleStepTab");
        user_->type("vehicleName", "<i>mule");
        user_->click("saveVehicle");
        QVERIFY2(user_->textOf("vehicleState").startsWith("The form"), "an incomplete form says what it lacks");
        QVERIFY(!window_->unsavedWork().empty());
        user_->type("wheelRadius", "0.25");
        user_->type("wheelTrack", "0.9");
        user_->type("wheelBase", "0.7");
        user_->type("wheelTopic", "/joints");
        user_->type("leftJoints", "front_left, rear_left");
        user_->type("rightJoints", "front_right, rear_right");

        auto& sensors = user_->find<QTableView>("sensors");
        user_->find("addSensor").findChild<QMenu*>()->actions().front()->trigger();
        QTest::keyClicks(sensors.indexWidget(sensors.currentIndex()), "/imu");
        QTest::keyClick(sensors.indexWidget(sensors.currentIndex()), Qt::Key_Return);
        user_->waitUntil("the topic is taken", [&] { return sensors.currentIndex().data() == "/imu"; });
        QVERIFY(sensors.model()->setData(sensors.model()->index(0, 7), 90.0));
        user_->clickAndPick("saveVehicle", {*scratch_ / "mule.yaml"});

        const Vehicle saved = readVehicle(*scratch_ / "mule.yaml");
        QCOMPARE(stateOfStep(*user_, "vehicle"), "<i>mule");
        QCOMPARE(saved.wheels.track, 0.9);
        QCOMPARE(saved.wheelSensor.left.at(1), "rear_left");
        VERIFY_NEAR(rpyFromRotation(saved.imus.at(0).T_body_sensor.linear()).z(), kPi / 2.0, 1e-6);
        QVERIFY(window_->unsavedWork().empty());
    }

    void checkTraining() {
        openSite();
        calibrateVehicle(*user_, nominalVehicle(), shared_ / "survey/log.mcap", *scratch_ / "calibrated.yaml");
        QVERIFY(readVehicle(*scratch_ / "calibrated.yaml").wheels.effectiveTrack.has_value());
        trainOn(*user_, shared_ / "survey/log.mcap");
        QVERIFY(site().layer(learnedName(window_->document().vehicle()->name, "slope")));
        QCOMPARE(user_->find<QTableWidget>("kernels").rowCount(), 3);

        const auto mapPicture = [&] {
            user_->waitUntil("the map has loaded",
                             [&] { return !window_->map().grab().isNull() && !window_->map().loading(); });
            return window_->map().grab().toImage();
        };
        const QImage slope = mapPicture();
        user_->choose("trainingView", "Uncertainty");
        QVERIFY(mapPicture() != slope);
        user_->screenshot("prepare-train-uncertainty");

        const std::string checksum = site().checksum();
        user_->clickAndConfirm("train", false);
        user_->waitForJobs();
        QCOMPARE(site().checksum(), checksum);
    }

    void checkPlan() {
        openSiteAndVehicle();
        user_->click("planStepTab");
        user_->click("predictError");
        user_->waitForJobs();
        QVERIFY(user_->find<QComboBox>("errorBand").count() > 2);

        user_->click("drawRoute");
        for (const Vec2& place : {Vec2(-70.0, -40.0), Vec2(-10.0, -40.0), Vec2(30.0, 0.0), Vec2(90.0, 90.0)}) {
            user_->clickMap(centre_ + place);
        }
        user_->press(Qt::Key_Backspace);
        user_->press(Qt::Key_Return);
        user_->dragMap(centre_ + Vec2(30.0, 0.0), centre_ + Vec2(50.0, 40.0));
        user_->waitUntil("the route is scored", [&] { return user_->textOf("routeFacts").contains("Expect"); });
        const auto& profile = user_->find<ui::Plot>("routeProfile");
        VERIFY_NEAR(profile.series().at(0).points.back().x(), 160.0, 6.0);
        QCOMPARE(window_->unsavedWork(), QStringList{"The route has not been saved."});
        user_->clickAndPick("saveRoute", {*scratch_ / "route.csv"});
        user_->waitForJobs();
        QCOMPARE(readRoute(*scratch_ / "route.csv", site().crs()).size(), 3U);
        QVERIFY(window_->unsavedWork().empty());

        user_->click("rehearse");
        user_->waitForJobs();
        VERIFY_BELOW(profile.series().at(1).points.back().y(), 3.0);
        user_->screenshot("prepare-plan");
        user_->click("reviewRehearsal");
        user_->waitForJobs();
        QCOMPARE(window_->page(), ui::Page::Review);
    }

    void checkPack() {
        openSiteAndVehicle();
        user_->click("packStepTab");
        user_->clickAndPick("packSite", {*scratch_ / "whole"});
        user_->waitForJobs();
        QCOMPARE(Site::open(*scratch_ / "whole.cairnpack").checksum(), site().checksum());

        user_->click("planStepTab");
        const std::string route =
            fmt::format("x,y\n{0},{2}\n{1},{2}\n", centre_.x() - 50.0, centre_.x() + 50.0, centre_.y());
        user_->clickAndPick("importRoute", {scratch_->write("route.csv", route)});
        user_->waitForJobs();
        user_->click("packStepTab");
        user_->choose("packExtent", "Along");
        user_->type("packMargin", "40");
        user_->clickAndPick("packSite", {*scratch_ / "corridor"});
        user_->waitForJobs();
        user_->screenshot("prepare-pack");
        const Site corridor = Site::open(*scratch_ / "corridor.cairnpack");
        QVERIFY(verifySite(corridor) > 0);
        VERIFY_NEAR(corridor.bounds().height(), 80.0, 4.0);

        user_->click("alignStepTab");
        user_->type("shiftEast", "1");
        user_->click("applyAlignment");
        user_->waitForJobs();
        QCOMPARE(stateOfStep(*user_, "pack"), "Out of date");

        window_->document().setSite(corridor);
        QCOMPARE(stateOfStep(*user_, "align"), "Site is packed");
        user_->click("importStepTab");
        user_->clickAndPick("unpackSite", {*scratch_ / "unpacked"});
        user_->waitForJobs();
        QCOMPARE(stateOfStep(*user_, "align"), "Optional");
    }

    void checkSend() {
        openSite();
        std::promise<std::string> url;
        OnboardOptions options;
        options.site = shared_ / "demo.cairn";
        options.vehicle = nominalVehicle();
        options.output = *scratch_ / "run";
        options.log = shared_ / "survey/log.mcap";
        options.stay = true;
        options.listen = "127.0.0.1:0";
        options.onListening = [&url](const std::string& listening) { url.set_value(listening); };
        const std::jthread vehicle([&options](const std::stop_token& stop) {
            if (const std::string error = errorOf([&] { runOnboard(options, {{}, {}, stop}); }); !error.empty()) {
                qWarning("%s", error.c_str());
            }
        });
        auto listening = url.get_future();
        QVERIFY(listening.wait_for(std::chrono::minutes(2)) == std::future_status::ready);

        user_->click("packStepTab");
        user_->type("sendAddress", ui::toQt(listening.get()));
        user_->clickAndConfirm("sendSite");
        user_->waitForJobs();
        QCOMPARE(stateOfStep(*user_, "pack"), "Sent");
        VERIFY_CONTAINS(user_->textOf("packOutcome").toStdString(), readVehicle(nominalVehicle()).name);
    }

    Scratch shared_;
    Vec2 centre_;
    std::unique_ptr<Scratch> scratch_;
    std::unique_ptr<ui::MainWindow> window_;
    std::unique_ptr<User> user_;
};

CAIRN_TEST(PrepareTest)

}  // namespace cairn::test

#include "prepare_test.moc"
