#include "tests/support/test.hpp"

#include <QCoreApplication>
#include <QProcess>
#include <fstream>
#include <iostream>
#include <map>

namespace cairn::test {
namespace {

namespace fs = std::filesystem;

auto& registry() {
    static std::multimap<std::string, std::function<std::unique_ptr<QObject>()>> classes;
    return classes;
}

fs::path programFolder() {
    return QCoreApplication::applicationDirPath().toStdString();
}

}  // namespace

bool registerTest(const char* sourceFile, std::function<std::unique_ptr<QObject>()> make) {
    registry().emplace(fs::path(sourceFile).stem().string(), std::move(make));
    return true;
}

int runRegisteredTests(int argc, char** argv) {
    const std::string wanted = argc > 1 ? argv[1] : "";
    if (!wanted.empty() && !registry().contains(wanted)) {
        std::cerr << "No test class is registered in " << wanted << ".cpp; add CAIRN_TEST(Class) to it.\n";
        return 2;
    }
    QStringList arguments{argv[0]};
    for (int i = 2; i < argc; ++i) arguments << argv[i];

    int failures = 0;
    for (const auto& [name, make] : registry())
        if (wanted.empty() || name == wanted) failures += QTest::qExec(make().get(), arguments);
    return failures > 0 ? 1 : 0;
}

fs::path sourceFolder() {
    const std::string named = qEnvironmentVariable("CAIRN_SOURCE_DIR").toStdString();
    return named.empty() ? programFolder().parent_path().parent_path() : fs::path(named);
}

fs::path sharedPath(const std::string& relative) {
    const std::string named = qEnvironmentVariable("CAIRN_SHARED").toStdString();
    return (named.empty() ? sourceFolder().parent_path() / "shared" : fs::path(named)) / relative;
}

fs::path cairnProgram() {
    return programFolder() / "cairn";
}

fs::path Scratch::operator/(const std::string& name) const {
    return fs::path(folder_.path().toStdString()) / name;
}

fs::path Scratch::write(const std::string& name, const std::string& content) const {
    std::ofstream(*this / name, std::ios::binary) << content;
    return *this / name;
}

Outcome runCairn(const std::vector<std::string>& arguments) {
    QStringList words;
    for (const std::string& argument : arguments) words << QString::fromStdString(argument);
    QProcess process;
    process.start(QString::fromStdString(cairnProgram().string()), words);
    const bool ended = process.waitForFinished(-1) && process.exitStatus() == QProcess::NormalExit;
    return {ended ? process.exitCode() : -1, process.readAllStandardOutput().toStdString(),
            process.readAllStandardError().toStdString()};
}

std::string errorOf(const std::function<void()>& action) {
    try {
        action();
    } catch (const std::exception& error) {
        return error.what();
    }
    return {};
}

}  // namespace cairn::test
