#include "engine/base/staging.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <charconv>
#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <random>
#include <string>
#include <utility>

#include "engine/base/descriptor.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

struct StagingName {
    std::uint32_t number = 0;
    std::string target;
};

std::optional<StagingName> parse(const std::string& name) {
    if (!name.starts_with(kStagingPrefix)) return std::nullopt;
    StagingName parsed;
    const char* next = name.c_str() + kStagingPrefix.size();
    for (int field = 0; field < 2; ++field) {
        const auto [end, code] = std::from_chars(next, name.c_str() + name.size(), parsed.number);
        if (code != std::errc() || *end != '-') return std::nullopt;
        next = end + 1;
    }
    parsed.target = next;
    return parsed;
}

Descriptor openFolder(const fs::path& folder) {
    return Descriptor(::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

/// A name is in use while the byte of its number is locked in the folder that holds it. A process's id would not
/// tell: it means another process after a restart, or in another container.
struct flock byteOf(std::uint32_t number, short type) {
    struct flock range {};
    range.l_type = type;
    range.l_start = number;
    range.l_len = 1;
    return range;
}

bool isAbandoned(const Descriptor& folder, std::uint32_t number) {
    struct flock range = byteOf(number, F_WRLCK);
    return ::fcntl(folder.get(), F_OFD_GETLK, &range) == 0 && range.l_type == F_UNLCK;
}

/// Whoever replaces a folder holds its lock, which goes aside with it.
void settleAside(const fs::path& target) {
    const fs::path aside = asideName(target);
    const Descriptor folder = openFolder(aside);
    if (!folder || ::flock(folder.get(), LOCK_EX | LOCK_NB) != 0) return;
    std::error_code ignored;
    if (fs::exists(target))
        fs::remove_all(aside, ignored);
    else
        fs::rename(aside, target, ignored);
}

struct Claims {
    std::mutex mutex;
    std::map<fs::path, Descriptor> held;
};

Claims& claims() {
    static Claims all;
    return all;
}

}  // namespace

fs::path claimStagingName(const fs::path& target) {
    const std::uint32_t number = std::random_device()() >> 1U;
    Descriptor folder = openFolder(target.parent_path());
    struct flock range = byteOf(number, F_RDLCK);
    ::fcntl(folder.get(), F_OFD_SETLK, &range);  // where there are no locks, nothing counts as abandoned

    fs::path staged = target.parent_path() /
                      fmt::format("{}{}-{}-{}", kStagingPrefix, ::getpid(), number, target.filename().string());
    const std::scoped_lock lock(claims().mutex);
    claims().held.emplace(staged, std::move(folder));
    return staged;
}

void releaseStagingName(const fs::path& staged) {
    const std::scoped_lock lock(claims().mutex);
    claims().held.erase(staged);
}

fs::path asideName(const fs::path& target) {
    return target.parent_path() / fmt::format("{}old-{}", kStagingPrefix, target.filename().string());
}

void clearLeftovers(const fs::path& target) {
    // A staged folder is new, and may hold thousands of files, each of which would list all the others.
    if (withoutStaging(target.parent_path()) != target.parent_path()) return;
    settleAside(target);
    const Descriptor folder = openFolder(target.parent_path());
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(target.parent_path(), ignored)) {
        const std::optional<StagingName> name = parse(entry.path().filename().string());
        if (name && name->target == target.filename().string() && isAbandoned(folder, name->number))
            fs::remove_all(entry.path(), ignored);
    }
}

fs::path withoutStaging(const fs::path& path) {
    fs::path shown;
    for (const fs::path& part : path) {
        std::string name = part.string();
        while (const std::optional<StagingName> staged = parse(name)) name = staged->target;
        shown /= name;
    }
    return shown;
}

}  // namespace cairn
