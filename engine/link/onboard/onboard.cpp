#include "engine/link/onboard/onboard.hpp"

#include <fmt/format.h>

#include <csignal>
#include <deque>
#include <future>

#include "engine/base/files.hpp"
#include "engine/base/parallel.hpp"
#include "engine/io/log.hpp"
#include "engine/io/mavlink/autopilot_sensors.hpp"
#include "engine/io/text.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/link/autopilot/receiver_ports.hpp"
#include "engine/link/monitor/monitor_server.hpp"
#include "engine/link/onboard/announcer.hpp"
#include "engine/link/onboard/arrivals.hpp"
#include "engine/link/onboard/run_folder.hpp"
#include "engine/link/onboard/session.hpp"
#include "engine/link/onboard/systemd.hpp"
#include "engine/link/ros/play.hpp"
#include "engine/link/ros/ros_bridge.hpp"
#include "engine/run/commands.hpp"
#include "engine/site/pack.hpp"

namespace cairn {
namespace {

using namespace std::chrono_literals;

constexpr double kSilenceAlarm = 2.0;
constexpr double kLongestStall = 30.0;  // beyond this the watchdog is left to restart the process
constexpr Time kNmeaTolerance = kSecond;
constexpr double kTimeToInsist = 3600.0;  // a large site takes long to send again

/// Whether the vehicle knows where it is, and that is not on `other`.
bool liesOff(const Session& session, const Site& other) {
    return session.pose().isPlaced() &&
           !poseOnSite(planar(session.pose().latest().T_map_body()), session.site().crs().wkt(), other);
}

std::uint64_t bytesFromMiB(double mebibytes) {
    return static_cast<std::uint64_t>(mebibytes * 1024.0 * 1024.0);
}

void requireValid(const OnboardOptions& options, const Vehicle& vehicle) {
    if (options.rate != 0.0 && !(options.rate >= 1e-3))
        throw UsageError("--rate", "is too small", "give 1 for real time, or 0 for as fast as possible");
    if (!(options.segmentMiB >= 0.01 && options.segmentMiB < 1e9 && options.keepMiB >= 0.0 && options.keepMiB < 1e9))
        throw UsageError("--rotate or --keep", "is out of range", "give a size in MiB");
    if (!options.nmeaIn.empty() && !vehicle.gnss)
        throw Error(options.vehicle.string(), "has no gnss section for --nmea-in", "add one, with the antenna's xyz");
    if (!options.mavlinkIn.empty() && !options.log.empty())
        throw UsageError("--mavlink-in", "is a live source, and --log a recorded one", "leave one of them out");
    if (!options.mavlinkIn.empty() && !options.ardupilot.empty() && vehicle.gnss && options.nmeaIn.empty() &&
        sameTopic(vehicle.gnss->topic, kAutopilotGnss.at(static_cast<std::size_t>(options.gpsId))))
        throw Error(options.vehicle.string(), vehicle.gnss->topic + " is the receiver that Cairn itself plays",
                    "give --gps-id the other one");
    if (options.log.empty()) return;
    requireReadable(options.log);
    if (!isRecording(options.log))
        throw Error(options.log.string(), "is not a recording", "rehearse with an MCAP file or a ROS bag");
    if (std::filesystem::weakly_canonical(options.log).parent_path() ==
        std::filesystem::weakly_canonical(options.output / "x").parent_path())
        throw Error(options.log.string(), "lies in the run that would be written", "choose another name for the run");
    Vehicle needed = vehicle;
    if (!options.settings.useGnss || !options.nmeaIn.empty()) needed.gnss.reset();
    openLog(options.log, needed);  // refuses a log that lacks a topic
}

/// Wires the inputs and outputs to the current session, and looks after it from the caller's thread.
class Onboard {
public:
    Onboard(const OnboardOptions& options, const Progress& progress)
        : options_(options),
          progress_(progress),
          configured_(Site::open(options.site)),
          vehicle_(readVehicle(options.vehicle)),
          frames_{options.mapFrame, options.odomFrame, options.baseFrame,
                  (configured_.bounds().centre() / 100.0).array().round() * 100.0},
          ports_(options),
          watch_(vehicle_),
          mounts_(vehicle_),
          announcer_(progress),
          server_({options.listen, options.credentials, options.origins, options.output / "sites", frames_},
                  {[this](const OperatorCommand& command, Reply reply) { obey(command, std::move(reply)); },
                   [this](std::shared_ptr<const SiteUpload> file, Reply reply) {
                       check(std::move(file), std::move(reply));
                   },
                   [this](Reply reply) {
                       await({nullptr, {}, std::move(reply)});
                   }},
                  progress) {
        requireValid(options, vehicle_);
        announcer_.add(server_);
        if (options.log.empty() || options.domain) announcer_.add(ros_.emplace(options, frames_, vehicle_.name));
        folder_.emplace(options.output);
    }

