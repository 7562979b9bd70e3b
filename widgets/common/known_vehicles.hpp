#pragma once

#include <QSettings>
#include <QUrl>

// What the studio remembers of the vehicles that it has reached. Tokens are never stored.
namespace cairn::ui {

inline QString lastVehicleAddress() {
    return QSettings().value("link/address").toString();
}

inline QString pinKeyOf(const QString& address) {
    return "link/pins/" + QUrl::toPercentEncoding(address.trimmed().toLower().section("://", -1));
}

/// The certificate that the vehicle at this address showed first; empty for one not met yet.
inline std::string pinnedFingerprint(const QString& address) {
    return QSettings().value(pinKeyOf(address)).toString().toStdString();
}

/// An empty fingerprint, from a link without TLS, leaves any pin as it is.
inline void rememberVehicle(const QString& address, const std::string& fingerprint) {
    QSettings settings;
    settings.setValue("link/address", address.trimmed());
    if (!fingerprint.empty()) settings.setValue(pinKeyOf(address), QString::fromStdString(fingerprint));
}

inline void forgetFingerprint(const QString& address) {
    QSettings().remove(pinKeyOf(address));
}

}  // namespace cairn::ui
