#pragma once

#include <algorithm>

#include "engine/localizer/localizer.hpp"

namespace cairn::test {

/// Keeps what a localiser says.
struct Recording : LocalizerSink {
    std::vector<LocalEstimate> locals;
    std::vector<Estimate> estimates;
    std::vector<Event> events;
    std::vector<Fix> fixes;
    std::vector<Scan> scans;
    bool keepsScans = false;
    Health health;

    void onLocal(const LocalEstimate& local) override { locals.push_back(local); }
    void onEstimate(const Estimate& estimate) override { estimates.push_back(estimate); }
    void onEvent(const Event& event) override { events.push_back(event); }
    void onFix(const Fix& fix) override { fixes.push_back(fix); }
    void onHealth(const Health& latest) override { health = latest; }
    void onScan(const Scan& scan) override {
        if (keepsScans) scans.push_back(scan);
    }

    /// The events whose kind or text contains these words.
    std::ptrdiff_t told(const std::string& words) const {
        return std::ranges::count_if(events, [&](const Event& event) {
            return (std::string(nameOf(event.kind)) + ' ' + event.text).find(words) != std::string::npos;
        });
    }

    Vec2 lastPlace() const { return estimates.back().T_map_body.translation().head<2>(); }
};

}  // namespace cairn::test
