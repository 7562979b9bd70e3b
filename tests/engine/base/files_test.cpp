#include "engine/base/files.hpp"

#include "tests/support/test.hpp"

using namespace cairn;
namespace fs = std::filesystem;

class FilesTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void aStagedFolderReplacesTheOldOneOnlyOnCommit() {
        const test::Scratch scratch;
        writeFile(scratch / "run/marker", "old");
        writeFile(StagedPath::folder(scratch / "run", "marker").path() / "marker", "abandoned");
        QCOMPARE(readFile(scratch / "run/marker"), "old");

        StagedPath staged = StagedPath::folder(scratch / "run/", "marker");
        writeFile(staged.path() / "marker", "new");
        staged.commit();
        QCOMPARE(readFile(scratch / "run/marker"), "new");
    }

    void aFolderOfSomethingElseIsNeverReplaced() {
        const test::Scratch scratch;
        writeFile(scratch / "photos/holiday.jpg", "precious");
        VERIFY_CONTAINS(test::errorOf([&] { StagedPath::folder(scratch / "photos", "site.json"); }), "no site.json");
        QCOMPARE(std::distance(fs::directory_iterator(scratch / ""), {}), 1);
    }

    void aMissingFileIsNamed() {
        VERIFY_CONTAINS(test::errorOf([] { readFile("nowhere.tif"); }), "nowhere.tif: no such");
    }
};

CAIRN_TEST(FilesTest)
#include "files_test.moc"
