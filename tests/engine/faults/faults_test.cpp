// Kills each writing command, and fills its disk, at seeded moments. CAIRN_FAULT_MOMENTS says at how many of them.

#include <fmt/format.h>

#include <QProcess>
#include <algorithm>
#include <array>
#include <cerrno>
#include <map>
#include <numeric>
#include <random>
#include <set>

#include "engine/base/files.hpp"
#include "engine/run/run.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/pack.hpp"
#include "tests/engine/faults/watched_process.hpp"

using namespace cairn;
using namespace cairn::test;
namespace fs = std::filesystem;

namespace {

using Kind = DiskStep::Kind;
using Decide = std::function<int(const DiskStep&)>;
using Tree = std::map<std::string, std::string>;

int proceed(const DiskStep&) {
    return kProceed;
}

Decide killAt(int moment) {
    return [=](const DiskStep& step) { return step.number == moment ? kKill : kProceed; };
}

Decide fullFrom(int moment) {
    return [=](const DiskStep& step) { return step.number >= moment && step.kind != Kind::Remove ? ENOSPC : kProceed; };
}

/// Another program frees some space at once, so an error that is overlooked does not come again.
Decide fullOnlyAt(int moment) {
    return [=](const DiskStep& step) { return step.number == moment ? fullFrom(moment)(step) : kProceed; };
}

std::vector<int> momentsAmong(int steps, const std::string& seed) {
    std::vector<int> moments(static_cast<std::size_t>(steps));
    std::iota(moments.begin(), moments.end(), 1);
    std::seed_seq sequence(seed.begin(), seed.end());
    std::ranges::shuffle(moments, std::mt19937(sequence));
    moments.resize(static_cast<std::size_t>(std::clamp(qEnvironmentVariableIntValue("CAIRN_FAULT_MOMENTS"), 1, steps)));
    return moments;
}

Tree treeOf(const fs::path& folder) {
    Tree tree;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder))
        tree[entry.path().lexically_relative(folder)] = entry.is_directory() ? "" : readFile(entry.path());
    return tree;
}

bool isLeftover(const Tree::value_type& file) {
    return file.first.find(".partial-") != std::string::npos;
}

/// What a reader would find. Of a site that is its manifest, if every file matches it; no reader sees what else lies
/// there.
Tree stateOf(const fs::path& folder) {
    Tree tree = treeOf(folder);
    std::erase_if(tree, isLeftover);
    if (!fs::exists(folder / "site")) return tree;
    std::erase_if(tree,
                  [](const auto& file) { return file.first.starts_with("site/") && file.first != "site/site.json"; });
    tree["site"] = errorOf([&] { verifySite(Site::open(folder / "site")); });
    return tree;
}

/// Files that lie side by side are replaced one after the other.
bool eachIsOldOrNew(const Tree& found, const Tree& before, const Tree& after) {
    const auto holds = [](const Tree& tree, const Tree::value_type& file) {
        return tree.contains(file.first) && tree.at(file.first) == file.second;
    };
    return found.size() >= before.size() && std::ranges::all_of(found, [&](const auto& file) {
               return file.first.find('/') == std::string::npos && (holds(before, file) || holds(after, file));
           });
}

std::string lastLine(const std::string& text) {
    return text.substr(text.rfind('\n', text.size() - 2) + 1);
}

}  // namespace

class FaultsTest : public QObject {
    Q_OBJECT

    /// Commands run in out/, beside their inputs.
    Outcome run(const QString& command, const Decide& decide = proceed) const {
        std::vector<std::string> words;
        for (const QString& word : command.split(' ')) words.push_back(word.toStdString());
        return runWatched(out_, words, decide);
    }

    /// Leaves in out/ only a copy of one of the inputs, under the name that the command writes to.
    void reset(const QString& old) const {
        fs::remove_all(out_);
        fs::create_directory(out_);
        const std::string name = old.toStdString();
        if (name.find('.') != std::string::npos) return writeFile(out_ / name, "old");
        if (!name.empty()) fs::copy(scratch_ / name, out_ / name, fs::copy_options::recursive);
    }

