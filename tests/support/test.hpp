#pragma once

#include <QTemporaryDir>
#include <QTest>
#include <cmath>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace cairn::test {

bool registerTest(const char* sourceFile, std::function<std::unique_ptr<QObject>()> make);

/// Runs the class of the source file named by the first argument, or every class. Other arguments go to QtTest.
int runRegisteredTests(int argc, char** argv);

std::filesystem::path sourceFolder();
/// A path under the `shared` folder beside the checkout, or under $CAIRN_SHARED.
std::filesystem::path sharedPath(const std::string& relative = "");
std::filesystem::path cairnProgram();

/// A folder that is removed with this object.
class Scratch {
public:
    std::filesystem::path operator/(const std::string& name) const;
    std::filesystem::path write(const std::string& name, const std::string& content) const;

private:
    QTemporaryDir folder_;
};

struct Outcome {
    int status = -1;
    std::string out;
    std::string err;
};
Outcome runCairn(const std::vector<std::string>& arguments);

/// What the exception thrown by `action` says, or nothing when it throws none.
std::string errorOf(const std::function<void()>& action);

}  // namespace cairn::test

#define CAIRN_TEST(Class)                            \
    [[maybe_unused]] static const bool kRegistered = \
        cairn::test::registerTest(__FILE__, [] { return std::make_unique<Class>(); });

/// Real data is not part of the project: without it a test skips, except in CI, where it fails.
#define REQUIRE_SHARED_DATA()                                                           \
    do {                                                                                \
        if (!std::filesystem::exists(cairn::test::sharedPath("data"))) {                \
            if (qEnvironmentVariableIsSet("CI")) QFAIL("CI needs ../shared/data");      \
            QSKIP("SKIPPED: real data is missing; set CAIRN_SHARED to where it lies."); \
        }                                                                               \
    } while (false)

#define VERIFY_NEAR(actual, expected, tolerance)                                                                \
    do {                                                                                                        \
        const double actualValue = (actual);                                                                    \
        const double expectedValue = (expected);                                                                \
        QVERIFY2(std::abs(actualValue - expectedValue) <= (tolerance),                                          \
                 qPrintable(QString::asprintf("%s is %.10g, not %.10g", #actual, actualValue, expectedValue))); \
    } while (false)

#define VERIFY_BELOW(actual, limit)                                                                                \
    do {                                                                                                           \
        const double actualValue = (actual);                                                                       \
        const double limitValue = (limit);                                                                         \
        QVERIFY2(actualValue < limitValue,                                                                         \
                 qPrintable(QString::asprintf("%s is %.10g, not below %.10g", #actual, actualValue, limitValue))); \
    } while (false)

#define VERIFY_CONTAINS(text, part)                                             \
    do {                                                                        \
        const std::string wholeText = (text);                                   \
        QVERIFY2(wholeText.find(part) != std::string::npos, wholeText.c_str()); \
    } while (false)
