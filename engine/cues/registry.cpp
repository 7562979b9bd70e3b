#include "engine/cues/registry.hpp"

#include "engine/cues/appearance/appearance_cue.hpp"
#include "engine/cues/cloud/cloud_cue.hpp"
#include "engine/cues/contact/contact_cue.hpp"
#include "engine/cues/image/image_cue.hpp"
#include "engine/cues/slope/slope_cue.hpp"

namespace cairn {

std::span<const RegisteredCue> registeredCues() {
    static constexpr RegisteredCue kCues[] = {
        {"slope", makeSlopeCue}, {"contact", makeContactCue}, {"appearance", makeAppearanceCue},
        {"image", makeImageCue}, {"cloud", makeCloudCue},
    };
    return kCues;
}

}  // namespace cairn