    ~Onboard() { stopInputs(); }

    RunSummary run() {
        start();
        for (int tick = 0; !progress_.stop.stop_requested() && (!logEnded_ || options_.stay); ++tick) {
            if (awaitingMounts_ && mounts_.ready()) adoptMounts();
            if (std::optional<Upload> upload = takeUpload()) consider(std::move(*upload));
            lookAfter(*current(), tick % 10 == 0);
            std::this_thread::sleep_for(100ms);
        }
        notifyServiceManager("STOPPING=1");
        stopInputs();
        const RunSummary summary = session_->finish();
        session_->rethrowFailure();
        if (logFailure_) std::rethrow_exception(logFailure_);
        if (!summary.complete && !progress_.stop.stop_requested())
            throw Error(options_.output.string(), "holds only part of the run, or none", "free some disk space");
        return summary;
    }

private:
    struct Upload {
        std::shared_ptr<const SiteUpload> file;  // null: the previous site is asked for
        std::future<Site> site;
        Reply reply;
    };

    std::shared_ptr<Session> current() const {
        const std::scoped_lock lock(mutex_);
        return session_;
    }

    /// Checking a large site takes a while, so it has a thread of its own.
    void check(std::shared_ptr<const SiteUpload> file, Reply reply) {
        std::future<Site> site = std::async(std::launch::async, [this, &file = *file] { return folder_->keep(file); });
        await({std::move(file), std::move(site), std::move(reply)});
    }

    void await(Upload upload) {
        const std::scoped_lock lock(mutex_);
        if (!upload.file && !uploads_.empty()) return upload.reply(false, "The site is being changed already.");
        uploads_.push_back(std::move(upload));
    }

    std::optional<Upload> takeUpload() {
        const std::scoped_lock lock(mutex_);
        if (uploads_.empty() || (uploads_[0].file && uploads_[0].site.wait_for(0s) != std::future_status::ready))
            return std::nullopt;
        Upload next = std::move(uploads_.front());
        uploads_.pop_front();
        return next;
    }

    /// Damage must show now, and not when the vehicle reaches the place.
    Site soundSite() {
        try {
            const Site uploaded = folder_->siteInsteadOf(configured_);
            if (uploaded.path() != configured_.path()) {
                verifySite(uploaded);
                progress_.note("Using the uploaded site " + uploaded.path().string() + ".");
                previous_ = configured_;
                return uploaded;
            }
        } catch (const Error& damage) {
            progress_.note(std::string("The uploaded site is passed over: ") + damage.what());
        }
        verifySite(configured_);
        return configured_;
    }

