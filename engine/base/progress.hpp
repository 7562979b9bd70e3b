#pragma once

#include <functional>
#include <stop_token>
#include <string>

#include "engine/base/error.hpp"

namespace cairn {

/// How long work reports to its caller, and learns that it is no longer wanted. The default is silent.
struct Progress {
    std::function<void(const std::string& stage, double fraction)> onStep;
    std::function<void(const std::string& text)> onNote;
    std::stop_token stop;

    /// Throws Cancelled once a stop has been requested.
    void step(const std::string& stage, double fraction) const {
        if (stop.stop_requested()) throw Cancelled();
        if (onStep) onStep(stage, fraction);
    }

    /// Tells the user of something that was assumed or left out.
    void note(const std::string& text) const {
        if (onNote) onNote(text);
    }
};

}  // namespace cairn
