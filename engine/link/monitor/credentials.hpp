#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

struct x509_st;

namespace cairn {

/// What a vehicle needs to serve the monitor link beyond loopback.
struct Credentials {
    std::filesystem::path certificate;
    std::filesystem::path key;
    std::string token;
    std::string fingerprint;
};

/// Writes a self-signed certificate, its key and a random token into a new folder that only its owner can read.
/// The certificate names `hosts`, this computer and loopback.
Credentials makeCredentials(const std::filesystem::path& folder, const std::vector<std::string>& hosts = {});
Credentials readCredentials(const std::filesystem::path& folder);

/// SHA-256, in pairs of upper-case hexadecimal digits joined by colons.
std::string fingerprintOf(const x509_st* certificate);
/// In a time that does not depend on where they differ.
bool sameSecret(std::string_view offered, std::string_view secret);

}  // namespace cairn