    void start() {
        const Site site = soundSite();
        vehicleYaml_ = readText(options_.vehicle);
        if (lacksMounts(vehicle_) && !options_.log.empty())
            vehicleYaml_ = formatVehicle(withMountsFromLog(vehicle_, options_.log, progress_));
        awaitingMounts_ = lacksMounts(vehicle_) && options_.log.empty();
        if (awaitingMounts_) progress_.note("Waiting for the sensors and /tf_static, to learn their mounts.");

        // A log begins again from its start, unless it was interrupted; but after a crash in mid-drive, the start on
        // the command line lies far behind.
        const std::optional<LastPose> last = options_.fresh ? std::nullopt : folder_->lastPose(site);
        const bool crashed = last && last->cutShort;
        if (crashed && !last->claim) progress_.note("The previous run was cut short, and left no pose to resume from.");
        const bool startFits = options_.geoStart || options_.settings.global ||
                               (options_.settings.start && site.crs().sameAs(configured_.crs()));
        if (startFits && !(crashed && options_.log.empty()))
            open(site, options_);
        else
            resume(site, crashed || options_.log.empty() ? last : std::nullopt);

        if (ros_) ros_->subscribe(options_, vehicle_, [this](Message message) { receive(std::move(message)); });
        ports_.start([this] { return sampleForPorts(); }, [this](GnssFix fix) { receiveNmea(fix); },
                     [this](const RawMessage& sensor) { receive(Message::copyOf(sensor)); });
        if (!options_.log.empty()) player_ = std::jthread([this](const std::stop_token& stop) { playLog(stop); });
        if (options_.onListening) options_.onListening(server_.url());
        notifyServiceManager("READY=1");
    }

    /// A last pose that the localiser refuses must not keep the vehicle from starting.
    void resume(const Site& site, const std::optional<LastPose>& last) {
        RunOptions asked = options_;
        asked.geoStart.reset();
        asked.settings.global = false;
        asked.settings.start = last ? last->claim : std::nullopt;
        if (asked.settings.start) {
            try {
                open(site, asked);
                return progress_.note(
                    fmt::format("Resuming from the last pose, to within {:.0f} m.", asked.settings.start->sigma));
            } catch (const Error& refusal) {
                progress_.note(std::string("The last pose cannot be used: ") + refusal.what());
                asked.settings.start.reset();
            }
        }
        open(site, asked);
    }

    std::shared_ptr<Session> makeSession(const Site& site, const RunOptions& asked) {
        const Vehicle vehicle = parseVehicle(vehicleYaml_, options_.vehicle.string());
        RunSummary summary = beginSummary(asked, site, vehicle);
        summary.onboard = true;
        if (!options_.log.empty()) summary.log = std::filesystem::absolute(options_.log);
        summary.truthTopic = options_.truthTopic;
        if (!summary.truthTopic.empty()) summary.reference = ReferenceKind::Truth;
        server_.beginSession({vehicle.name, summary.version, std::to_string(systemTime()),
                              (summary.site / "").parent_path().stem().string(), summary.siteChecksum, summary.crsWkt,
                              summary.reference},
                             site.crs());
        const Recorder::Options recording{options_.output,
                                          summary,
                                          vehicleYaml_,
                                          bytesFromMiB(options_.segmentMiB),
                                          bytesFromMiB(options_.keepMiB),
                                          !options_.log.empty() && options_.rate == 0.0,
                                          {},
                                          [this] { folder_->setPreviousRunAside(); }};
        return std::make_shared<Session>(
            Session::Setup{site, vehicle, recording, options_.geoidSeparation, !options_.log.empty()}, announcer_,
            progress_);
    }

    /// The previous run is touched only once the localiser has accepted the new one's settings.
    void open(const Site& site, const RunOptions& asked) {
        std::shared_ptr<Session> session = makeSession(site, asked);
        asked_ = asked;
        if (!awaitingMounts_) session->start();
        const std::scoped_lock lock(mutex_);
        session_.swap(session);
    }

    void adoptMounts() {
        vehicleYaml_ = formatVehicle(mounts_.resolve(progress_));
        const std::shared_ptr<Session> waiting = current();
        const std::scoped_lock pause(inputMutex_);
        awaitingMounts_ = false;
        open(waiting->site(), asked_);
        waiting->finish();
    }