    int countSteps(const QString& command) const {
        int steps = 0;
        const Outcome outcome = run(command, [&](const DiskStep& step) {
            steps = step.number;
            return kProceed;
        });
        if (outcome.status != 0) throw std::runtime_error(outcome.err);
        return steps;
    }

    Scratch scratch_;
    const fs::path out_ = scratch_ / "out";
    QString box_;
    const QString build_ = "map build --dem ../maps/dem.tif --image ../maps/image.tif -o site";
    const QString drive_ = " ../drive/log.mcap --vehicle ../drive/vehicle.yaml";
    const QString onboard_ =
        "onboard ../site --listen 127.0.0.1:0 --rate 0 --cues none --fresh -o vehicle --log" + drive_;

private Q_SLOTS:
    void initTestCase() {
        const Country country = makeCountry({.size = 200.0, .imageCell = 2.0});
        packSite(buildCountrySite(country, scratch_ / "maps", scratch_ / "site"), scratch_ / "site.cairnpack");
        const Vec2 middle = country.world.bounds.centre();
        std::string cloud = "x,y,z\n";
        for (int row = 0; row < 20; ++row)
            for (int column = 0; column < 20; ++column)
                cloud += fmt::format("{},{},{}\n", middle.x() + column, middle.y() + row, (20 * row + column) % 3);
        scratch_.write("cloud.csv", cloud);
        scratch_.write("points.csv", fmt::format("{0},{1},{0},{1}\n{2},{1},{2},{3}\n", middle.x(), middle.y(),
                                                 middle.x() + 50.0, middle.y() + 1.0));
        box_ = QString::fromStdString(
            fmt::format("{},{},{},{}", middle.x(), middle.y(), middle.x() + 40.0, middle.y() + 40.0));
        reset("");
        countSteps("simulate ../site --length 70 --speed 4 --no-mishaps --no-lidar -o ../drive");
        countSteps("simulate ../site --length 20 --speed 4 --no-mishaps -o ../scans");
        countSteps("localize ../site --cues none -o ../run" + drive_);
        countSteps(onboard_);
        fs::rename(out_ / "vehicle", scratch_ / "vehicle");
    }

    void theOutputIsTheOldOneOrTheNewOne_data() {
        QTest::addColumn<QString>("old");
        QTest::addColumn<QString>("command");
        QTest::newRow("build") << "site" << build_;
        QTest::newRow("build-cloud") << ""
                                     << "map build --cloud ../cloud.csv --source-crs EPSG:32630 -o site";
        QTest::newRow("shift") << "site"
                               << "map align site --layer ground --offset 1,2";
        QTest::newRow("warp") << "site"
                              << "map align site --layer image --model similarity --control-points ../points.csv";
        QTest::newRow("crop") << "site"
                              << "map crop site -o site --bounds " + box_;
        QTest::newRow("pack") << "a.cairnpack"
                              << "map pack ../site -o a.cairnpack";
        QTest::newRow("unpack") << ""
                                << "map unpack ../site.cairnpack -o site";
        QTest::newRow("mesh") << "a.obj"
                              << "map mesh ../site --max-error 1 -o a.obj";
        QTest::newRow("localisability")
            << "a.tif"
            << "map localisability ../site --vehicle ../drive/vehicle.yaml --cell 40 -o a.tif";
        QTest::newRow("train") << "site"
                               << "train site --vehicle ../drive/vehicle.yaml --slope-source dem";
        QTest::newRow("calibrate") << "a.yaml"
                                   << "calibrate --no-adaptive -o a.yaml" + drive_;
        QTest::newRow("localize") << "run"
                                  << "localize ../site --cues none --smooth --seed 2 -o run" + drive_;
        QTest::newRow("localize-map") << "a.las"
                                      << "localize ../site ../scans/log.mcap --vehicle ../scans/vehicle.yaml --cues "
                                         "none --map-sigma 9 --map a.las --map a.tif -o ../mapped";
        QTest::newRow("odometry") << "run"
                                  << "odometry -o run" + drive_;
        QTest::newRow("simulate") << "drive"
                                  << "simulate ../site --length 20 --speed 4 --no-lidar -o drive";
        QTest::newRow("export") << "a.gpx"
                                << "export ../run -o a.gpx";
        QTest::newRow("report") << "a.html"
                                << "report ../run -o a.html";
    }

