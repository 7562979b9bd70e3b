#include "engine/site/fetch/downloader.hpp"

#include <cpl_http.h>
#include <fmt/format.h>

#include <thread>

#include "engine/base/files.hpp"
#include "engine/base/version.hpp"
#include "engine/base/writing.hpp"
#include "engine/geo/network.hpp"
#include "engine/io/text.hpp"
#include "engine/site/fetch/address.hpp"
#include "engine/site/sha256.hpp"

namespace cairn::fetch {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr int kAttempts = 6;
constexpr double kLongestPause = 120.0;
constexpr auto kKeptFor = std::chrono::days(30);
constexpr std::uint64_t kHeadBytes = 32U << 10U;
constexpr std::uint64_t kBlockBytes = 512U << 10U;

bool isStale(const fs::path& file) {
    std::error_code missing;
    const fs::file_time_type written = fs::last_write_time(file, missing);
    return missing || fs::file_time_type::clock::now() - written > kKeptFor;
}

/// Only files that are named as the cache names its own.
void clearStale(const fs::path& cache) {
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(cache, ignored))
        if (entry.path().extension() == ".reply" && isStale(entry.path())) fs::remove(entry.path(), ignored);
}

/// The words of an error page, without its markup.
std::string gistOf(const std::string& page, const std::string& address) {
    if (page.find('\0') != std::string::npos) return {};
    std::string words;
    bool inTag = false;
    for (const char letter : withoutKeys(page.substr(0, 8192), address)) {
        inTag = inTag || letter == '<';
        const bool gap = inTag || std::isspace(static_cast<unsigned char>(letter)) != 0;
        if (!gap || !words.ends_with(' ')) words += gap ? ' ' : letter;
        inTag = inTag && letter != '>';
    }
    return trimmed(words).empty() ? "" : " (" + printable(trimmed(words)) + ")";
}

}  // namespace

Downloader::Downloader(fs::path cache, double requestsPerSecond, Progress progress)
    : cache_(std::move(cache)),
      interval_(1.0 / requestsPerSecond),
      progress_(std::move(progress)),
      connection_(fmt::format("cairn-{}", fmt::ptr(this))) {
    if (!cache_.empty()) clearStale(cache_);
}

Downloader::~Downloader() {
    const HttpPermit permit;
    CPLStringList options;
    options.SetNameValue("CLOSE_PERSISTENT", connection_.c_str());
    CPLHTTPDestroyResult(CPLHTTPFetch("", options.List()));
}

void Downloader::waitUntil(Clock::time_point time) const {
    for (;; std::this_thread::sleep_until(std::min(time, Clock::now() + std::chrono::milliseconds(50)))) {
        if (progress_.stop.stop_requested()) throw Cancelled();
        if (Clock::now() >= time) return;
    }
}

Downloader::Reply Downloader::send(const Request& request) {
    waitUntil(nextRequest_);
    nextRequest_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(interval_);
    CPLStringList options;
    for (const char* option :
         {"CONNECTTIMEOUT=20", "LOW_SPEED_TIME=90", "LOW_SPEED_LIMIT=1", "MAX_RETRY=0", "MAX_FILE_SIZE=1000000000"})
        options.AddString(option);
    std::string headers = "User-Agent: Cairn/" + version();
    if (!request.range.empty()) headers += "\r\nRange: bytes=" + request.range + "\r\nAccept-Encoding: identity";
    if (request.postedJson.empty()) {
        options.SetNameValue("PERSISTENT", connection_.c_str());
    } else {
        options.SetNameValue("POSTFIELDS", request.postedJson.c_str());
        headers += "\r\nContent-Type: application/json";
    }
    options.SetNameValue("HEADERS", (headers + "\r\n").c_str());

    const HttpPermit permit;
    const auto goOn = [](double, const char*, void* stop) {
        return static_cast<std::stop_token*>(stop)->stop_requested() ? 0 : 1;
    };
    const std::unique_ptr<CPLHTTPResult, decltype(&CPLHTTPDestroyResult)> result(
        CPLHTTPFetchEx(request.address.c_str(), options.List(), goOn, &progress_.stop, nullptr, nullptr),
        CPLHTTPDestroyResult);
    CPLErrorReset();
    if (progress_.stop.stop_requested()) throw Cancelled();
    Reply reply;
    if (!result) return reply;
    if (result->nDataLen > 0)
        reply.body.assign(reinterpret_cast<const char*>(result->pabyData), static_cast<std::size_t>(result->nDataLen));
    for (char** line = result->papszHeaders; line != nullptr && *line != nullptr; ++line) {
        const std::string_view header = *line;
        const std::size_t mark = header.find('=');
        const std::string_view value = header.substr(mark + 1);
        reply.headers[lowerCase(header.substr(0, mark))] = trimmed(value.substr(0, value.find_first_of("\r\n")));
    }
    // GDAL gives a status only in words, and only when it is a failure.
    constexpr std::string_view kStatus = "HTTP error code : ";
    reply.complaint = result->pszErrBuf != nullptr ? result->pszErrBuf : "";
    if (reply.complaint.starts_with(kStatus))
        reply.status = std::atoi(reply.complaint.c_str() + kStatus.size());
    else if (result->nStatus == 0 && reply.complaint.empty())
        reply.status = 200;
    return reply;
}

