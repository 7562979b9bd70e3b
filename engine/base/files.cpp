#include "engine/base/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdio>
#include <fstream>
#include <sstream>
#include <utility>

#include "engine/base/error.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

Error writeError(const fs::path& path, int code) {
    return {path.string(), "cannot be written (" + std::generic_category().message(code) + ")",
            code == ENOSPC || code == EDQUOT ? "free some disk space" : "choose a place that you may write to"};
}

void flushToDisk(const fs::path& path) {
    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) throw writeError(path, errno);
    const int code = ::fsync(descriptor) == 0 ? 0 : errno;
    ::close(descriptor);
    if (code != 0 && code != EINVAL) throw writeError(path, code);
}

/// Two renames, for file systems that cannot exchange in one step.
void exchangeInTwoSteps(const fs::path& staged, const fs::path& target) {
    const fs::path aside = staged.string() + ".old";
    if (::rename(target.c_str(), aside.c_str()) != 0) throw writeError(target, errno);
    if (::rename(staged.c_str(), target.c_str()) != 0) {
        const int code = errno;
        ::rename(aside.c_str(), target.c_str());
        throw writeError(target, code);
    }
    ::rename(aside.c_str(), staged.c_str());
}

}  // namespace

void requireReadable(const fs::path& path) {
    if (::access(path.c_str(), R_OK) == 0) return;
    if (errno == ENOENT) throw Error(path.string(), "no such file or folder", "check the path");
    throw Error(path.string(), "cannot be read (" + std::generic_category().message(errno) + ")",
                "check the path and its permissions");
}

std::string readFile(const fs::path& path) {
    requireReadable(path);
    if (fs::is_directory(path)) throw Error(path.string(), "is a folder", "name a file");
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    return std::move(content).str();
}

void writeFile(const fs::path& path, std::string_view content) {
    StagedPath staged = StagedPath::file(path);
    std::ofstream out(staged.path(), std::ios::binary);
    out.write(content.data(), static_cast<std::streamsize>(content.size()));
    out.close();
    if (!out) throw writeError(path, errno);
    staged.commit();
}

StagedPath::StagedPath(const fs::path& target) : target_(fs::weakly_canonical(fs::absolute(target))) {
    static std::atomic<unsigned> count;
    if (!target_.has_filename()) target_ = target_.parent_path();
    std::error_code code;
    fs::create_directories(target_.parent_path(), code);
    if (code) throw writeError(target, code.value());
    staged_ =
        target_.parent_path() / fmt::format(".partial-{}-{}-{}", ::getpid(), count++, target_.filename().string());
}

StagedPath StagedPath::file(const fs::path& target) {
    if (fs::is_directory(target)) throw Error(target.string(), "is a folder", "name a file to write");
    return StagedPath(target);
}

StagedPath StagedPath::folder(const fs::path& target, const std::string& marker) {
    if (fs::exists(target) && !(fs::is_directory(target) && (fs::is_empty(target) || fs::exists(target / marker))))
        throw Error(target.string(), "exists and holds no " + marker, "choose another name, or remove it first");
    StagedPath staged(target);
    std::error_code code;
    fs::create_directory(staged.staged_, code);
    if (code) throw writeError(target, code.value());
    return staged;
}

StagedPath::StagedPath(StagedPath&& other) noexcept
    : target_(std::move(other.target_)), staged_(std::exchange(other.staged_, {})) {}

StagedPath::~StagedPath() {
    std::error_code ignored;
    if (!staged_.empty()) fs::remove_all(staged_, ignored);
}

void StagedPath::commit() {
    if (fs::is_directory(staged_))
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(staged_)) flushToDisk(entry.path());
    flushToDisk(staged_);

    if (!fs::is_directory(target_)) {
        if (::rename(staged_.c_str(), target_.c_str()) != 0) throw writeError(target_, errno);
    } else if (::renameat2(AT_FDCWD, staged_.c_str(), AT_FDCWD, target_.c_str(), RENAME_EXCHANGE) != 0) {
        exchangeInTwoSteps(staged_, target_);
    }
    flushToDisk(target_.parent_path());
    std::error_code ignored;
    fs::remove_all(std::exchange(staged_, {}), ignored);
}

}  // namespace cairn
