#include <QApplication>
#include <QSettings>
#include <QTemporaryDir>

#include "tests/support/test.hpp"
#include "widgets/common/theme.hpp"

int main(int argc, char** argv) {
    // The user's own settings, recent sites and pinned certificates stay out of reach.
    const QTemporaryDir home;
    for (const char* variable : {"XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"}) {
        qputenv(variable, home.path().toUtf8());
    }
    QApplication::setAttribute(Qt::AA_DontUseNativeDialogs);
    const QApplication application(argc, argv);
    QApplication::setOrganizationName("cairn");
    QApplication::setApplicationName("studio");
    cairn::ui::applyTheme(cairn::ui::Appearance::Light);
    return cairn::test::runRegisteredTests(argc, argv);
}
