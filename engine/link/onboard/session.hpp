#pragma once

#include <atomic>
#include <set>

#include "engine/link/onboard/recorder.hpp"
#include "engine/run/pipeline.hpp"

namespace cairn {

/// One live run on one site. Poses are made on the caller's thread; the localiser works on another, behind a bounded
/// queue, and what it takes is recorded in that order.
class Session : private RunSink {
public:
    struct Setup {
        Site site;
        Vehicle vehicle;
        Recorder::Options recording;
        std::optional<double> geoidSeparation;
        /// Whether the source can be made to wait, as a log can.
        bool patientSource = false;
    };

    /// Throws an Error for settings that the localiser refuses. Nothing is written before start().
    /// `observer` hears all results, from several threads.
    Session(Setup setup, RunSink& observer, const Progress& progress);
    ~Session() override { finish(); }

    void start();
    /// Works off the queue, for five seconds at most, and closes the run.
    RunSummary finish();

    /// `onPose` is called before the message is queued, so that nothing comes between a sample and its pose.
    void receive(Message message, const std::function<void(const LiveEstimate&)>& onPose = {});
    /// `onDone` is given the reason for a refusal.
    void command(const OperatorCommand& command, std::function<void(const std::optional<std::string>&)> onDone);
    /// Adds an event of the vehicle's own to the run.
    void raise(Severity severity, EventKind kind, const std::string& text);
    /// The same for health, for when the localiser gets too little to report any.
    void report(Health health);

    const Site& site() const { return setup_.site; }
    const LivePose& pose() const { return pose_; }
    Inbox& inbox() { return inbox_; }
    /// Why each topic gets nothing, to be shown with its health.
    void setProblems(std::map<std::string, std::string> problems);
    double secondsSinceHealth() const { return secondsSince(lastHealth_); }
    /// How long the localiser has been busy with one message.
    double secondsStuck() const { return secondsSince(lastTurn_); }
    /// Passes on what ended the localiser's thread, if anything has.
    void rethrowFailure() const;

private:
    void work(const std::stop_token& stop);
    void process(const Message& message);
    void noteOverload();

    void onEstimate(const Estimate& estimate) override;
    void onParticles(const ParticleCloud& cloud) override;
    void onFix(const Fix& fix) override;
    void onEvent(const Event& event) override;
    void onHealth(const Health& health) override;
    void onReference(const ReferencePose& reference) override;

    const Setup setup_;
    RunSink& observer_;
    LivePose pose_;
    Inbox inbox_;
    mutable std::mutex mutex_;
    std::map<std::string, std::string> problems_;
    std::vector<CueHealth> cues_;
    std::exception_ptr failure_;
    std::atomic<Time> time_ = 0;  // of the latest estimate
    std::atomic<Clock::time_point> lastHealth_ = Clock::now();
    std::atomic<Clock::time_point> lastTurn_ = Clock::now();
    std::set<std::string> refusedTopics_;
    std::uint64_t droppedWhenNoted_ = 0;
    Clock::time_point overloadNoted_;
    Recorder recorder_;
    RunPipeline pipeline_;
    std::jthread worker_;
};

}  // namespace cairn
