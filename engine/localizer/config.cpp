#include "engine/localizer/config.hpp"

#include "engine/cues/registry.hpp"

namespace cairn {

std::vector<ConfigField> fieldsOf(Config& config) {
    std::vector<ConfigField> fields = {
        {{"motion.along_noise", "m/sqrt(m)", 0.001, 2.0, "Random error of odometry along the way, after one metre"},
         &config.motion.alongNoise},
        {{"motion.across_noise", "m/sqrt(m)", 0.001, 2.0, "The same across the way"}, &config.motion.acrossNoise},
        {{"motion.turning_shift", "m/sqrt(rad)", 0.0, 2.0,
          "How far a skid turn moves the vehicle's centre, after one radian"},
         &config.motion.turningShift},
        {{"motion.scale_sigma", "", 0.001, 0.5, "How wrong the wheels' scale may be at the start"},
         &config.motion.scaleSigma},
        {{"motion.scale_walk", "1/sqrt(m)", 1e-05, 0.05, "How fast that scale changes with the ground"},
         &config.motion.scaleWalk},
        {{"motion.climb_slip", "", 0.0, 1.0, "The share of the wheels' travel that is lost on a grade of one"},
         &config.motion.climbSlip},
        {{"motion.climb_slip_sigma", "", 0.001, 1.0, "How wrong that share may be"}, &config.motion.climbSlipSigma},
        {{"motion.yaw_walk", "rad/sqrt(s)", 1e-06, 0.1,
          "The gyro's least angle random walk; more is measured while driving"},
         &config.motion.yawWalk},
        {{"motion.yaw_per_turn", "rad/sqrt(rad)", 0.0, 0.5, "The gyro's error after one radian of turning"},
         &config.motion.yawPerTurn},
        {{"motion.drift_sigma", "rad/s", 1e-06, 0.1, "The gyro's bias until the vehicle has stood still"},
         &config.motion.driftSigma},
        {{"motion.drift_walk", "rad/s/sqrt(s)", 1e-08, 0.01, "How fast that bias changes"}, &config.motion.driftWalk},
        {{"terrain.least_particles", "", 100.0, 100000.0, "Particles while the pose is well known"},
         &config.terrain.leastParticles},
        {{"terrain.most_particles", "", 100.0, 100000.0, "Particles however wide their spread"},
         &config.terrain.mostParticles},
        {{"terrain.rivals", "", 1.0, 64.0, "Places from the search that are tried at one time"},
         &config.terrain.rivals},
        {{"terrain.rival_particles", "", 100.0, 20000.0, "Particles for each of those"},
         &config.terrain.rivalParticles},
        {{"terrain.enhanced_motion", "", 0.0, 1.0,
          "Move weak particles to strong ones while the place is beyond doubt"},
         &config.terrain.enhancedMotion},
        {{"integrity.tracking_radius", "m", 1.0, 500.0,
          "The widest 95 % radius of particles that the terrain can confirm"},
         &config.integrity.trackingRadius},
        {{"integrity.lost_radius", "m", 5.0, 5000.0, "The 95 % radius at which dead reckoning counts as lost"},
         &config.integrity.lostRadius},
        {{"integrity.pinned_radius", "m", 0.0, 100.0,
          "Within this 95 % radius, a pose that was confirmed is confirmed again on less"},
         &config.integrity.pinnedRadius},
        {{"integrity.coast_distance", "m", 0.0, 500.0,
          "Travel within that radius for which it still counts as tracking"},
         &config.integrity.coastMetres},
        {{"integrity.elevation_sigma", "m", 0.01, 3.5, "The least error of a match against elevation"},
         &config.integrity.elevationSigma},
        {{"integrity.other_map_sigma", "m", 0.01, 20.0,
          "The same for imagery, whose shadows move, and maps learned from GNSS"},
         &config.integrity.otherMapSigma},
        {{"gnss.default_sigma", "m", 0.01, 100.0, "The accuracy of a receiver that states none"},
         &config.gnss.defaultSigma},
        {{"gnss.timeout", "s", 0.1, 60.0, "How long a fix stays current"}, &config.gnss.timeout},
        {{"gnss.refuse_after", "s", 0.0, 600.0, "How long GNSS must differ from the terrain to be called spoofed"},
         &config.gnss.secondsToRefuse},
        {{"gnss.take_back_after", "s", 0.0, 3600.0, "How long it must agree again to be taken back"},
         &config.gnss.secondsToTakeBack},
    };
    for (const RegisteredCue& cue : registeredCues()) {
        for (const CueSetting& setting : cue.settings()) {
            CueSetting::Value& value =
                config.cues.values.try_emplace(std::string(setting.about.key), setting.initial).first->second;
            std::visit([&](auto& held) { fields.push_back({setting.about, &held}); }, value);
        }
    }
    return fields;
}

}  // namespace cairn
