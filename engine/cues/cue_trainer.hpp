#pragma once

#include <map>

#include "engine/base/progress.hpp"
#include "engine/cues/cue_report.hpp"
#include "engine/cues/layer_shift.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn {

class SiteEditor;

/// The word given for each flag that was given one, such as "--kernel" and "matern".
using ChosenWords = std::map<std::string, std::string>;

/// A flag of `cairn train` that takes one of a few words. The studio offers those flags and words that have titles.
struct TrainingChoice {
    struct Option {
        std::string word;
        Phrase title = {};
        bool needsNoDrive = false;
    };

    std::string flag;
    std::string help;
    std::vector<Option> options;
    Phrase title = {};
    Phrase unset = {};  // what is done when no word is given
};

/// A band of what was learned, which the studio can lay over the map.
struct LearnedView {
    Phrase title;
    std::shared_ptr<const Layer> (*layer)(const Site&, const Vehicle&) = nullptr;  // gives null where there is none
    int band = 0;
    std::string unit;
    double scale = 1.0;  // from the layer's values to that unit
    double top = 1.0;    // of the colours, which start at 0
    bool isUncertainty = false;
};

struct TrainingContext {
    const Site& site;
    const Vehicle& vehicle;
    const Survey& survey;
    const ChosenWords& chosen;  // each is among its flag's options
    double maxOffset;           // metres: the furthest that a layer may lie from GNSS
    const Progress& progress;
    std::vector<std::string>& warnings;
};

/// How a cue learns from survey drives. It needs `learn`; the other functions may be null.
struct CueTrainer {
    Phrase title;
    Phrase purpose;
    std::vector<TrainingChoice> choices = {};
    std::vector<LearnedView> views = {};

    /// Throws if the site does not allow what was chosen, before any drive is read.
    void (*check)(const Site&, const ChosenWords&) = nullptr;
    /// What a survey keeps of a patch, since whole ones would fill the memory; empty if the patch is of no use.
    std::any (*digestPatch)(const Patch&, std::uint64_t draw) = nullptr;
    /// Measures where the cue's layer lies, and changes nothing. Empty where site or survey lacks what is needed.
    std::optional<MeasuredOffset> (*registerLayer)(const TrainingContext&) = nullptr;
    /// Fits the model and stores it. The survey is empty if there was no drive. Empty if there is nothing to report.
    std::optional<CueReport> (*learn)(const TrainingContext&, SiteEditor&) = nullptr;

    bool needsNoDrive(const ChosenWords& chosen) const;
};

}  // namespace cairn
