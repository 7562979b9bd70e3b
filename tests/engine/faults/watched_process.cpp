#include "tests/engine/faults/watched_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <poll.h>
#include <spawn.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <future>
#include <map>
#include <optional>
#include <stdexcept>

#include "engine/base/descriptor.hpp"
#include "engine/base/files.hpp"

namespace cairn::test {
namespace {

namespace fs = std::filesystem;
using Kind = DiskStep::Kind;

const std::map<std::uint32_t, Kind> kCalls{
    {SYS_write, Kind::Write},     {SYS_writev, Kind::Write},    {SYS_pwrite64, Kind::Write},
    {SYS_ftruncate, Kind::Write}, {SYS_fsync, Kind::Flush},     {SYS_fdatasync, Kind::Flush},
    {SYS_mkdirat, Kind::Create},  {SYS_renameat, Kind::Rename}, {SYS_renameat2, Kind::Exchange},
    {SYS_unlinkat, Kind::Remove}, {SYS_openat, Kind::Create},
#ifdef SYS_rename
    {SYS_mkdir, Kind::Create},    {SYS_rename, Kind::Rename},   {SYS_unlink, Kind::Remove},
    {SYS_rmdir, Kind::Remove},
#endif
};

/// From now on, this thread's children wait at each of kCalls for an answer through the descriptor returned.
Descriptor holdDiskCalls() {
    constexpr std::uint32_t kOpenFlags = offsetof(seccomp_data, args) + 2 * sizeof(std::uint64_t);
    std::vector<sock_filter> rules{BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr))};
    for (const auto& [call, kind] : kCalls) {
        if (call == SYS_openat) continue;
        rules.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 1));
        rules.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF));
    }
    rules.push_back(BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_openat, 0, 3));
    rules.push_back(BPF_STMT(BPF_LD | BPF_W | BPF_ABS, kOpenFlags));
    rules.push_back(BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, O_CREAT, 0, 1));
    rules.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF));
    rules.push_back(BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW));

    const sock_fprog program{static_cast<unsigned short>(rules.size()), rules.data()};
    ::prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    const long listener = ::syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &program);
    if (listener < 0) throw std::runtime_error("these tests need seccomp's user notification, of Linux 5.5 or later");
    return Descriptor(static_cast<int>(listener));
}

struct Child {
    Descriptor listener;
    pid_t id = 0;
};

/// A filter cannot be taken off again, so this needs a thread of its own.
Child spawnHeld(const fs::path& folder, std::vector<std::string> words, const Scratch& streams) {
    const Descriptor out(::open((streams / "out").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    const Descriptor err(::open((streams / "err").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600));
    posix_spawn_file_actions_t actions;
    ::posix_spawn_file_actions_init(&actions);
    ::posix_spawn_file_actions_adddup2(&actions, out.get(), STDOUT_FILENO);
    ::posix_spawn_file_actions_adddup2(&actions, err.get(), STDERR_FILENO);
    ::posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());
    std::vector<char*> argv;
    for (std::string& word : words) argv.push_back(word.data());
    argv.push_back(nullptr);

    Child child{holdDiskCalls()};
    const int code = ::posix_spawn(&child.id, argv[0], &actions, nullptr, argv.data(), environ);
    ::posix_spawn_file_actions_destroy(&actions);
    if (code != 0) throw std::runtime_error(words[0] + " cannot be started");
    return child;
}

/// Writes to sockets, pipes and the standard streams are no steps.
std::optional<DiskStep> stepOf(const seccomp_notif& call, const fs::path& folder) {
    DiskStep step{0, kCalls.at(static_cast<std::uint32_t>(call.data.nr)), {}};
    if (step.kind != Kind::Write && step.kind != Kind::Flush) return step;
    std::error_code ignored;
    step.file = fs::read_symlink(fmt::format("/proc/{}/fd/{}", call.pid, call.data.args[0]), ignored);
    return step.file.string().starts_with(folder.string()) ? std::optional(step) : std::nullopt;
}

}  // namespace

Outcome runWatched(const fs::path& folder, const std::vector<std::string>& arguments,
                   const std::function<int(const DiskStep&)>& decide) {
    const Scratch streams;
    const fs::path watched = fs::canonical(folder);
    std::vector<std::string> words{cairnProgram().string()};
    words.insert(words.end(), arguments.begin(), arguments.end());
    const Child child = std::async(std::launch::async, spawnHeld, folder, words, std::cref(streams)).get();

    int status = 0;
    for (int steps = 0; ::waitpid(child.id, &status, WNOHANG) == 0;) {
        pollfd waiting{child.listener.get(), POLLIN, 0};
        seccomp_notif call{};
        if (::poll(&waiting, 1, 5) <= 0 || (waiting.revents & POLLIN) == 0) continue;
        if (::ioctl(waiting.fd, SECCOMP_IOCTL_NOTIF_RECV, &call) != 0) continue;
        std::optional<DiskStep> step = stepOf(call, watched);
        if (step) step->number = ++steps;
        const int verdict = step ? decide(*step) : kProceed;
        if (verdict == kKill) {
            ::kill(child.id, SIGKILL);
            continue;
        }
        seccomp_notif_resp answer{call.id, 0, -verdict, 0};
        if (verdict == kProceed) answer.flags = SECCOMP_USER_NOTIF_FLAG_CONTINUE;
        ::ioctl(waiting.fd, SECCOMP_IOCTL_NOTIF_SEND, &answer);
    }
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, readFile(streams / "out"), readFile(streams / "err")};
}

}  // namespace cairn::test
