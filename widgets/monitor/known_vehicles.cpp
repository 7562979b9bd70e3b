#include "widgets/monitor/known_vehicles.hpp"

#include <QSettings>
#include <QUrl>

namespace cairn::ui {
namespace {

/// The same for each way of writing one host and port, so that none of them escapes the pin.
QString keyOf(const QString& address) {
    const QUrl url("wss://" + address.trimmed().section("://", -1));
    const QString place = url.host().isEmpty() ? address : url.host() + ':' + QString::number(url.port(8765));
    return "certificates/" + QString::fromLatin1(QUrl::toPercentEncoding(place));
}

}  // namespace

QString lastAddress() {
    return QSettings().value("monitor/address").toString();
}

void saveLastAddress(const QString& address) {
    QSettings().setValue("monitor/address", address);
}

std::string savedFingerprint(const QString& address) {
    return QSettings().value(keyOf(address)).toString().toStdString();
}

void saveFingerprint(const QString& address, const std::string& fingerprint) {
    QSettings settings;
    fingerprint.empty() ? settings.remove(keyOf(address))
                        : settings.setValue(keyOf(address), QString::fromStdString(fingerprint));
}

}  // namespace cairn::ui
