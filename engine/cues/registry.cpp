#include "engine/cues/registry.hpp"

#include "engine/cues/appearance/appearance_cue.hpp"
#include "engine/cues/appearance/appearance_information.hpp"
#include "engine/cues/appearance/appearance_trainer.hpp"
#include "engine/cues/cloud/cloud_cue.hpp"
#include "engine/cues/cloud/cloud_information.hpp"
#include "engine/cues/contact/contact_cue.hpp"
#include "engine/cues/image/image_cue.hpp"
#include "engine/cues/image/image_information.hpp"
#include "engine/cues/slope/slope_cue.hpp"
#include "engine/cues/slope/slope_information.hpp"
#include "engine/cues/slope/slope_trainer.hpp"

namespace cairn {

std::span<const RegisteredCue> registeredCues() {
    static constexpr RegisteredCue kCues[] = {
        {"slope", makeSlopeCue, slopeCueSettings, phrase("slope", "Slope"), slopeInformation, slopeTrainer},
        // Wheels that rest on the ground feel its slopes.
        {"contact", makeContactCue, contactCueSettings, phrase("contact", "Contact"), groundSlopeInformation, nullptr,
         true},
        {"appearance", makeAppearanceCue, appearanceCueSettings, phrase("appearance", "Appearance"),
         appearanceInformation, appearanceTrainer},
        {"image", makeImageCue, imageCueSettings, phrase("image", "Image"), imageInformation},
        {"cloud", makeCloudCue, cloudCueSettings, phrase("cloud", "Cloud"), cloudInformation},
    };
    return kCues;
}

}  // namespace cairn
