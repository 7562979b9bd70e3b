#pragma once

#include <thread>

#include "engine/link/inbox.hpp"
#include "engine/run/run_writer.hpp"

namespace cairn {

/// Writes an onboard run from a thread of its own, so that a slow or full disk never holds the localiser up.
/// It may be given data from any thread, and before it is started.
class Recorder : public RunSink {
public:
    struct Options {
        std::filesystem::path folder;
        RunSummary summary;
        std::string vehicleYaml;
        std::uint64_t segmentBytes = 0;
        std::uint64_t keepBytes = 0;  // of sensor recordings; 0 keeps all
        bool lossless = false;        // wait for the disk instead of dropping
        std::function<void(Severity, const std::string&)> report;
        std::function<void()> clearFolder = {};  // tried until it succeeds, before anything is written
    };

    explicit Recorder(Options options) : options_(std::move(options)) {}
    ~Recorder() override { finish(); }

    /// Makes the files. What fails is reported, and tried again every second after start().
    void open();
    void start();
    /// Writes what waits, and closes the files.
    RunSummary finish();

    void record(const Message& message);
    void onEstimate(const Estimate& estimate) override;
    void onParticles(const ParticleCloud& cloud) override;
    void onFix(const Fix& fix) override;
    void onEvent(const Event& event) override;
    void onHealth(const Health& health) override;
    void onReference(const ReferencePose& reference) override;

private:
    struct Job {
        std::size_t bytes = 0;
        std::function<void()> write;
    };

    template <typename Result>
    void keep(void (RunWriter::*method)(const Result&), const Result& result, std::size_t bytes);
    void enqueue(Job job, std::size_t limit);
    void writeUntil(const std::stop_token& stop);
    void everySecond();
    void openFiles();
    void keepRoom();
    void writeTrackOrForgetIt(const std::function<void()>& write);
    bool attempt(const std::function<void()>& action);
    void fail(const std::string& cause);

    Options options_;
    std::mutex mutex_;
    std::condition_variable_any changed_;
    std::vector<Job> jobs_;
    std::size_t queuedBytes_ = 0;
    bool overflowed_ = false;

    // These belong to the recorder's thread.
    std::optional<RunWriter> results_;
    std::optional<SegmentWriter> sensors_;
    bool roomForSensors_ = true;
    bool outrun_ = false;
    std::optional<Clock::time_point> lastFailure_;
    std::string failure_;
    std::jthread thread_;
};

}  // namespace cairn