    static void refuse(const Reply& reply, const std::string& why) {
        reply(false, "The vehicle keeps its site. " + why);
    }

    void consider(Upload upload) {
        if (!upload.file && !previous_) return refuse(upload.reply, "It has had no other.");
        std::optional<Site> site = previous_;
        try {
            if (upload.file) site = upload.site.get();
        } catch (const std::exception& fault) {
            return refuse(upload.reply, fault.what());
        }
        const bool insists =
            std::exchange(questioned_, {}) == site->checksum() && secondsSince(questionedAt_) < kTimeToInsist;
        if (insists || !liesOff(*current(), *site)) return adoptSite(*site, upload.reply);
        questioned_ = site->checksum();
        questionedAt_ = Clock::now();
        refuse(upload.reply,
               "Its present place is not on the other, so it would be lost. To insist, do the same again.");
    }

    void adoptSite(const Site& site, const Reply& reply) {
        const std::shared_ptr<Session> former = current();
        former->raise(Severity::Info, EventKind::Command, "An operator sent a site; a new run begins on it");
        former->finish();
        try {
            resume(site, folder_->lastPose(site));
        } catch (const Error& fault) {
            resume(former->site(), folder_->lastPose(former->site()));
            return refuse(reply, fault.what());
        }
        previous_ = former->site();
        try {
            folder_->prefer(site, configured_);
            reply(true, "The vehicle has begun a new run on this site.");
        } catch (const Error& fault) {
            reply(true, std::string("The vehicle uses this site until it restarts. ") + fault.what());
        }
    }

    void lookAfter(Session& session, bool wholeSecond) {
        session.rethrowFailure();
        server_.setLag(session.inbox().lag());
        const LiveEstimate live = session.pose().latest();
        if (ros_) ros_->publishFix(live, session.site().crs());
        if (!wholeSecond) return;

        if (awaitingMounts_ || session.secondsStuck() < kLongestStall) notifyServiceManager("WATCHDOG=1");
        if (ros_) session.setProblems(ros_->node().problems());
        if (ros_ && ros_->yieldsOdom() && !options_.mapToOdomOnly && !std::exchange(toldOfOdom_, true))
            session.raise(Severity::Info, EventKind::Sensor,
                          fmt::format("Another node publishes {0} to the body, so Cairn publishes only {1} to {0}",
                                      frames_.odom, frames_.map));
        const bool silent = watch_.silence() > kSilenceAlarm / std::min(options_.rate > 0.0 ? options_.rate : 1.0, 1.0);
        if (silent != std::exchange(silent_, silent) && !logEnded_)
            session.raise(
                silent ? Severity::Alert : Severity::Info, silent ? EventKind::SensorSilent : EventKind::Sensor,
                silent ? "Neither wheels nor IMU are heard; the outputs report no fix" : "Sensor data is arriving");
        if (session.secondsSinceHealth() > kSilenceAlarm && !logEnded_) session.report(watch_.health());
        if (ros_) ros_->publishDiagnostics(live.status, live.time);
    }

    void receive(Message message) {
        if (message.topic == kInitialPose.name) return receiveInitialPose(message);
        watch_.note(message);
        const std::scoped_lock lock(inputMutex_);
        if (awaitingMounts_) return mounts_.note(message);
        current()->receive(std::move(message), [this](const LiveEstimate& live) {
            if (ros_) ros_->publishPose(live);
        });
    }

    void receiveInitialPose(const Message& message) {
        try {
            obey(decodeInitialPose(message.raw(), frames_), [](bool, const std::string&) {});
        } catch (const Error& refusal) {
            current()->raise(Severity::Warning, EventKind::Command, std::string("Refused: ") + refusal.what());
        }
    }

