#include "engine/cues/cue_trainer.hpp"

namespace cairn {

bool CueTrainer::needsNoDrive(const ChosenWords& chosen) const {
    return std::ranges::any_of(choices, [&](const TrainingChoice& choice) {
        const auto given = chosen.find(choice.flag);
        return given != chosen.end() && std::ranges::any_of(choice.options, [&](const TrainingChoice::Option& option) {
                   return option.needsNoDrive && option.word == given->second;
               });
    });
}

}  // namespace cairn
