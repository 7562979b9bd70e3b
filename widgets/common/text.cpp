#include "widgets/common/text.hpp"

#include <QCoreApplication>
#include <QFile>
#include <QLocale>

namespace cairn::ui {
namespace {

const QString kDash = QStringLiteral("–");

}  // namespace

QString toQt(const std::filesystem::path& path) {
    return QFile::decodeName(path.c_str());
}

QString toQt(const std::string& text) {
    return QString::fromStdString(text);
}

std::filesystem::path toPath(const QString& path) {
    return QFile::encodeName(path).toStdString();
}

QString formatNumber(double value, int decimals) {
    if (!std::isfinite(value)) return kDash;
    QLocale locale;
    locale.setNumberOptions(QLocale::OmitGroupSeparator);
    const bool roundsToZero = std::abs(value) < 0.5 * std::pow(10.0, -decimals);
    return locale.toString(roundsToZero ? 0.0 : value, 'f', decimals);
}

QString formatMetres(double metres) {
    if (!std::isfinite(metres)) return kDash;
    const double size = std::abs(metres);
    if (size >= 1000.0) return formatNumber(metres / 1000.0, size < 1e4 ? 2 : 1) + " km";
    return formatNumber(metres, size < 10.0 ? 2 : size < 100.0 ? 1 : 0) + " m";
}

QString formatDuration(double seconds) {
    if (!std::isfinite(seconds)) return kDash;
    const auto whole = static_cast<long long>(std::abs(seconds));
    const QString sign = seconds <= -1.0 ? "-" : "";
    if (whole < 3600) return sign + QString::asprintf("%lld:%02lld", whole / 60, whole % 60);
    return sign + QString::asprintf("%lld:%02lld:%02lld", whole / 3600, whole / 60 % 60, whole % 60);
}

QString formatBytes(double bytes) {
    if (!std::isfinite(bytes)) return kDash;
    return QLocale().formattedDataSize(static_cast<qint64>(bytes), 1, QLocale::DataSizeSIFormat);
}

double roundStep(double least) {
    const double decade = std::pow(10.0, std::floor(std::log10(least)));
    for (const double factor : {1.0, 2.0, 5.0}) {
        if (factor * decade >= least * (1.0 - 1e-9)) return factor * decade;
    }
    return 10.0 * decade;
}

QString displayName(Status status) {
    if (status == Status::Tracking) return QCoreApplication::translate("Status", "Tracking");
    if (status == Status::Coasting) return QCoreApplication::translate("Status", "Coasting");
    return QCoreApplication::translate("Status", "Lost");
}

QString plainToolTip(const QString& text) {
    return text.isEmpty() ? text : "<p style='white-space:pre-wrap'>" + text.toHtmlEscaped() + "</p>";
}

}  // namespace cairn::ui
