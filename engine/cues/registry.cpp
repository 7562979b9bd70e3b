#include "engine/cues/registry.hpp"

#include "engine/cues/contact/contact_cue.hpp"

namespace cairn {

std::span<const RegisteredCue> registeredCues() {
    static constexpr RegisteredCue kCues[] = {
        {"contact", makeContactCue},
    };
    return kCues;
}

}  // namespace cairn
