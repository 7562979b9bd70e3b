#include "engine/link/onboard/session.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include "engine/io/text.hpp"
#include "engine/io/utf8.hpp"
#include "engine/link/geo_pose.hpp"
#include "engine/link/geoid.hpp"
#include "engine/motion/wheels/learned_odometry.hpp"

namespace cairn {
namespace {

using namespace std::chrono_literals;

constexpr double kOverloadNotePeriod = 30.0;

Inbox::Limits limitsFor(const Session::Setup& setup) {
    Inbox::Limits limits;
    if (setup.recording.lossless) limits.bulkSeconds = std::numeric_limits<double>::infinity();
    return limits;
}

Recorder::Options reportingTo(Session& session, Recorder::Options options) {
    options.report = [&session](Severity severity, const std::string& text) {
        session.raise(severity, EventKind::Recording, text);
    };
    return options;
}

/// So that the thread which makes the poses gets a core at once when a sample arrives.
void yieldToPoses() {
    const auto thread = static_cast<id_t>(::gettid());
    ::setpriority(PRIO_PROCESS, thread, ::getpriority(PRIO_PROCESS, thread) + 3);
}

}  // namespace

Session::Session(Setup setup, RunSink& observer, const Progress& progress)
    : setup_(std::move(setup)),
      observer_(observer),
      pose_(withLearnedOdometry(setup_.vehicle, setup_.site), setup_.geoidSeparation,
            nominalGeoidSeparation(setup_.site)),
      inbox_(limitsFor(setup_)),
      recorder_(reportingTo(*this, setup_.recording)),
      pipeline_(setup_.site, setup_.vehicle, setup_.recording.summary, {*this}, progress) {}

void Session::start() {
    recorder_.open();
    worker_ = std::jthread([this](const std::stop_token& stop) {
        try {
            work(stop);
        } catch (...) {
            const std::scoped_lock lock(mutex_);
            failure_ = std::current_exception();
        }
    });
}

RunSummary Session::finish() {
    worker_ = {};
    while (const std::optional<Message> message = inbox_.pop(0ms))
        if (message->onDone) message->onDone("The run has ended.");
    return recorder_.finish();
}

void Session::work(const std::stop_token& stop) {
    constexpr double kLongestDrain = 5.0;
    if (!setup_.patientSource) yieldToPoses();
    recorder_.start();
    std::optional<Clock::time_point> stopped;
    while (!stopped || secondsSince(*stopped) < kLongestDrain) {
        if (!stopped && stop.stop_requested()) stopped = Clock::now();
        lastTurn_ = Clock::now();
        if (const std::optional<Message> message = inbox_.pop(stopped ? 0ms : 50ms))
            process(*message);
        else if (stopped)
            break;
    }
}

void Session::process(const Message& message) {
    // A sensor's message is recorded first, so that the recording holds whatever might end the process.
    if (!message.onDone) recorder_.record(message);
    const std::optional<std::string> refusal = pipeline_.add(message.raw());
    if (!message.onDone) {
        if (refusal && refusedTopics_.insert(message.topic).second) raise(Severity::Alert, EventKind::Sensor, *refusal);
        return;
    }
    if (refusal)
        raise(Severity::Warning, EventKind::Command, "Refused: " + *refusal);
    else
        recorder_.record(message);
    message.onDone(refusal);
}

void Session::receive(Message message, const std::function<void(const LiveEstimate&)>& onPose) {
    if (const std::optional<LiveEstimate> live = pose_.add(message.raw()); live && onPose) onPose(*live);
    inbox_.push(std::move(message));
}

void Session::command(const OperatorCommand& command, std::function<void(const std::optional<std::string>&)> onDone) {
    Message message = Message::cdr(kCommandTopic, kStringType, 0, encodeCommand(command));
    message.logTime = setup_.patientSource ? pose_.now().value_or(0) : systemTime();
    message.onDone = std::move(onDone);
    inbox_.push(std::move(message));
}

void Session::raise(Severity severity, EventKind kind, const std::string& text) {
    onEvent({time_ != 0 ? time_.load() : pose_.now().value_or(0), severity, kind, text});
}

void Session::setProblems(std::map<std::string, std::string> problems) {
    const std::scoped_lock lock(mutex_);
    problems_ = std::move(problems);
}

void Session::rethrowFailure() const {
    const std::scoped_lock lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
}

void Session::report(Health health) {
    const std::map<std::string, std::uint64_t> dropped = inbox_.dropped();
    {
        const std::scoped_lock lock(mutex_);
        if (!health.cues.empty()) cues_ = health.cues;
        health.cues = cues_;
        for (const auto& [topic, problem] : problems_) {
            const auto listed = std::ranges::find_if(
                health.sensors, [&](const SensorHealth& sensor) { return sameTopic(sensor.topic, topic); });
            (listed != health.sensors.end() ? *listed : health.sensors.emplace_back(SensorHealth{topic})).problem =
                problem;
        }
    }
    for (const auto& [topic, count] : dropped)
        for (SensorHealth& sensor : health.sensors)
            if (sameTopic(sensor.topic, topic)) sensor.dropped = count;
    if (health.time == 0) health.time = time_;
    recorder_.onHealth(health);
    observer_.onHealth(health);
}

void Session::noteOverload() {
    std::uint64_t dropped = 0;
    for (const auto& [topic, count] : inbox_.dropped()) dropped += count;
    if (dropped == droppedWhenNoted_ || (droppedWhenNoted_ > 0 && secondsSince(overloadNoted_) < kOverloadNotePeriod))
        return;
    droppedWhenNoted_ = dropped;
    overloadNoted_ = Clock::now();
    raise(Severity::Warning, EventKind::Overload,
          fmt::format("The computer cannot keep up: {} messages dropped so far", dropped));
}

void Session::onEstimate(const Estimate& estimate) {
    time_ = estimate.time;
    pose_.anchor(estimate);
    recorder_.onEstimate(estimate);
    observer_.onEstimate(estimate);
}

void Session::onParticles(const ParticleCloud& cloud) {
    recorder_.onParticles(cloud);
    observer_.onParticles(cloud);
}

void Session::onFix(const Fix& fix) {
    recorder_.onFix(fix);
    observer_.onFix(fix);
}

/// An event may quote what a client or a publisher sent.
void Session::onEvent(const Event& event) {
    constexpr std::size_t kLongestText = 400;
    const Event fit{event.time, event.severity, event.kind,
                    plainText(event.text.substr(0, kLongestText)) + (event.text.size() > kLongestText ? "..." : "")};
    recorder_.onEvent(fit);
    observer_.onEvent(fit);
}

void Session::onHealth(const Health& health) {
    lastHealth_ = Clock::now();
    report(health);
    noteOverload();
}

void Session::onReference(const ReferencePose& reference) {
    recorder_.onReference(reference);
    observer_.onReference(reference);
}

}  // namespace cairn