    /// A vehicle's clock need not be UTC, and then the fix takes the time of its arrival.
    void receiveNmea(GnssFix fix) {
        const std::optional<Time> now = current()->pose().now();
        if (!now) return;
        if (std::abs(fix.time - *now) > kNmeaTolerance) fix.time = *now;
        receive(Message::cdr(vehicle_.gnss->topic, kNavSatFixType, options_.log.empty() ? systemTime() : *now,
                             encodeNavSatFix(fix, "gnss")));
    }

    void obey(const OperatorCommand& command, Reply reply) {
        const std::shared_ptr<Session> session = current();
        if (!session || awaitingMounts_) return reply(false, "The vehicle is still waiting for its sensors.");
        session->command(command, [reply = std::move(reply), done = describe(command)](const auto& refusal) {
            reply(!refusal, refusal.value_or(done));
        });
    }

    ReceiverPorts::Sample sampleForPorts() const {
        const std::shared_ptr<Session> session = current();
        const LiveEstimate live = session->pose().latest();
        return {geoPoseOf(live, session->site().crs()), session->pose().now().value_or(live.time) - live.time};
    }

    /// A log can wait, so it never costs the wheels or the IMUs a sample; at rate 0, not even a scan.
    void playLog(const std::stop_token& stop) {
        const std::size_t bulkBytes =
            options_.rate == 0.0 ? std::size_t{4} << 20U : std::numeric_limits<std::size_t>::max();
        const auto waitForRoom = [&](std::size_t messages, std::size_t bytes) {
            while (!stop.stop_requested() && !current()->inbox().waitForRoom(messages, bytes, 50ms)) continue;
        };
        try {
            MessageFilter filter;
            for (const SensorTopic& sensor : topicsOf(vehicle_))
                if (sensor.role != SensorRole::Gnss || options_.nmeaIn.empty()) filter.topics.push_back(sensor.name);
            if (!options_.truthTopic.empty()) filter.topics.push_back(options_.truthTopic);
            atRecordedPace(*openMessages(options_.log, filter), options_.rate, stop, [&](const RawMessage& message) {
                waitForRoom(400, bulkBytes);
                receive(Message::copyOf(message));
            });
            waitForRoom(0, 0);
            if (!stop.stop_requested()) current()->raise(Severity::Info, EventKind::Sensor, "The log has ended");
        } catch (...) {
            logFailure_ = std::current_exception();
        }
        logEnded_ = true;
    }

    void stopInputs() {
        player_ = {};
        ports_.stop();
        if (ros_) ros_->node().unsubscribe();
        server_.stop();
    }

    const OnboardOptions& options_;
    const Progress& progress_;
    const Site configured_;
    const Vehicle vehicle_;
    const FrameNames frames_;
    std::string vehicleYaml_;  // with its mounts
    RunOptions asked_;
    std::optional<OnboardFolder> folder_;
    ReceiverPorts ports_;
    ArrivalWatch watch_;
    MountFinder mounts_;
    Announcer announcer_;
    MonitorServer server_;
    std::optional<RosBridge> ros_;

    mutable std::mutex mutex_;
    std::mutex inputMutex_;
    std::shared_ptr<Session> session_;
    std::deque<Upload> uploads_;
    std::optional<Site> previous_;
    std::string questioned_;  // the checksum of the site that was last refused for lying elsewhere
    Clock::time_point questionedAt_;
    std::atomic<bool> awaitingMounts_ = false;
    std::atomic<bool> logEnded_ = false;
    std::exception_ptr logFailure_;
    bool silent_ = false;
    bool toldOfOdom_ = false;
    std::jthread player_;
};

}  // namespace

RunSummary runOnboard(const OnboardOptions& options, const Progress& progress) {
    // A closed log pipe or a limit on file size must come out as a failed write, not end the process.
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    const std::shared_ptr<void> threads = limitThreads(options.threads);
    return Onboard(options, progress).run();
}

}  // namespace cairn
