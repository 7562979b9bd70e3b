#include <QApplication>
#include <QCommandLineParser>
#include <clocale>
#include <iostream>

#include "engine/base/version.hpp"
#include "widgets/common/text.hpp"
#include "widgets/shell/main_window.hpp"
#include "widgets/shell/opener.hpp"
#include "widgets/shell/preferences.hpp"

namespace {

using namespace cairn::ui;

bool hasDisplay() {
    return std::ranges::any_of(std::array{"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"},
                               [](const char* name) { return !qEnvironmentVariableIsEmpty(name); });
}

int refuse(const QString& why, int status) {
    std::cerr << "cairn-studio: " << why.toStdString() << '\n';
    return status;
}

}  // namespace

int main(int argc, char** argv) {
    // Without a display Qt would abort before --help could be read.
    const bool display = hasDisplay();
    if (!display) qputenv("QT_QPA_PLATFORM", "offscreen");
    const QApplication application(argc, argv);
    // Qt adopts the user's locale, in which the engine's C libraries might read and write decimal commas.
    std::setlocale(LC_NUMERIC, "C");
    QApplication::setOrganizationName("cairn");
    QApplication::setApplicationName("studio");
    QApplication::setApplicationVersion(toQt(cairn::version()));
    QApplication::setDesktopFileName("cairn-studio");

    QCommandLineParser parser;
    parser.setApplicationDescription("Prepare a site, monitor a vehicle and review its runs.");
    parser.addPositionalArgument("SITE", "A site to open, or map files to make one from.", "[SITE]");
    parser.addPositionalArgument("RUN", "A run to play.", "[RUN]");
    parser.addHelpOption();
    parser.addVersionOption();
    const QCommandLineOption truth("truth", "Score the run against this track.", "FILE");
    const QCommandLineOption language("language", "en or de, for this start only.", "CODE", savedLanguage());
    parser.addOptions({truth, language});
    if (!parser.parse(QApplication::arguments())) return refuse(parser.errorText() + " See --help.", 2);
    parser.process(application);
    if (!display) return refuse("there is no display; start it on a desktop, or use `cairn report` instead", 1);

    installLanguage(parser.value(language));
    applyTheme(savedAppearance());
    MainWindow window;
    window.show();
    std::vector<std::filesystem::path> files;
    for (const QString& name : parser.positionalArguments()) files.push_back(toPath(name));
    window.opener().open(files, toPath(parser.value(truth)));
    return QApplication::exec();
}
