#include "engine/base/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include "engine/base/descriptor.hpp"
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

    void onlyWhatADeadWriterLeftIsCleared() {
        const test::Scratch scratch;
        const StagedPath living = StagedPath::folder(scratch / "run", "marker");
        const fs::path dead = scratch.write(".partial-1-5-run", "process 1 lives, but is not the writer");
        const fs::path anothers = scratch.write(".partial-1-5-other", "");
        StagedPath::folder(scratch / "run", "marker");
        QVERIFY(fs::exists(living.path()) && !fs::exists(dead) && fs::exists(anothers));
    }

    void aPipeIsWrittenToAndNeverReplaced() {
        const test::Scratch scratch;
        QCOMPARE(::mkfifo((scratch / "pipe").c_str(), 0600), 0);
        const Descriptor reader(::open((scratch / "pipe").c_str(), O_RDONLY | O_NONBLOCK));
        writeFile(scratch / "pipe", "track");
        std::string heard(5, ' ');
        QVERIFY(::read(reader.get(), heard.data(), heard.size()) == 5 && heard == "track");
        VERIFY_CONTAINS(test::errorOf([&] { StagedPath::file(scratch / "pipe"); }), "is a device or a pipe");
        QVERIFY(fs::is_fifo(scratch / "pipe"));
    }

    void aMissingFileIsNamed() {
        VERIFY_CONTAINS(test::errorOf([] { readFile("nowhere.tif"); }), "nowhere.tif: no such");
    }
};

CAIRN_TEST(FilesTest)
#include "files_test.moc"
