#include "engine/base/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <fstream>
#include <sstream>
#include <utility>

#include "engine/base/error.hpp"
#include "engine/base/folder_lock.hpp"
#include "engine/base/staging.hpp"
#include "engine/base/writing.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

/// Leaves the old folder under the staged name. The caller holds its lock.
void exchange(const fs::path& staged, const fs::path& target) {
    if (::renameat2(AT_FDCWD, staged.c_str(), AT_FDCWD, target.c_str(), RENAME_EXCHANGE) == 0) return;
    if (errno != EINVAL && errno != ENOSYS && errno != EOPNOTSUPP) throw writeError(target, errno);

    // This file system takes two steps. After a kill between them, the next writer puts the old folder back.
    const fs::path aside = asideName(target);
    if (::rename(target.c_str(), aside.c_str()) != 0) throw writeError(target, errno);
    if (::rename(staged.c_str(), target.c_str()) != 0) {
        const int code = errno;
        ::rename(aside.c_str(), target.c_str());
        throw writeError(target, code);
    }
    ::rename(aside.c_str(), staged.c_str());
}

void replaceFolder(const fs::path& staged, const fs::path& target) {
    if (!fs::is_directory(target)) {
        if (::rename(staged.c_str(), target.c_str()) == 0) return;
        if (errno != ENOTEMPTY && errno != EEXIST) throw writeError(target, errno);  // else another writer came first
    }
    const FolderLock lock(target);
    exchange(staged, target);
}

void discard(const fs::path& staged) {
    std::error_code ignored;
    fs::remove_all(staged, ignored);
    releaseStagingName(staged);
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
    if (std::error_code ignored; fs::is_other(path, ignored)) return writeInPlace(path, content);  // a pipe or a device
    StagedPath staged = StagedPath::file(path);
    writeInPlace(staged.path(), content);
    staged.commit();
}

StagedPath::StagedPath(const fs::path& target) : target_(fs::weakly_canonical(fs::absolute(target))) {
    if (!target_.has_filename()) target_ = target_.parent_path();
    makeFolders(target_.parent_path());
    clearLeftovers(target_);
    staged_ = claimStagingName(target_);
}

StagedPath StagedPath::file(const fs::path& target) {
    std::error_code ignored;
    if (fs::is_directory(target, ignored)) throw Error(target.string(), "is a folder", "name a file to write");
    if (fs::is_other(target, ignored)) throw Error(target.string(), "is a device or a pipe", "name a file to write");
    return StagedPath(target);
}

StagedPath StagedPath::folder(const fs::path& target, const std::string& marker) {
    if (fs::exists(target) && !(fs::is_directory(target) && (fs::is_empty(target) || fs::exists(target / marker))))
        throw Error(target.string(), "exists and holds no " + marker, "choose another name, or remove it first");
    StagedPath staged(target);
    makeFolders(staged.staged_);
    return staged;
}

StagedPath::StagedPath(StagedPath&& other) noexcept
    : target_(std::move(other.target_)), staged_(std::exchange(other.staged_, {})) {}

StagedPath::~StagedPath() {
    if (!staged_.empty()) discard(staged_);
}

void StagedPath::commit() {
    const bool folder = fs::is_directory(staged_);
    if (folder)
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(staged_)) flushToDisk(entry.path());
    flushToDisk(staged_);

    if (folder)
        replaceFolder(staged_, target_);
    else
        renamePath(staged_, target_);
    flushToDisk(target_.parent_path());
    discard(std::exchange(staged_, {}));
}

}  // namespace cairn
