#pragma once

#include <QStringList>

#include "widgets/common/theme.hpp"

// What the studio remembers between starts, besides its layout.
namespace cairn::ui {

/// The newest first.
QStringList recentSites();
void rememberSite(const QString& path);

/// Until one has been chosen, that of the desktop.
Appearance savedAppearance();
void saveAppearance(Appearance appearance);

/// "en", "de", or empty for the desktop's.
QString savedLanguage();
void saveLanguage(const QString& language);
/// Call it before any window is made.
void installLanguage(const QString& language);

}  // namespace cairn::ui
