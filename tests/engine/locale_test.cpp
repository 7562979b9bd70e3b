#include "engine/base/files.hpp"
#include "engine/eval/export.hpp"
#include "engine/eval/report.hpp"
#include "engine/run/localize.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/pack.hpp"
#include "tests/support/german_locale.hpp"

using namespace cairn;
namespace fs = std::filesystem;

namespace {

using Files = std::map<std::string, std::string>;

const std::string kAwkwardName = "Gelände süd, 50% (Öl & Café) #2";

/// The folder's own name is taken out of the files that record it.
Files contentsOf(const fs::path& folder, const std::vector<std::string>& names) {
    Files files;
    for (const std::string& name : names)
        files[name] = QByteArray::fromStdString(readFile(folder / name)).replace(folder.c_str(), "").toStdString();
    return files;
}

/// As a program that embeds the engine and has adopted its user's locale.
Files missionInProcess(const fs::path& folder) {
    const Country country = makeCountry({.size = 150.0, .imageCell = 1.0});
    packSite(buildCountrySite(country, folder / "maps", folder / "site.cairn"), folder / "packed.cairn");
    SimulatedDrive(country.world, {.length = 30.0, .mishaps = false}).save(folder / "drive");
    LocalizeOptions options;
    options.site = folder / "packed.cairn";
    options.log = folder / "drive/log.mcap";
    options.vehicle = folder / "drive/vehicle.yaml";
    options.truth = folder / "drive/truth.csv";
    options.output = folder / "run";
    options.map.files = {folder / "seen.las", folder / "seen.ply"};
    localizeLog(options);
    writeReport({folder / "run", folder / "report.html"});
    for (const char* name : {"a.csv", "a.tum", "a.gpx", "a.kml", "a.geojson"})
        exportTrack(readTrack(folder / "run"), folder / name);
    exportTrack(readTrack(folder / "a.gpx"), folder / "b.csv");
    return contentsOf(folder, {"site.cairn/site.json", "drive/log.mcap", "drive/vehicle.yaml", "drive/truth.csv",
                               "run/track.csv", "run/summary.json", "report.html", "seen.ply", "a.csv", "a.tum",
                               "a.gpx", "a.kml", "a.geojson", "b.csv"});
}

/// On the files that missionInProcess() left.
Files missionByCommands(const fs::path& folder) {
    const auto run = [](const std::vector<std::string>& words) {
        const test::Outcome outcome = test::runCairn(words);
        return outcome.status == 0 ? outcome.out : throw std::runtime_error(outcome.err);
    };
    run({"map", "build", "--cloud", folder / "seen.las", "--dem-cell", "0.75", "-o", folder / "cloud.cairn"});
    run({"map", "build", "--dem", folder / "maps/dem.tif", "-o", folder / "dem.cairn"});
    run({"localize", folder / "dem.cairn", folder / "drive/log.mcap", "--vehicle", folder / "drive/vehicle.yaml", "-o",
         folder / "again"});
    Files files = contentsOf(folder, {"again/track.csv", "dem.cairn/site.json"});
    files["cloud"] = Site::open(folder / "cloud.cairn").checksum();
    files["scores"] = run({"eval", folder / "again", folder / "drive/truth.csv"});
    return files;
}

std::string differing(const Files& one, const Files& other) {
    std::string names;
    for (const auto& [name, content] : one)
        if (content.empty() || content != other.at(name)) names += name + ' ';
    return names;
}

}  // namespace

class LocaleTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

private Q_SLOTS:
    void germanAndAnAwkwardPathChangeNoResult() {
        const Files plain = missionInProcess(scratch_ / "plain");
        const Files plainByCommands = missionByCommands(scratch_ / "plain");
        const test::GermanLocale german;
        QCOMPARE(std::to_string(1.5), "1,500000");
        QCOMPARE(differing(plain, missionInProcess(scratch_ / kAwkwardName)).c_str(), "");
        QCOMPARE(differing(plainByCommands, missionByCommands(scratch_ / kAwkwardName)).c_str(), "");
    }
};

CAIRN_TEST(LocaleTest)
#include "locale_test.moc"