std::optional<Downloader::Reply> Downloader::persist(const Request& request) {
    const std::string& address = request.address;
    if (!isWebAddress(address))
        throw Error("map fetch", "a catalogue links to something that is not on the web", "choose another source");
    for (int attempt = 1;; ++attempt) {
        Reply reply = send(request);
        const int status = reply.status;
        if (status == 200 && !reply.body.empty() && request.isGood(reply.body)) return reply;
        const bool noContent = status == 200 && reply.body.empty();
        const bool offTheGrid =
            status == 400 && (request.probing || reply.body.find("TileOutOfRange") != std::string::npos);
        if (status == 404 || status == 410 || noContent || offTheGrid) return std::nullopt;

        const std::string gist = gistOf(reply.body, address);
        const std::string cause = status == 0     ? "does not answer (" + withoutKeys(reply.complaint, address) + ")"
                                  : status == 200 ? "sends something other than what was asked for" + gist
                                                  : fmt::format("answers with HTTP status {}{}", status, gist);
        const bool passing = status == 0 || status == 200 || status == 408 || status == 429 || status >= 500;
        if (!passing) throw Error(hostOf(address), cause, "check the address, and any key in it");
        const double asked = parseNumber(reply.headers["retry-after"]).value_or(0.0);
        if (attempt == kAttempts || asked > kLongestPause)
            throw Error(hostOf(address), cause, "check the address, or run this again later, which goes on from here");
        const double pause = std::min(kLongestPause, std::fmax(asked, interval_.count() * (2 << attempt)));
        nextRequest_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(pause));
    }
}

std::optional<std::string> Downloader::cached(const std::string& key, const Request& request) {
    const fs::path file = cache_ / (sha256Of(key) + ".reply");
    if (!cache_.empty() && !isStale(file))
        if (std::string body = readFile(file); request.isGood(body)) return body;
    std::optional<Reply> reply = persist(request);
    if (!reply) return std::nullopt;
    if (!cache_.empty()) {
        makeFolders(cache_);
        writeFile(file, reply->body);
    }
    return std::move(reply->body);
}

std::string Downloader::document(const std::string& address, const Check& isGood, const std::string& postedJson) {
    std::optional<Reply> reply = persist({address, isGood, "", postedJson});
    if (!reply) throw Error(hostOf(address), "has nothing at that address", "check the address");
    return std::move(reply->body);
}

std::optional<std::string> Downloader::picture(const std::string& address, const Check& isGood, bool probing) {
    return cached(address, {address, isGood, "", "", probing});
}

std::optional<Downloader::Remote> Downloader::open(const std::string& address) {
    const auto isTiff = [](const std::string& body) {
        return body.size() > 8 &&
               (body.starts_with("II*") || body.starts_with("II+") || (body.starts_with("MM") && body[2] == '\0'));
    };
    std::optional<Reply> reply = persist({address, isTiff, fmt::format("0-{}", kHeadBytes - 1)});
    if (!reply) return std::nullopt;
    const std::string& range = reply->headers["content-range"];
    const std::uint64_t size =
        range.empty() ? reply->body.size() : std::strtoull(range.c_str() + (range.find('/') + 1), nullptr, 10);
    const std::string version = fmt::format("{} {} {} {}", size, reply->headers["etag"],
                                            reply->headers["last-modified"], sha256Of(reply->body));
    return Remote{address, size, version, std::move(reply->body)};
}

void Downloader::read(const Remote& file, std::uint64_t offset, std::span<char> bytes) {
    if (offset + bytes.size() <= file.head.size()) {
        file.head.copy(bytes.data(), bytes.size(), offset);
        return;
    }
    while (!bytes.empty()) {
        const std::uint64_t start = offset - offset % kBlockBytes;
        const std::uint64_t length = std::min(kBlockBytes, file.size - start);
        const std::string range = fmt::format("{}-{}", start, start + length - 1);
        if (const std::string key = fmt::format("{} {} {}", file.address, file.version, range); key != blockKey_) {
            std::optional<std::string> block =
                cached(key, {file.address, [&](const std::string& body) { return body.size() == length; }, range});
            if (!block) throw Error(hostOf(file.address), "has lost a file while it was being read", "run this again");
            block_ = std::move(*block);
            blockKey_ = key;
        }
        const std::size_t copied = block_.copy(bytes.data(), bytes.size(), offset - start);
        offset += copied;
        bytes = bytes.subspan(copied);
    }
}

}  // namespace cairn::fetch
