#pragma once

#include <variant>
#include <vector>

#include "engine/cues/cue_config.hpp"
#include "engine/integrity/integrity_config.hpp"
#include "engine/motion/motion_config.hpp"
#include "engine/terrain/terrain_config.hpp"

namespace cairn {

/// All that an engineer would tune for a vehicle. One set of defaults serves every terrain.
struct Config {
    MotionConfig motion;
    TerrainConfig terrain;
    IntegrityConfig integrity;
    GnssConfig gnss;
    CueConfig cues;
};

struct ConfigField {
    Setting about;
    std::variant<double*, int*, bool*> value;
};

/// Every field of this Config, section by section.
std::vector<ConfigField> fieldsOf(Config& config);

}  // namespace cairn
