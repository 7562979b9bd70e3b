#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <condition_variable>
#include <csignal>
#include <cstdio>
#include <mutex>
#include <thread>

#include "app/cli/command.hpp"

namespace {

std::atomic<bool> interrupted;

void onSignal(int number) {
    interrupted = true;
    std::signal(number, SIG_DFL);  // a second one ends the process at once
}

/// A signal handler may not run stop callbacks, so a thread passes the request on.
void relayInterruption(const std::stop_token& finished, const std::stop_source& work) {
    std::mutex mutex;
    std::condition_variable_any wakeUp;
    std::unique_lock lock(mutex);
    while (!finished.stop_requested() && !interrupted)
        wakeUp.wait_for(lock, finished, std::chrono::milliseconds(50), [] { return false; });
    if (interrupted) work.request_stop();
}

/// One line of a terminal, redrawn in place; the cursor returns to its start so that other output replaces it.
void drawStep(const std::string& stage, double fraction) {
    static std::mutex mutex;
    static std::string shown;
    const std::string line = fraction < 1.0 ? fmt::format("{} {:.0f} %", stage, 100.0 * fraction) : "";
    const std::scoped_lock lock(mutex);
    if (line != shown) fmt::print(stderr, "\x1b[K{}\r", shown = line);
}

}  // namespace

int main(int argc, char** argv) {
    std::signal(SIGINT, onSignal);
    std::signal(SIGTERM, onSignal);
    std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size then comes out as a failed write
    const std::stop_source work;
    const std::jthread relay(relayInterruption, work);

    const bool terminal = ::isatty(STDERR_FILENO) != 0;
    cairn::Progress progress;
    progress.stop = work.get_token();
    progress.onNote = [terminal](const std::string& text) {
        // A note that cannot be shown, on a full disk, is no reason to stop the work.
        std::fputs(fmt::format("{}{}\n", terminal ? "\x1b[K" : "", text).c_str(), stderr);
    };
    if (terminal) progress.onStep = drawStep;
    return cairn::cli::runCommandLine(argc, argv, progress);
}
