#include "engine/link/onboard/onboard.hpp"

#include <fmt/format.h>

#include "app/cli/run_flags.hpp"
#include "engine/link/monitor/credentials.hpp"
#include "engine/link/ros/play.hpp"

namespace cairn::cli {
namespace {

class Onboard : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", options_.site, "The site: a folder, or a packed file");
        flags.required("--vehicle", options_.vehicle, "The vehicle.yaml");
        run_.declare(flags);
        flags.flag("--fresh", options_.fresh, "Do not resume from the last pose in the run folder");
        flags.option("--rotate", options_.segmentMiB, "Begin a new recording file at this many MiB (default 256)");
        flags.option("--keep", options_.keepMiB, "Remove the folder's oldest sensor files beyond this many MiB");

        flags.option("--log", options_.log, "A recording that stands in for the sensors");
        flags.option("--rate", rate_, "Its speed (default 1); 0 is as fast as possible, with nothing dropped");
        flags.flag("--stay", options_.stay, "Go on serving the monitor link when it has ended");

        flags.option("--domain", options_.domain, "The DDS domain (default: ROS_DOMAIN_ID, or 0; with --log, no DDS)");
        flags.option("--truth-topic", options_.truthTopic, "Odometry or poses in the site's CRS, as the reference");
        flags.option("--map-frame", options_.mapFrame, "The name of the site's frame (default map)");
        flags.option("--odom-frame", options_.odomFrame, "The name of the local frame (default odom)");
        flags.option("--base-frame", options_.baseFrame, "The name of the body's frame (default base_link)");
        flags.flag("--no-tf", noTf_, "Do not publish /tf");
        flags.flag("--map-to-odom", options_.mapToOdomOnly,
                   "Publish only map to odom, against the robot's own odometry");
        flags.option("--namespace", options_.rosNamespace, "For Cairn's topics, /tf, /tf_static and /initialpose");

        flags.option("--nmea-in", options_.nmeaIn, "GNSS from serial:DEVICE[:BAUD] or udp:HOST:PORT");
        flags.option("--mavlink-in", options_.mavlinkIn, "The autopilot's IMU, wheels and GNSS, from such a port");
        flags.option("--nmea-out", options_.nmeaOut, "NMEA to serial:DEVICE[:BAUD], udp:HOST:PORT or tcp:HOST:PORT");
        flags.option("--nmea-coasting", options_.nmeaCoastingQuality,
                     "GGA's quality while coasting: 0, 1 or 6 (default)");
        flags.flag("--nmea-heading", options_.nmeaHeading, "Add HDT, the true heading");
        flags.option("--ardupilot", options_.ardupilot, "MAVLink GPS_INPUT to such a port");
        flags.option("--px4", options_.px4, "MAVLink GLOBAL_POSITION_SENSOR to such a port");
        flags.option("--px4-gps", options_.px4Gps, "MAVLink HIL_GPS to such a port, for PX4 up to 1.17");
        flags.option("--gps-id", options_.gpsId, "Which of the autopilot's receivers Cairn is: 0 (default) or 1");
        flags.option("--mavlink-key", options_.mavlinkKey, "A file with the key or passphrase to sign MAVLink with");
        flags.option("--mavlink-system", options_.mavlinkSystem, "The autopilot's system id (default 1)");
        flags.option("--geoid", options_.geoidSeparation,
                     "The ellipsoidal height of the site's zero (default: EGM96, then from GNSS)");

        flags.option("--listen", options_.listen, "The monitor link's HOST:PORT (default 127.0.0.1:8765)");
        flags.option("--credentials", options_.credentials, "From 'cairn credentials'; needed beyond loopback");
        flags.option("--allow-origin", options_.origins,
                     "A web page that may connect, such as https://app.foxglove.dev");
    }

    void run(const Progress& progress) override {
        if (options_.log.empty() && (rate_ || options_.stay))
            throw UsageError("--rate and --stay", "apply to a recording", "add --log");
        run_.applyTo(options_);
        options_.rate = rate_.value_or(1.0);
        options_.publishTf = !noTf_;
        options_.onListening = [](const std::string& url) {
            fmt::print("listening on {}\n", url);
            std::fflush(stdout);
        };
        printRun(options_.output, runOnboard(options_, progress), false);
    }

private:
    OnboardOptions options_;
    RunFlags run_;
    std::optional<double> rate_;
    bool noTf_ = false;
};

class Play : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("LOG", options_.log, "An MCAP file or a ROS bag");
        flags.option("--rate", options_.rate, "Times real time (default 1)");
        flags.option("--domain", options_.domain, "The DDS domain (default: ROS_DOMAIN_ID, or 0)");
        flags.option("--topic", options_.topics, "Only these topics (default: all, drive commands included)");
        flags.flag("--best-effort", options_.bestEffort, "Publish as most sensor drivers do, with no retransmission");
        flags.option("--wait", options_.wait, "The most seconds to wait for subscribers (default 2)");
    }

    void run(const Progress& progress) override { fmt::print("{} messages published\n", playLog(options_, progress)); }

private:
    PlayOptions options_;
};

class MakeCredentials : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("-o,--output", folder_, "The folder to write");
        flags.repeated("--host", hosts_, "A name or address by which browsers reach the vehicle");
    }

    void run(const Progress&) override {
        const Credentials credentials = makeCredentials(folder_, hosts_);
        fmt::print("token: {}\nfingerprint: {}\n", credentials.token, credentials.fingerprint);
    }

private:
    std::filesystem::path folder_;
    std::vector<std::string> hosts_;
};

const bool kOnboard = registerCommand<Onboard>("onboard", "Localise live on the vehicle, and serve the operator");
const bool kPlay = registerCommand<Play>("play", "Publish a recording on ROS 2's DDS");
const bool kCredentials =
    registerCommand<MakeCredentials>("credentials", "Make the certificate and token for a vehicle's monitor link");

}  // namespace
}  // namespace cairn::cli
