#pragma once

#include <QString>
#include <filesystem>
#include <string>

#include "engine/localizer/estimate.hpp"

namespace cairn::ui {

QString toQt(const std::filesystem::path& path);
QString toQt(const std::string& text);
std::filesystem::path toPath(const QString& path);

/// These follow the user's locale, and show a dash for NaN.
QString formatNumber(double value, int decimals);
QString formatMetres(double metres);     // "0.42 m", "135 m", "2.4 km"
QString formatDuration(double seconds);  // "4:05", "1:04:05"
QString formatBytes(double bytes);

/// The smallest of 1, 2, 5, 10, 20 and so on that is at least `least`.
double roundStep(double least);

QString displayName(Status status);

/// A tool tip that shows `text` as it is, whatever markup it seems to hold.
QString plainToolTip(const QString& text);

}  // namespace cairn::ui
