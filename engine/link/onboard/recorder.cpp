#include "engine/link/onboard/recorder.hpp"

#include "engine/base/files.hpp"
#include "engine/link/onboard/run_folder.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;

constexpr std::size_t kSensorQueueBytes = std::size_t{96} << 20U;
constexpr std::size_t kResultQueueBytes = std::size_t{128} << 20U;  // results outlast the sensors
constexpr std::size_t kLosslessQueueBytes = std::size_t{4} << 20U;
constexpr std::size_t kJobBytes = 256;
constexpr std::uintmax_t kSpareDiskBytes = std::uintmax_t{128} << 20U;  // hours of results
constexpr double kRecoveryTime = 12.0;

}  // namespace

void Recorder::open() {
    attempt([this] { openFiles(); });
}

void Recorder::start() {
    thread_ = std::jthread([this](const std::stop_token& stop) { writeUntil(stop); });
}

RunSummary Recorder::finish() {
    thread_ = {};
    if (sensors_) attempt([this] { sensors_->close(); });
    if (results_) writeTrackOrForgetIt([this] { options_.summary = results_->finish(); });
    sensors_.reset();
    results_.reset();
    return options_.summary;
}

void Recorder::openFiles() {
    if (options_.clearFolder) options_.clearFolder();
    options_.clearFolder = nullptr;
    if (!results_) results_.emplace(options_.folder, options_.summary, options_.segmentBytes);
    if (sensors_) return;
    writeFile(options_.folder / "vehicle.yaml", options_.vehicleYaml);
    sensors_.emplace(options_.folder, kSensorsStem, options_.segmentBytes);
}

void Recorder::enqueue(Job job, std::size_t limit) {
    std::unique_lock lock(mutex_);
    if (queuedBytes_ > limit) {
        overflowed_ = true;
        return;
    }
    queuedBytes_ += job.bytes;
    jobs_.push_back(std::move(job));
    if (queuedBytes_ > kLosslessQueueBytes / 2) changed_.notify_all();
}

void Recorder::record(const Message& message) {
    if (options_.lossless) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [this] { return queuedBytes_ < kLosslessQueueBytes; });
    }
    const auto write = [this,
                        kept = Message{message.topic, message.type, message.encoding, message.logTime, message.bytes}] {
        if (sensors_ && roomForSensors_) sensors_->write(kept.raw());
    };
    enqueue({kJobBytes + message.bytes->size(), write}, kSensorQueueBytes);
}

template <typename Result>
void Recorder::keep(void (RunWriter::*method)(const Result&), const Result& result, std::size_t bytes) {
    const auto write = [this, method, result] {
        if (results_) (*results_.*method)(result);
    };
    enqueue({kJobBytes + sizeof(Result) + bytes, write}, kResultQueueBytes);
}

void Recorder::onEstimate(const Estimate& estimate) {
    keep(&RunWriter::onEstimate, estimate, 0);
}

void Recorder::onParticles(const ParticleCloud& cloud) {
    keep(&RunWriter::onParticles, cloud, cloud.poses.size() * sizeof(Pose2));
}

void Recorder::onFix(const Fix& fix) {
    keep(&RunWriter::onFix, fix, fix.patch.pixels.size() + fix.prior.pixels.size() + fix.surface.pixels.size());
}

void Recorder::onEvent(const Event& event) {
    keep(&RunWriter::onEvent, event, 0);
}

void Recorder::onHealth(const Health& health) {
    keep(&RunWriter::onHealth, health, 0);
}

void Recorder::onReference(const ReferencePose& reference) {
    keep(&RunWriter::onReference, reference, 0);
}

void Recorder::writeUntil(const std::stop_token& stop) {
    Clock::time_point flushed = Clock::now();
    for (bool last = false; !last;) {
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, stop, 50ms, [this] { return queuedBytes_ > kLosslessQueueBytes / 2; });
        last = stop.stop_requested();
        const std::vector<Job> jobs = std::exchange(jobs_, {});
        const bool overflowed = std::exchange(overflowed_, false);
        lock.unlock();

        std::size_t bytes = 0;
        bool whole = true;
        for (const Job& job : jobs) {
            whole = attempt(job.write) && whole;
            bytes += job.bytes;
        }
        // A write that fails gives the track a new time, and so takes its mark off.
        if (!whole && outrun_) attempt([this] { forgetLastPose(options_.folder); });
        if (overflowed) fail("the disk is too slow");
        if (Clock::now() - flushed >= 900ms) {
            flushed = Clock::now();
            everySecond();
        }
        lock.lock();
        queuedBytes_ -= bytes;
        changed_.notify_all();
    }
}

void Recorder::everySecond() {
    attempt([this] { keepRoom(); });
    open();
    writeTrackOrForgetIt([this] { results_->flush(); });
    if (sensors_) attempt([this] { sensors_->flush(); });
    if (lastFailure_ && secondsSince(*lastFailure_) > kRecoveryTime) {
        lastFailure_.reset();
        options_.report(Severity::Info, "Recording has resumed; it has a gap, because " + failure_);
    }
}

void Recorder::keepRoom() {
    if (options_.keepBytes > 0) removeOldestSensors(options_.folder, options_.keepBytes);
    roomForSensors_ = fs::space(options_.folder).available > (roomForSensors_ ? 1 : 2) * kSpareDiskBytes;
    if (!roomForSensors_) fail("the disk is nearly full, so raw sensors are left out");
}

void Recorder::writeTrackOrForgetIt(const std::function<void()>& write) {
    outrun_ = !results_ || !attempt(write);
    if (outrun_) attempt([this] { forgetLastPose(options_.folder); });
}

bool Recorder::attempt(const std::function<void()>& action) {
    try {
        action();
        return true;
    } catch (const std::exception& fault) {
        fail(fault.what());
        return false;
    }
}

void Recorder::fail(const std::string& cause) {
    if (std::exchange(lastFailure_, Clock::now())) return;
    failure_ = cause;
    options_.report(Severity::Alert, "Localisation goes on, but recording is incomplete: " + cause);
}

}  // namespace cairn
