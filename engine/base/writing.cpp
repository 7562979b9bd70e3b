#include "engine/base/writing.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <string_view>
#include <system_error>

#include "engine/base/descriptor.hpp"
#include "engine/base/files.hpp"
#include "engine/base/staging.hpp"

namespace cairn {

namespace fs = std::filesystem;

Error writeError(const fs::path& path, int code) {
    const char* remedy = code == ENOSPC || code == EDQUOT ? "free some disk space"
                         : code == EFBIG                  ? "choose a file system that takes larger files"
                         : code == EIO                    ? "check the disk"
                                                          : "choose a place that you may write to";
    return {withoutStaging(path).string(), "cannot be written (" + std::generic_category().message(code) + ")", remedy};
}

void flushToDisk(const fs::path& path) {
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (!file || (::fsync(file.get()) != 0 && errno != EINVAL)) throw writeError(path, errno);
}

void makeFolders(const fs::path& path) {
    std::error_code code;
    fs::create_directories(path, code);
    if (code) throw writeError(path, code.value());
}

void renamePath(const fs::path& from, const fs::path& to) {
    if (::rename(from.c_str(), to.c_str()) != 0) throw writeError(to, errno);
}

void writeInPlace(const fs::path& path, std::string_view content) {
    const Descriptor file(::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!file) throw writeError(path, errno);
    while (!content.empty()) {
        const ssize_t count = ::write(file.get(), content.data(), content.size());
        if (count < 0 && errno != EINTR) throw writeError(path, errno);
        if (count > 0) content.remove_prefix(static_cast<std::size_t>(count));
    }
    // Some file systems find out only now that they are full.
    if (::fsync(file.get()) != 0 && errno != EINVAL) throw writeError(path, errno);
}

void writeFiles(const std::vector<FileContent>& files) {
    std::vector<StagedPath> staged;
    for (const FileContent& file : files)
        writeInPlace(staged.emplace_back(StagedPath::file(file.path)).path(), file.bytes);
    for (StagedPath& file : staged) file.commit();
}

}  // namespace cairn
