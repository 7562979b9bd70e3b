#include "engine/link/monitor/credentials.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/ec.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>
#include <unistd.h>

#include <array>
#include <functional>
#include <memory>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

constexpr std::size_t kShortestToken = 16;

void require(bool succeeded) {
    if (!succeeded) throw Error("OpenSSL", "cannot make a certificate", "check its configuration");
}

/// Its entry among a certificate's alternative names; nothing if it is neither a name nor an address.
std::optional<std::string> alternativeName(const std::string& host) {
    in6_addr address{};
    if (::inet_pton(AF_INET, host.c_str(), &address) == 1 || ::inet_pton(AF_INET6, host.c_str(), &address) == 1)
        return "IP:" + host;
    const bool plain =
        lowerCase(host).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-_") == std::string::npos;
    return plain && !host.empty() && host.size() < 254 ? std::optional("DNS:" + host) : std::nullopt;
}

std::string alternativeNames(const std::vector<std::string>& hosts) {
    std::string names = "DNS:localhost,IP:127.0.0.1,IP:::1";
    if (std::array<char, 256> own{}; ::gethostname(own.data(), own.size() - 1) == 0)
        if (const std::optional<std::string> name = alternativeName(own.data()); name && name->starts_with("DNS"))
            names += fmt::format(",{0},{0}.local", *name);
    for (const std::string& host : hosts) {
        const std::optional<std::string> name = alternativeName(host);
        if (!name) throw UsageError("--host " + printable(host), "is no name or address", "give it without a port");
        names += "," + *name;
    }
    return names;
}

Owned<X509> selfSigned(EVP_PKEY* key, const std::string& names) {
    Owned<X509> certificate(X509_new(), X509_free);
    std::uint64_t serial = 0;
    require(certificate && RAND_bytes(reinterpret_cast<unsigned char*>(&serial), sizeof serial) == 1);
    X509_set_version(certificate.get(), X509_VERSION_3);
    ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate.get()), (serial >> 1U) | 1U);
    // A vehicle's clock may be decades off, and clients pin the certificate, so its dates exclude nothing.
    ASN1_TIME_set_string_X509(X509_getm_notBefore(certificate.get()), "19700101000000Z");
    ASN1_TIME_set_string_X509(X509_getm_notAfter(certificate.get()), "99991231235959Z");
    X509_NAME* name = X509_get_subject_name(certificate.get());
    X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, reinterpret_cast<const unsigned char*>("Cairn vehicle"), -1,
                               -1, 0);
    X509_set_issuer_name(certificate.get(), name);
    X509_set_pubkey(certificate.get(), key);
    const Owned<X509_EXTENSION> extension(X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, names.c_str()),
                                          X509_EXTENSION_free);
    require(extension && X509_add_ext(certificate.get(), extension.get(), -1) == 1);
    require(X509_sign(certificate.get(), key, EVP_sha256()) > 0);
    return certificate;
}

std::string pemOf(const std::function<int(BIO*)>& write) {
    const Owned<BIO> memory(BIO_new(BIO_s_mem()), BIO_vfree);
    require(memory && write(memory.get()) == 1);
    std::string text(BIO_ctrl_pending(memory.get()), '\0');
    BIO_read(memory.get(), text.data(), static_cast<int>(text.size()));
    return text;
}

}  // namespace

Credentials makeCredentials(const fs::path& folder, const std::vector<std::string>& hosts) {
    if (fs::exists(folder) && !(fs::is_directory(folder) && fs::is_empty(folder)))
        throw Error(folder.string(), "exists", "choose another name, or remove it to lock the present operators out");
    const Owned<EVP_PKEY> key(EVP_EC_gen("P-256"), EVP_PKEY_free);
    std::array<unsigned char, 16> secret{};
    require(key && RAND_bytes(secret.data(), static_cast<int>(secret.size())) == 1);
    const Owned<X509> certificate = selfSigned(key.get(), alternativeNames(hosts));

    StagedPath staged = StagedPath::folder(folder, "token");
    fs::permissions(staged.path(), fs::perms::owner_all);
    const auto write = [&](const char* name, const std::string& content) {
        writeFile(staged.path() / name, content);
        fs::permissions(staged.path() / name, fs::perms::owner_read | fs::perms::owner_write);
    };
    write("certificate.pem", pemOf([&](BIO* to) { return PEM_write_bio_X509(to, certificate.get()); }));
    write("key.pem", pemOf([&](BIO* to) {
              return PEM_write_bio_PrivateKey(to, key.get(), nullptr, nullptr, 0, nullptr, nullptr);
          }));
    write("token", fmt::format("{:02x}\n", fmt::join(secret, "")));
    staged.commit();
    return readCredentials(folder);
}

Credentials readCredentials(const fs::path& folder) {
    const std::string remedy = "make new credentials with 'cairn credentials'";
    requireReadable(folder);
    Credentials credentials{folder / "certificate.pem", folder / "key.pem", readText(folder / "token"), ""};
    credentials.token = trimmed(credentials.token.substr(0, credentials.token.find('\n')));
    if (credentials.token.size() < kShortestToken)
        throw Error((folder / "token").string(), fmt::format("has fewer than {} characters", kShortestToken), remedy);
    requireReadable(credentials.key);

    const std::string pem = readFile(credentials.certificate);
    const Owned<BIO> memory(BIO_new_mem_buf(pem.data(), static_cast<int>(pem.size())), BIO_vfree);
    const Owned<X509> certificate(PEM_read_bio_X509(memory.get(), nullptr, nullptr, nullptr), X509_free);
    if (!certificate) throw Error(credentials.certificate.string(), "is not a PEM certificate", remedy);
    credentials.fingerprint = fingerprintOf(certificate.get());
    return credentials;
}

std::string fingerprintOf(const x509_st* certificate) {
    std::array<unsigned char, 32> digest{};
    if (certificate == nullptr || X509_digest(certificate, EVP_sha256(), digest.data(), nullptr) != 1) return "";
    return fmt::format("{:02X}", fmt::join(digest, ":"));
}

bool sameSecret(std::string_view offered, std::string_view secret) {
    return offered.size() == secret.size() && CRYPTO_memcmp(offered.data(), secret.data(), secret.size()) == 0;
}

}  // namespace cairn
