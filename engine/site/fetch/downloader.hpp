#pragma once

#include <chrono>
#include <filesystem>
#include <map>
#include <optional>
#include <span>

#include "engine/base/progress.hpp"

namespace cairn::fetch {

/// Cairn's one HTTP client. It keeps to a rate, tries again after a passing failure, and keeps good replies on disk, so
/// that a fetch that was cut short goes on where it stopped. What a server does not have comes back empty.
class Downloader {
public:
    using Check = std::function<bool(const std::string& body)>;

    /// A file of which parts can be read.
    struct Remote {
        std::string address;
        std::uint64_t size = 0;
        /// Changes with the file, so that parts of two versions are never mixed.
        std::string version;
        /// Its start; or all of it, from a server that does not send parts.
        std::string head;
    };

    /// An empty `cache` keeps nothing.
    Downloader(std::filesystem::path cache, double requestsPerSecond, Progress progress);
    Downloader(const Downloader&) = delete;
    Downloader& operator=(const Downloader&) = delete;
    ~Downloader();

    /// A catalogue or the like, which must be there. It is not kept, since it may change, and may hold a key.
    std::string document(const std::string& address, const Check& isGood, const std::string& postedJson = "");
    /// With `probing`, a request that the server calls bad counts as missing too.
    std::optional<std::string> picture(const std::string& address, const Check& isGood, bool probing = false);

    std::optional<Remote> open(const std::string& address);
    void read(const Remote& file, std::uint64_t offset, std::span<char> bytes);

private:
    struct Request {
        std::string address;
        Check isGood;
        std::string range = {};
        std::string postedJson = {};
        bool probing = false;
    };
    struct Reply {
        int status = 0;  // 0: none came
        std::string body;
        std::string complaint;
        std::map<std::string, std::string> headers;  // by name, in lower case
    };

    Reply send(const Request& request);
    std::optional<Reply> persist(const Request& request);
    std::optional<std::string> cached(const std::string& key, const Request& request);
    void waitUntil(std::chrono::steady_clock::time_point time) const;

    std::filesystem::path cache_;
    std::chrono::duration<double> interval_;
    Progress progress_;
    std::string connection_;
    std::chrono::steady_clock::time_point nextRequest_;
    std::string blockKey_;  // of the block that was read last
    std::string block_;
};

}  // namespace cairn::fetch
