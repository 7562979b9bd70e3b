#include "engine/base/folder_lock.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <chrono>
#include <thread>

#include "engine/base/writing.hpp"

namespace cairn {
namespace {

/// Another writer may have put a new folder in the place of the one that was opened.
bool isStillAt(const Descriptor& opened, const std::filesystem::path& folder) {
    struct stat held {};
    struct stat current {};
    return ::fstat(opened.get(), &held) == 0 && ::stat(folder.c_str(), &current) == 0 && held.st_ino == current.st_ino;
}

}  // namespace

FolderLock::FolderLock(const std::filesystem::path& folder) {
    for (int attempt = 0; attempt < 50; ++attempt) {
        held_ = Descriptor(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
        if (!held_) throw writeError(folder, errno);
        const bool taken = ::flock(held_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
        if (!taken && isStillAt(held_, folder)) return;
        std::this_thread::sleep_for(std::chrono::milliseconds(60));
    }
    throw Error(folder.string(), "is being changed by another program", "wait until that has finished");
}

}  // namespace cairn