    void theOutputIsTheOldOneOrTheNewOne() {
        QFETCH(const QString, old);
        QFETCH(const QString, command);
        reset(old);
        const Tree before = stateOf(out_);
        const int steps = countSteps(command);
        const Tree after = stateOf(out_);
        const Tree whole = treeOf(out_);
        QVERIFY(before != after);

        const std::array<std::pair<const char*, Decide (*)(int)>, 3> faults{
            {{"full disk from", fullFrom}, {"full disk only at", fullOnlyAt}, {"kill at", killAt}}};
        int tried = 0;
        for (const auto& [fault, make] : faults) {
            for (const int moment : momentsAmong(steps, command.left(12).toStdString() + fault)) {
                reset(old);
                const Outcome outcome = run(command, make(moment));
                const std::string said = fmt::format("{} step {} of {}: {}", fault, moment, steps, outcome.err);
                const Tree found = stateOf(out_);
                ++tried;
                QVERIFY2(found == before || found == after || eachIsOldOrNew(found, before, after), said.c_str());
                QVERIFY2(outcome.status != 0 || found == after, said.c_str());
                if (make != killAt && outcome.status != 0) {
                    const std::string line = lastLine(outcome.err);
                    QVERIFY2(outcome.status == 1 && line.find("free some disk space") != std::string::npos,
                             said.c_str());
                    QVERIFY2(line.find(".partial") == std::string::npos, said.c_str());
                    QVERIFY2(std::ranges::none_of(treeOf(out_), isLeftover), said.c_str());
                }
                if (make != killAt) continue;
                QCOMPARE(run(command).status, 0);
                const Tree again = treeOf(out_);
                QVERIFY2(found == before ? again == whole : std::ranges::none_of(again, isLeftover), said.c_str());
            }
        }
        qInfo("%d faults among %d steps", tried, steps);
    }

    void theVehicleLosesNoEarlierRunAndOutlastsAFullDisk() {
        reset("vehicle");
        const Tree previous = treeOf(out_ / "vehicle");
        const int steps = countSteps(onboard_);
        std::vector<int> moments = momentsAmong(steps, "onboard");
        moments.push_back(6);  // while the previous run is being moved
        for (const int moment : moments) {
            for (const auto make : {killAt, fullFrom}) {
                reset("vehicle");
                const Outcome outcome = run(onboard_, make(moment));
                const std::string said = fmt::format("step {} of {}: {}", moment, steps, outcome.err);
                if (make == fullFrom) VERIFY_CONTAINS(said, "The log has ended");
                if (isRun(out_ / "vehicle")) QCOMPARE(errorOf([&] { Run::open(out_ / "vehicle"); }), "");
                QVERIFY2(outcome.status != 0 || readRunSummary(out_ / "vehicle").complete, said.c_str());

                QCOMPARE(run(onboard_).status, 0);
                QVERIFY2(treeOf(out_ / "vehicle/earlier/1") == previous, said.c_str());
                QVERIFY2(std::ranges::none_of(treeOf(out_), isLeftover), said.c_str());
            }
        }
        qInfo("%zu faults among %d steps", 2 * moments.size(), steps);
    }

