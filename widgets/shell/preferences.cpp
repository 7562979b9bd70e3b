#include "widgets/shell/preferences.hpp"

#include <QApplication>
#include <QLibraryInfo>
#include <QPalette>
#include <QSettings>
#include <QTranslator>

namespace cairn::ui {

QStringList recentSites() {
    return QSettings().value("recentSites").toStringList();
}

void rememberSite(const QString& path) {
    QStringList sites = recentSites();
    sites.removeAll(path);
    sites.prepend(path);
    QSettings().setValue("recentSites", sites.mid(0, 8));
}

Appearance savedAppearance() {
    const bool darkDesktop = QApplication::palette().window().color().lightness() < 128;
    return QSettings().value("dark", darkDesktop).toBool() ? Appearance::Dark : Appearance::Light;
}

void saveAppearance(Appearance appearance) {
    QSettings().setValue("dark", appearance == Appearance::Dark);
}

QString savedLanguage() {
    return QSettings().value("language").toString();
}

void saveLanguage(const QString& language) {
    QSettings().setValue("language", language);
}

void installLanguage(const QString& language) {
    qDeleteAll(qApp->findChildren<QTranslator*>(Qt::FindDirectChildrenOnly));
    QLocale::setDefault(language.isEmpty() ? QLocale::system() : QLocale(language));
    // Only the first choice counts: someone who lists English before German wants English.
    const QString code = QLocale().uiLanguages().value(0).left(2);
    const QString ofQt = QLibraryInfo::path(QLibraryInfo::TranslationsPath) + "/qtbase_";
    for (const QString& stem : {QString(":/i18n/cairn_"), QString(":/i18n/cairn_prepare_"), ofQt}) {
        auto* translator = new QTranslator(qApp);
        if (translator->load(stem + code + ".qm")) {
            QApplication::installTranslator(translator);
        } else if (stem == ":/i18n/cairn_") {
            return;
        }
    }
}

}  // namespace cairn::ui
