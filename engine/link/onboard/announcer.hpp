#pragma once

#include <vector>

#include "engine/base/progress.hpp"
#include "engine/run/results.hpp"

namespace cairn {

/// Hands each result to the vehicle's outlets, and each event to its log as well.
class Announcer : public RunSink {
public:
    explicit Announcer(const Progress& progress) : progress_(progress) {}

    /// Before any result is announced.
    void add(RunSink& outlet) { outlets_.push_back(&outlet); }

    void onEstimate(const Estimate& estimate) override { tell(&RunSink::onEstimate, estimate); }
    void onParticles(const ParticleCloud& cloud) override { tell(&RunSink::onParticles, cloud); }
    void onFix(const Fix& fix) override { tell(&RunSink::onFix, fix); }
    void onHealth(const Health& health) override { tell(&RunSink::onHealth, health); }
    void onReference(const ReferencePose& reference) override { tell(&RunSink::onReference, reference); }

    void onEvent(const Event& event) override {
        progress_.note(std::string(nameOf(event.severity)) + ": " + event.text);
        tell(&RunSink::onEvent, event);
    }

private:
    void tell(auto method, const auto& result) {
        for (RunSink* outlet : outlets_) (outlet->*method)(result);
    }

    const Progress& progress_;
    std::vector<RunSink*> outlets_;
};

}  // namespace cairn
