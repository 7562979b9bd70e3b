#pragma once

#include <QString>
#include <string>

// What the studio remembers of vehicles. Tokens are never stored.
namespace cairn::ui {

QString lastAddress();
void saveLastAddress(const QString& address);

/// The certificate that was pinned when the address was first used; empty if there is none.
std::string savedFingerprint(const QString& address);
/// An empty fingerprint forgets the certificate.
void saveFingerprint(const QString& address, const std::string& fingerprint);

}  // namespace cairn::ui
