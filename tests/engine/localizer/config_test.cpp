#include <nlohmann/json.hpp>

#include "engine/localizer/config_text.hpp"
#include "engine/run/summary.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

Config withEveryFieldChanged() {
    Config config;
    for (const ConfigField& field : fieldsOf(config))
        std::visit(
            [&]<typename Value>(Value* value) {
                if constexpr (std::is_same_v<Value, bool>)
                    *value = !*value;
                else
                    *value = static_cast<Value>(std::lerp(static_cast<double>(*value), field.about.most, 1.0 / 3.0));
            },
            field.value);
    return config;
}

}  // namespace

class ConfigTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;

private Q_SLOTS:
    void everyFieldSurvivesItsFileAndARun() {
        const Config changed = withEveryFieldChanged();
        const nlohmann::ordered_json defaults = toJson(Config{});
        const nlohmann::ordered_json expected = toJson(changed);
        for (const auto& field : defaults.items())
            QVERIFY2(field.value() != expected.at(field.key()), field.key().c_str());

        Config read;
        applyConfigFile(read, scratch_.write("all.yaml", toYaml(changed)));
        QCOMPARE(toJson(read).dump(), expected.dump());

        RunSummary summary;
        summary.settings.config = changed;
        writeRunSummary(scratch_ / "", summary);
        QCOMPARE(toJson(readRunSummary(scratch_ / "").settings.config).dump(), expected.dump());
    }

    void whatTheProgramPrintsIsReadAgainAndAnAssignmentWins() {
        const std::string printed = test::runCairn({"config", "--set", "terrain.rivals=3"}).out;
        const test::Outcome again =
            test::runCairn({"config", "--set", "motion.along_noise=0.2", "--set", "Terrain.Enhanced_Motion = off",
                            "--config", scratch_.write("printed.yaml", printed)});
        QCOMPARE(again.status, 0);
        for (const char* line : {"  rivals: 3\n", "  along_noise: 0.2\n", "  enhanced_motion: false\n", "contact:\n"})
            VERIFY_CONTAINS(again.out, line);
    }

    void aFileOfCommentsOrAnEmptySectionChangesNothing() {
        for (const char* text : {"# nothing yet\n", "motion:\n  # along_noise: 0.1\n"}) {
            Config config;
            applyConfigFile(config, scratch_.write("empty.yaml", text));
            QCOMPARE(toJson(config).dump(), toJson(Config{}).dump());
        }
    }

    void anUnknownKeyOrImpossibleValueIsRefusedByName() {
        Config config;
        for (const auto& [assignment, complaint] : std::initializer_list<std::pair<const char*, const char*>>{
                 {"motion.along_nois=1", "did you mean motion.along_noise"},
                 {"motion.along_noise=-1", "motion.along_noise: '-1' is out of range"},
                 {"motion.along_noise=nan", "out of range"},
                 {"motion.along_noise=0,1", "is not a number"},
                 {"terrain.rivals=2.5", "is not a whole number"},
                 {"terrain.enhanced_motion=maybe", "give true or false"},
                 {"slope.misfit", "has no value"}}) {
            const std::string text = assignment;
            VERIFY_CONTAINS(test::errorOf([&] { applyAssignment(config, text); }), complaint);
        }
        const auto errorIn = [&](const std::string& text) {
            return test::errorOf([&] { applyConfigFile(config, scratch_.write("bad.yaml", text)); });
        };
        for (const char* part : {"bad.yaml, line 2", "timeout", "0.1 to 60 s"})
            VERIFY_CONTAINS(errorIn("gnss:\n  timeout: 0\n"), part);
        VERIFY_CONTAINS(errorIn("gnss:\n  timeuot: 1\n"), "timeuot");
        VERIFY_CONTAINS(errorIn("gps:\n  timeout: 1\n"), "gps");
    }
};

CAIRN_TEST(ConfigTest)
#include "config_test.moc"
