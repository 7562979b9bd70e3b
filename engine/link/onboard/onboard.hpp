#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/run/localize.hpp"

namespace cairn {

struct OnboardOptions : RunOptions {
    /// Stands in for the vehicle's sensors. DDS is then used only if `domain` is set.
    std::filesystem::path log;
    double rate = 1.0;  // times real time; 0: as fast as the localiser takes it, with nothing dropped
    bool stay = false;  // go on serving the monitor link when the log has ended

    bool fresh = false;  // do not resume from the last pose of the run that is in `output`

    std::string mapFrame = "map";
    std::string odomFrame = "odom";
    std::string baseFrame = "base_link";
    bool publishTf = true;
    bool mapToOdomOnly = false;  // even before another node is heard to own odom
    std::string rosNamespace;    // of Cairn's own topics, /tf and /initialpose
    std::optional<int> domain;   // unset: ROS_DOMAIN_ID, or 0
    std::string truthTopic;      // an Odometry or PoseStamped in the site's CRS, as the reference
    /// Each is "serial:DEVICE[:BAUD]", "udp:HOST:PORT" or, for outputs, "tcp:HOST:PORT" to listen on or
    /// "tcp-client:HOST:PORT" to connect to.
    std::string nmeaIn;
    std::string mavlinkIn;
    std::vector<std::string> nmeaOut;
    std::vector<std::string> ardupilot;
    std::vector<std::string> px4;
    std::vector<std::string> px4Gps;
    int mavlinkSystem = 1;
    int gpsId = 0;
    std::filesystem::path mavlinkKey;  // empty: frames are not signed
    int nmeaCoastingQuality = 6;
    bool nmeaHeading = false;
    std::optional<double> geoidSeparation;  // the ellipsoidal height of the site's zero; unset: learned from GNSS

    std::string listen = "127.0.0.1:8765";  // port 0 takes a free one
    std::filesystem::path credentials;      // the folder that makeCredentials() wrote
    std::vector<std::string> origins;       // web pages that may connect
    /// Called once, with the URL of the monitor link, when all is ready.
    std::function<void(const std::string& url)> onListening;

    double segmentMiB = 256.0;  // a recording's files are rotated at this size
    double keepMiB = 0.0;       // the oldest sensor recordings are removed beyond this; 0 keeps all
};

/// Localises live until `progress.stop` is requested or the log ends, and then closes the run cleanly.
RunSummary runOnboard(const OnboardOptions& options, const Progress& progress);

}  // namespace cairn
