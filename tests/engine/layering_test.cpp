#include <QProcess>
#include <QRegularExpression>
#include <QSet>
#include <fstream>

#include "engine/base/files.hpp"
#include "tests/support/test.hpp"

namespace fs = std::filesystem;

namespace {

const std::vector<std::string> kOrder{
    "base", "geo",     "sensors",   "io",      "site", "registration", "motion", "calibration", "observe", "integrity",
    "cues", "terrain", "localizer", "mapping", "run",  "training",     "eval",   "sim",         "link"};

/// The first, second... folder of a path from the project's root; empty where the path has fewer.
std::string folderOf(const fs::path& file, int depth) {
    const fs::path folder = file.parent_path();
    return std::distance(folder.begin(), folder.end()) > depth ? std::next(folder.begin(), depth)->string() : "";
}

/// One line for each include under `folder` that `forbidden(file, included)` objects to.
std::string breaches(const std::string& folder,
                     const std::function<bool(const fs::path&, const fs::path&)>& forbidden) {
    std::string found;
    int includes = 0;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(cairn::test::sourceFolder() / folder)) {
        const fs::path file = entry.path().lexically_relative(cairn::test::sourceFolder());
        if (file.extension() != ".cpp" && file.extension() != ".hpp") continue;
        std::ifstream text(entry.path());
        for (std::string line; std::getline(text, line);) {
            if (!line.starts_with("#include ")) continue;
            ++includes;
            if (forbidden(file, line.substr(10, line.find_first_of("\">", 10) - 10)))
                found += file.string() + ": " + line + '\n';
        }
    }
    return includes > 0 ? found : "no sources under " + folder;
}

}  // namespace

class LayeringTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void anEngineFolderIncludesOnlyThoseBeforeIt() {
        const std::string found = breaches("engine", [](const fs::path& file, const fs::path& included) {
            const auto own = std::ranges::find(kOrder, folderOf(file, 1));
            return own == kOrder.end() ||
                   (folderOf(included, 0) == "engine" && std::ranges::find(kOrder, folderOf(included, 1)) > own);
        });
        QVERIFY2(found.empty(), found.c_str());
    }

    void aCueKnowsNoOtherCue() {
        const std::string found = breaches("engine/cues", [](const fs::path& file, const fs::path& included) {
            return file.stem() != "registry" && folderOf(included, 1) == "cues" && !folderOf(included, 2).empty() &&
                   folderOf(included, 2) != folderOf(file, 2);
        });
        QVERIFY2(found.empty(), found.c_str());
    }

    void aCueIsReachedOnlyThroughTheRegistry() {
        const auto entersACue = [](const fs::path& file, const fs::path& included) {
            return !file.string().starts_with("engine/cues/") && included.string().starts_with("engine/cues/") &&
                   !folderOf(included, 2).empty();
        };
        const std::string found =
            breaches("engine", entersACue) + breaches("app", entersACue) + breaches("widgets", entersACue);
        QVERIFY2(found.empty(), found.c_str());
    }

    void theArchitectureShowsTheStepAsItIs() {
        const std::string page = cairn::readFile(cairn::test::sourceFolder() / "docs/architecture.md");
        const std::size_t begin = page.find("Localizer::StepResult Localizer::step(");
        QVERIFY(begin != std::string::npos);
        const std::string shown = page.substr(begin, page.find("```", begin) - begin);
        QVERIFY(cairn::readFile(cairn::test::sourceFolder() / "engine/localizer/step.cpp").find(shown) !=
                std::string::npos);
    }

    void integrityNeedsNoMapAndNoFilterAndOnlyTheLocaliserASink() {
        const std::string found =
            breaches("engine/integrity",
                     [](const fs::path&, const fs::path& included) {
                         const std::string folder = folderOf(included, 1);
                         return folderOf(included, 0) == "engine" && folder != "base" && folder != "geo" &&
                                folder != "integrity";
                     }) +
            breaches("engine/localizer", [](const fs::path& file, const fs::path& included) {
                return included.stem() == "sink" && file.stem() != "localizer" && file.stem() != "smoother";
            });
        QVERIFY2(found.empty(), found.c_str());
    }

    /// Two types of one name in the engine's one namespace would link without a word, and then misbehave.
    void noTwoHeadersDefineTheSameType() {
        const QRegularExpression definition(R"(^(?:class|struct|enum class) (\w+) (?:final )?[{:])",
                                            QRegularExpression::MultilineOption);
        QSet<QString> names;
        for (const fs::directory_entry& entry :
             fs::recursive_directory_iterator(cairn::test::sourceFolder() / "engine")) {
            if (entry.path().extension() != ".hpp") continue;
            const QString text = QString::fromStdString(cairn::readFile(entry.path()));
            if (!text.contains("\nnamespace cairn {")) continue;
            for (const QRegularExpressionMatch& match : definition.globalMatch(text)) {
                QVERIFY2(!names.contains(match.captured(1)), qPrintable(match.captured(1) + " is defined twice"));
                names.insert(match.captured(1));
            }
        }
        QVERIFY(names.contains("Localizer"));
    }

    void theEngineAndTheCommandLineNeedNoQtAndNoVtk() {
        const auto needsDisplay = [](const fs::path&, const fs::path& included) {
            return included.string().starts_with('Q') || included.string().starts_with("vtk") ||
                   folderOf(included, 0) == "widgets";
        };
        const std::string found = breaches("engine", needsDisplay) + breaches("app/cli", needsDisplay);
        QVERIFY2(found.empty(), found.c_str());

        QProcess ldd;
        ldd.start("ldd", {QString::fromStdString(cairn::test::cairnProgram().string())});
        QVERIFY(ldd.waitForFinished());
        const QByteArray libraries = ldd.readAllStandardOutput();
        QVERIFY(libraries.contains("libgdal"));
        QVERIFY2(!libraries.contains("libQt") && !libraries.contains("libvtk"), libraries.constData());
    }
};

CAIRN_TEST(LayeringTest)
#include "layering_test.moc"
