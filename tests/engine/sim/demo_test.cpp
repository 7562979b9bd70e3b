#include "engine/sim/demo.hpp"

#include "engine/base/files.hpp"
#include "engine/run/run.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

class DemoTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void theMapsBeatDeadReckoning() {
        const test::Scratch scratch;
        const DemoResult demo = runDemo({.output = scratch / "demo", .size = 200.0}, {});
        VERIFY_BELOW(demo.localised.median, 1.0);
        VERIFY_BELOW(demo.localised.median, demo.deadReckoned.median / 3.0);
        QVERIFY(readFile(demo.picture).starts_with("\x89PNG"));
        QVERIFY(!Run::open(demo.run).reference().empty());
        QVERIFY(std::filesystem::exists(demo.survey / "log.mcap") && std::filesystem::exists(demo.sources / "dem.tif"));
    }

    void aFolderOfSomethingElseIsLeftAlone() {
        const test::Scratch scratch;
        writeFile(scratch / "work/result.png", "precious");
        const test::Outcome outcome = test::runCairn({"demo", "--size", "100", "--no-studio", "-o", scratch / "work"});
        QCOMPARE(outcome.status, 1);
        VERIFY_CONTAINS(outcome.err, "not a demo's folder");
        QCOMPARE(readFile(scratch / "work/result.png"), "precious");
    }
};

CAIRN_TEST(DemoTest)
#include "demo_test.moc"