    void credentialsAreWholeOrAbsent() {
        reset("");
        for (const int moment : momentsAmong(countSteps("credentials -o keys"), "credentials")) {
            for (const auto make : {killAt, fullFrom}) {
                reset("");
                run("credentials -o keys", make(moment));
                if (!fs::exists(out_ / "keys")) QCOMPARE(run("credentials -o keys").status, 0);
                QCOMPARE(treeOf(out_).size(), 4U);
            }
        }
    }

    void allThatWasWrittenIsFlushedBeforeItTakesItsPlace() {
        for (const QString& command :
             {build_, "odometry -o run" + drive_, QString("map align site --layer ground --offset 1,2")}) {
            reset("site");
            std::set<fs::path> unflushed;
            std::size_t atLastRename = 1;
            Kind last = Kind::Write;
            run(command, [&](const DiskStep& step) {
                if (step.kind == Kind::Write) unflushed.insert(step.file);
                if (step.kind == Kind::Flush) unflushed.erase(step.file);
                if (step.kind == Kind::Rename || step.kind == Kind::Exchange) atLastRename = unflushed.size();
                if (step.kind != Kind::Remove) last = step.kind;
                return kProceed;
            });
            QVERIFY2(atLastRename == 0 && last == Kind::Flush, qPrintable(command));
        }
    }

    void aSiteThatWasMovedAsideIsPutBack() {
        reset("site");
        const Tree before = treeOf(out_);
        int renames = -1000;
        run(build_, [&](const DiskStep& step) {
            if (step.kind == Kind::Exchange) renames = 0;
            if (step.kind == Kind::Rename && ++renames == 2) return kKill;
            return step.kind == Kind::Exchange ? EINVAL : kProceed;  // as NFS answers
        });
        QVERIFY(!fs::exists(out_ / "site"));
        QCOMPARE(run(build_, [](const DiskStep& step) { return step.kind == Kind::Write ? ENOSPC : kProceed; }).status,
                 1);
        QVERIFY(treeOf(out_) == before);
    }

    void aSecondWriterCannotCorruptASite_data() {
        const QString edit = "train site --vehicle ../drive/vehicle.yaml --slope-source dem";
        const QString unpack = "map unpack ../site.cairnpack -o site";
        QTest::addColumn<QString>("first");
        QTest::addColumn<QString>("second");
        QTest::newRow("edit-unpack") << edit << unpack;
        QTest::newRow("edit-edit") << edit << "map align site --layer ground --offset 1,2";
        QTest::newRow("build-edit") << build_ << edit;
        QTest::newRow("build-unpack") << build_ << unpack;
    }

    /// The second runs from start to end while the first is held in mid-write.
    void aSecondWriterCannotCorruptASite() {
        QFETCH(const QString, first);
        QFETCH(const QString, second);
        reset("site");
        for (const int moment : momentsAmong(countSteps(first), QTest::currentDataTag())) {
            reset("site");
            Outcome intruder;
            const Outcome held = run(first, [&](const DiskStep& step) {
                if (step.number == moment) intruder = run(second);
                return kProceed;
            });
            QVERIFY2(held.status == 0, held.err.c_str());
            if (intruder.status != 0) VERIFY_CONTAINS(intruder.err, "is being changed by another program");
            QCOMPARE(stateOf(out_).at("site"), "");
            QVERIFY(std::ranges::none_of(treeOf(out_), isLeftover));
        }
    }

    void resultsThatCannotBePrintedAreAnError() {
        QProcess process;
        process.setStandardOutputFile("/dev/full");
        process.start(cairnProgram().c_str(), {"map", "info", (scratch_ / "site").c_str()});
        QVERIFY(process.waitForFinished(-1));
        QCOMPARE(process.exitCode(), 1);
        VERIFY_CONTAINS(process.readAllStandardError().toStdString(), "standard output: cannot be written");
    }
};

CAIRN_TEST(FaultsTest)
#include "faults_test.moc"
