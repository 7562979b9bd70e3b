#include <QTabWidget>
#include <QTableWidget>

#include "tests/widgets/prepare_driver.hpp"

#include "engine/sim/simulation.hpp"
#include "widgets/common/document.hpp"
#include "widgets/common/text.hpp"
#include "widgets/scene/scene_view.hpp"

namespace cairn::test {
namespace {

namespace fs = std::filesystem;

void expect(bool condition, const std::string& what) {
    if (!condition) throw std::runtime_error("expected that " + what);
}

}  // namespace

void importSite(User& user, const std::vector<fs::path>& files, const fs::path& site) {
    user.click("importStepTab");
    user.clickAndPick("addSources", files);
    user.type("siteFolder", ui::toQt(site));
    user.waitUntil("the size is known", [&] { return user.textOf("sizeEstimate").contains("on disk"); });
    user.screenshot("prepare-import");
    user.click("buildSite");
    user.waitForJobs();
    expect(user.shell().document().site().has_value(), "the site is open");
    user.screenshot("prepare-built");
}

void alignImagery(User& user, const fs::path& reference) {
    user.click("alignStepTab");
    user.choose("movingLayer", "Imagery");
    user.choose("alignMethods", "Automatic");
    user.clickAndPick("matchFile", {reference});
    user.waitForJobs();
    expect(user.textOf("matchVerdict").startsWith("Found"),
           "a match is found: " + user.textOf("matchVerdict").toStdString());
    user.screenshot("prepare-align");
    user.click("applyAlignment");
    user.waitForJobs();
    expect(user.textOf("alignmentHistory").contains("Last: matched"), "the imagery has moved");
}

void meshAndView(User& user) {
    user.click("meshStepTab");
    user.click("makeMesh");
    user.waitForJobs();
    expect(user.textOf("meshFacts").contains("triangles"), "the mesh is described");
    const auto& scene = user.find<ui::SceneView>("scene");
    user.waitUntil("the 3-D view has loaded", [&] { return !scene.loading(); });
    user.screenshot("prepare-mesh");
}

void calibrateVehicle(User& user, const fs::path& nominal, const fs::path& log, const fs::path& calibrated) {
    user.click("vehicleStepTab");
    user.clickAndPick("openVehicle", {nominal});
    user.waitForJobs();
    user.clickAndPick("calibrate", {log});
    user.waitForJobs();
    expect(user.find<QTableWidget>("findings").rowCount() > 0, "the log reveals something");
    user.screenshot("prepare-vehicle");
    user.clickAndPick("saveVehicleAs", {calibrated});
    expect(user.shell().document().vehiclePath() == calibrated && fs::exists(calibrated), "the vehicle is saved");
}

void trainOn(User& user, const fs::path& log) {
    user.click("trainStepTab");
    user.clickAndPick("addLogs", {log});
    user.click("train");
    user.waitForJobs();
    const auto& results = user.find<QTabWidget>("trainResults");
    for (int tab = results.count() - 1; tab >= 0; --tab) {
        user.choose("trainResults", results.tabText(tab));
        user.screenshot("prepare-train-" + results.tabText(tab).section(' ', 0, 0).toLower());
    }
}

QString stateOfStep(const User& user, const QString& step) {
    return user.find(step + "StepTab").accessibleDescription();
}

PreparedMission prepareForest(User& user, const Scratch& scratch) {
    const fs::path files = sharedPath("data/sites/patterson_forest");
    const PreparedMission mission{scratch / "forest.cairn", scratch / "calibrated.yaml", scratch / "survey"};
    importSite(user, {files / "ortho_2009.tif", files / "dtm_2012.tif", files / "dsm_2012.tif"}, mission.site);
    alignImagery(user, files / "ortho_2012.tif");
    meshAndView(user);

    SimulationOptions survey;
    survey.site = mission.site;
    survey.output = mission.survey;
    survey.drive.length = 400.0;
    simulate(survey, {});
    calibrateVehicle(user, mission.survey / "vehicle.yaml", mission.survey / "log.mcap", mission.vehicle);
    trainOn(user, mission.survey / "log.mcap");
    return mission;
}

}  // namespace cairn::test
