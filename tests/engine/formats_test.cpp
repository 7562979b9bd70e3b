// Every release must pass these on tests/samples/1, which is never made again. tests/peers/make_samples.js made it.

#include <fstream>
#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/cues/appearance/appearance_model.hpp"
#include "engine/cues/slope/slope_model.hpp"
#include "engine/io/tracks/track_file.hpp"
#include "engine/io/vehicle_file.hpp"
#include "engine/link/monitor/monitor_client.hpp"
#include "engine/link/monitor/protocol.hpp"
#include "engine/link/monitor/track_history.hpp"
#include "engine/link/monitor/websocket.hpp"
#include "engine/motion/wheels/speed_model.hpp"
#include "engine/run/results.hpp"
#include "engine/run/run.hpp"
#include "engine/site/cloud/voxel_prior.hpp"
#include "engine/site/pack.hpp"
#include "engine/site/sha256.hpp"
#include "engine/site/site_editor.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
using Json = nlohmann::json;
namespace fs = std::filesystem;

namespace {

const Vec2 kCorner(640000.0, 5500000.0);

fs::path sample(const std::string& name) {
    return test::sourceFolder() / "tests/samples/1" / name;
}

/// The formula that the sample's sources were made from.
double heightAt(const Vec2& place) {
    const Vec2 p = place - kCorner;
    return 100.0 + 0.8 * std::sin(p.x() / 4.0) * std::cos(p.y() / 5.0) + 0.5 * std::sin((p.x() + 2.0 * p.y()) / 7.0);
}

float valueAt(const Site& site, const std::string& layer, const Vec2& place, int band = 0) {
    return site.layer(layer)->read(Bounds::around(place, 2.0)).nearest(place, band);
}

std::string withValue(const std::string& json, const std::string& key, int value) {
    Json changed = Json::parse(json);
    changed.at(key) = value;
    return changed.dump();
}

fs::path copyOf(const std::string& name, const test::Scratch& scratch) {
    fs::copy(sample(name), scratch / name, fs::copy_options::recursive);
    return scratch / name;
}

test::Outcome localize(const fs::path& site, const test::Scratch& scratch) {
    return test::runCairn({"localize", site, sample("onboard"), "-o", scratch / "again"});
}

std::vector<Json> linkFrames() {
    std::vector<Json> frames;
    std::ifstream file(sample("link.jsonl"));
    for (std::string line; std::getline(file, line);) frames.push_back(Json::parse(line));
    return frames;
}

Json frameWith(const char* key, const std::string& value) {
    for (const Json& frame : linkFrames())
        if (frame.value(key, "") == value) return frame;
    return {};
}

/// Says to one client what the sample's vehicle said.
class RecordedVehicle {
public:
    explicit RecordedVehicle(const std::string& version) {
        for (Json& frame : linkFrames()) {
            if (!frame.contains("notice")) continue;
            Json& notice = frame["notice"];
            if (notice["op"] == "serverInfo") notice["metadata"].at("cairn_protocol") = version;
            for (const Json& channel : notice.value("channels", Json::array()))
                topics_[channel["id"]] = channel["topic"];
            const std::string text = notice.dump();
            waiting_.emplace_back(Bytes(text.begin(), text.end()), true);
        }
        ListenOptions options;
        options.address = {"127.0.0.1", 0};
        options.messageBytes = protocol::kMessageBytes;
        options.admit = [](const Handshake&) { return Admission{.text = "foxglove.websocket.v1"}; };
        options.onAdmitted = [this](const std::shared_ptr<WebSocket>& socket) { serve(socket); };
        address = "127.0.0.1:" + std::to_string(network_.listen(options));
        network_.start();
    }
    ~RecordedVehicle() { network_.stop(); }

    std::string address;

private:
    void serve(const std::shared_ptr<WebSocket>& socket) {
        socket_ = socket;
        socket->onClosed = [](const std::string&, bool) {};
        socket->onIdle = [this] { sendNext(); };
        socket->onMessage = [this](ByteView message, bool text) {
            const Json request = text ? Json::parse(textOf(message)) : Json::object();
            for (const Json& subscription : request.value("subscriptions", Json::array())) publish(subscription);
            sendNext();
        };
    }

    void publish(const Json& subscription) {
        Bytes frame{1};
        protocol::append(frame, subscription.at("id").get<std::uint32_t>());
        protocol::append(frame, Time{0});
        const std::string hex = frameWith("topic", topics_.at(subscription.at("channelId"))).at("cdr");
        protocol::appendBytes(frame, bytesOf(QByteArray::fromHex(hex.c_str()).toStdString()));
        waiting_.emplace_back(frame, false);
    }

    void sendNext() {
        if (waiting_.empty() || !socket_->idle()) return;
        socket_->send(waiting_.front().first, waiting_.front().second);
        waiting_.erase(waiting_.begin());
    }

    Network network_;
    std::map<int, std::string> topics_;
    std::vector<std::pair<Bytes, bool>> waiting_;
    std::shared_ptr<WebSocket> socket_;
};

}  // namespace

class FormatsTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void aSiteOpensWhole_data() {
        QTest::addColumn<QString>("name");
        QTest::newRow("folder") << "site.cairn";
        QTest::newRow("pack") << "site.cairnpack";
    }

    void aSiteOpensWhole() {
        QFETCH(QString, name);
        const Site site = Site::open(sample(name.toStdString()));
        QCOMPARE(verifySite(site), 12U);
        QCOMPARE(site.checksum(), readRunSummary(sample("run")).siteChecksum);
        QCOMPARE(site.crs().name(), "EPSG:32633");
        QCOMPARE(site.verticalDatum(), "DHHN2016");
        QCOMPARE(site.bounds().east, 640048.0);
        QCOMPARE(site.layerNames().size(), 7U);

        const Vec2 place = kCorner + Vec2(5.5, 7.5);
        for (const char* layer : {"ground", "surface"}) {
            const Vec3 offset = site.layer(layer)->info().offset;
            VERIFY_NEAR(valueAt(site, layer, place + offset.head<2>()), heightAt(place) + offset.z(), 0.006);
        }
        const Vec3 moved(0.5, -0.25, 0.125);
        for (const char* layer : {"cloud_ground", "cloud_surface"}) {
            QVERIFY(site.layer(layer)->info().offset == moved);
            QCOMPARE(site.alignmentHistory(layer).size(), 1U);
            VERIFY_NEAR(valueAt(site, layer, place + moved.head<2>()), heightAt(place) + moved.z(), 0.1);
        }
        for (const char* layer : {"image", "cloud_image"}) {
            VERIFY_NEAR(valueAt(site, layer, place, 1) - valueAt(site, layer, place, 0), 10.0, 1.0);
            QCOMPARE(valueAt(site, layer, place, 2), 70.0F);
        }
        QVERIFY(site.layer("image")->info().registrationSigma.has_value());
        QVERIFY(site.sourcesOf("ground").at(0).ends_with("dem.asc"));

        const VoxelPrior cloud = VoxelPrior::readStored(site, site.bounds());
        QCOMPARE(cloud.voxels.size(), storedCloudInfo(site).value().voxels);
        QVERIFY(cloud.voxels.size() > 100);
        for (const Voxel& voxel : cloud.voxels) {
            const Vec3 at = cloud.origin + voxel.position.cast<double>() - moved;
            VERIFY_NEAR(at.z(), heightAt(at.head<2>()), 0.03);
            QVERIFY(voxel.kind == VoxelKind::Ground && voxel.colour[2] == 70 && voxel.normal.z() > 0.9F);
        }
    }

    void whatWasLearnedIsRead() {
        const Site site = Site::open(sample("site.cairnpack"));
        const SlopeMap slopes = slopeMapOf(site, readVehicle(sample("vehicle.yaml"))).value();
        QCOMPARE(slopes.layer->info().name, "models/simulated/slope");
        VERIFY_NEAR(degrees(slopes.model.offset.y()), 0.7, 0.1);
        const Vec2 place = kCorner + Vec2(40.0, 24.0);
        const double eastwards = heightAt(place + Vec2(0.5, 0.0)) - heightAt(place - Vec2(0.5, 0.0));
        VERIFY_NEAR(valueAt(site, "models/simulated/slope", place, kSlopeEastBand), eastwards, 0.02);

        const auto learned = [&](const char* name) { return site.attachment(learnedName("simulated", name)).value(); };
        const Json stored = Json::parse(learned("appearance.json"));
        const AppearanceModel appearance = AppearanceModel::parse(stored.dump(), "sample");
        QCOMPARE(appearance.temper, stored["temper"].get<double>());
        QCOMPARE(appearance.pairs.size(), stored["pairs"].size());
        QCOMPARE(appearance.pairs[0].counts[3][2], stored["pairs"][0]["counts"][3][2].get<double>());
        const SpeedModel speed = SpeedModel::fromJson(learned("odometry.json"));
        VERIFY_NEAR(speed.constant, 0.95, 0.01);
        QVERIFY(!speed.terms.empty());
    }

    void aVehicleOpensWhole() {
        const Vehicle vehicle = readVehicle(sample("vehicle.yaml"));
        QCOMPARE(vehicle.name, "simulated");
        QCOMPARE(vehicle.wheels.track, 1.1);
        VERIFY_NEAR(vehicle.wheels.speedScale, 0.948, 0.005);
        VERIFY_NEAR(vehicle.wheels.effectiveTrack.value(), 1.74, 0.02);
        QCOMPARE(vehicle.wheelSensor.left.at(0), "left_wheel");
        QCOMPARE(vehicle.imus.at(0).heading, Heading::Absolute);
        VERIFY_NEAR(planar(vehicle.imus[0].T_body_sensor).yaw, radians(90.0), 1e-9);
        VERIFY_NEAR(vehicle.imus[0].gyroBias.z(), 0.0016, 0.0002);
        QCOMPARE(vehicle.gnss.value().T_body_sensor.translation().x(), -0.35);
        QCOMPARE(vehicle.lidars.at(0).topic, "/points");
        QVERIFY(!SpeedModel::fromJson(vehicle.speedModel).terms.empty());
    }

    void aRunOpensWhole() {
        const Run run = Run::open(sample("run"));
        const RunSummary& summary = run.summary();
        QVERIFY(summary.complete && !summary.onboard && !summary.settings.useGnss && run.gaps().empty());
        QCOMPARE(summary.settings.seed, 7U);
        QCOMPARE(summary.settings.particles, 100);
        QCOMPARE(summary.settings.start.value().T_map_body.x, 640040.0);
        QCOMPARE(summary.reference, ReferenceKind::Truth);

        const Track track = readTrack(run.trackFile());
        QVERIFY(track.points.size() > 100);
        QCOMPARE(run.estimates().size(), track.points.size());
        QCOMPARE(summary.totals.estimates, track.points.size());
        QCOMPARE(readTrack(run.smoothedFile()).points.size(), track.points.size());
        for (const TrackPoint& row : track.points) {
            const Estimate& estimate = *run.estimateAt(row.time);
            VERIFY_BELOW((estimate.T_map_body.translation() - row.position).norm(), 1e-4);
            VERIFY_NEAR(estimate.covariance(1, 1), (*row.covariance)(1, 1), 1e-5);
            QCOMPARE(std::string(nameOf(estimate.status)), row.status);
        }
        const Vec3 end = run.reference().back().T_map_body.translation();
        VERIFY_NEAR(end.z(), heightAt(end.head<2>()), 0.1);
        const Pose2 particle = run.particlesAt(track.points.back().time).value().poses.at(0);
        VERIFY_BELOW((particle.position() - end.head<2>()).norm(), 3.0);
        QCOMPARE(run.health().back().cues.size(), 5U);
        QCOMPARE(run.health().back().sensors.at(0).topic, "/joint_states");
        QCOMPARE(run.events().at(0).kind, EventKind::Status);
        QVERIFY(!run.fixes().empty());
        for (std::size_t i = 0; i < run.fixes().size(); ++i) QCOMPARE(run.fixWithEvidence(i).cue, run.fixes()[i].cue);
        QVERIFY(!run.fixWithEvidence(0).prior.pixels.empty());
    }

    /// A later release may localise better, so the track need only be near.
    void anOnboardRunReplaysWithItsCommands() {
        const test::Scratch scratch;
        const test::Outcome outcome = localize(sample("site.cairnpack"), scratch);
        QVERIFY2(outcome.status == 0, outcome.err.c_str());
        const Run then = Run::open(sample("onboard"));
        const Run now = Run::open(scratch / "again");
        QVERIFY(then.summary().onboard);
        QCOMPARE(now.estimates().back().time, then.estimates().back().time);
        VERIFY_BELOW(
            (now.estimates().back().T_map_body.translation() - then.estimates().back().T_map_body.translation()).norm(),
            1.0);
        QCOMPARE(std::ranges::count(now.events(), EventKind::Command, &Event::kind), 1);
    }

    /// The expected values are what Foxglove's libraries read in the same bytes.
    void theMonitorUnderstandsAVehicle() {
        const RecordedVehicle vehicle("1");
        MonitorClient client({vehicle.address});
        MonitorUpdate all;
        QVERIFY(QTest::qWaitFor(
            [&] {
                const MonitorUpdate update = client.poll();
                if (update.vehicle) all.vehicle = update.vehicle;
                if (update.particles) all.particles = update.particles;
                if (update.health) all.health = update.health;
                if (!update.estimates.empty()) all.estimates = update.estimates;
                if (!update.fixes.empty()) all.fixes = update.fixes;
                if (!update.events.empty()) all.events = update.events;
                if (!update.reference.empty()) all.reference = update.reference;
                return all.particles && all.health && !all.estimates.empty() && !all.fixes.empty() &&
                       !all.events.empty() && !all.reference.empty();
            },
            60'000));
        const auto expected = [](const std::string& topic, const std::string& pointer) {
            return frameWith("topic", "/cairn/" + topic).at("decoded").at(Json::json_pointer(pointer));
        };
        QCOMPARE(all.vehicle.value().siteChecksum, readRunSummary(sample("run")).siteChecksum);
        QVERIFY(expected("estimate", "/pose/position/y") == all.estimates[0].T_map_body.translation().y());
        QVERIFY(expected("estimate", "/protection_radius") == all.estimates[0].protectionRadius);
        QVERIFY(expected("estimate", "/status") == static_cast<int>(all.estimates[0].status));
        QVERIFY(expected("estimate", "/reason") == all.estimates[0].reason);
        QVERIFY(expected("particles", "/x").size() == all.particles->poses.size());
        QVERIFY(expected("fix", "/score") == all.fixes[0].score);
        QVERIFY(expected("fix", "/surface/pixels") == Json(all.fixes[0].surface.pixels));
        QVERIFY(expected("event", "/text") == all.events[0].text);
        QVERIFY(expected("health", "/sensors/1/topic") == all.health->sensors.at(1).topic);
        QVERIFY(expected("reference", "/median_error") == all.reference[0].medianError);

        const TrackHistory::Page page = TrackHistory::read(frameWith("service", "/cairn/history").at("answer"));
        QCOMPARE(page.estimates.at(0).T_map_body.translation().x(), 640040.0);
        QCOMPARE(page.estimates[0].status, Status::Coasting);
    }

    void aNewerSiteIsRefused() {
        const test::Scratch scratch;
        const fs::path site = copyOf("site.cairn", scratch);
        writeFile(site / "site.json", withValue(readFile(site / "site.json"), "version", 2));
        VERIFY_CONTAINS(test::errorOf([&] { Site::open(site); }), "newer Cairn");

        std::string pack = readFile(sample("site.cairnpack"));
        const std::string manifest = readFile(sample("site.cairn/site.json"));
        const std::size_t begin = pack.find(manifest);
        pack.replace(pack.find("\"version\": 1", begin), 12, "\"version\": 2");
        pack.replace(pack.find(sha256Of(manifest)), 64, sha256Of(pack.substr(begin, manifest.size())));
        VERIFY_CONTAINS(test::errorOf([&] { Site::open(scratch.write("new.cairnpack", pack)); }), "newer Cairn");
    }

    void aNewerPartOfASiteIsRefused() {
        for (const std::string name :
             {"cloud/index.json", "models/simulated/slope.json", "models/simulated/odometry.json"}) {
            const test::Scratch scratch;
            const fs::path site = copyOf("site.cairn", scratch);
            const std::string newer = withValue(Site::open(site).attachment(name).value(), "version", 2);
            SiteEditor editor = SiteEditor::open(site);
            editor.putAttachment(name, newer);
            editor.commit();
            VERIFY_CONTAINS(name + ": " + localize(site, scratch).err, "newer Cairn");
        }
        // The sample's onboard run has no lidar, and so would not read this one.
        VERIFY_CONTAINS(test::errorOf([] { AppearanceModel::parse(R"({"version": 2})", "sample"); }), "newer Cairn");
    }

    void aNewerVehicleRunOrLinkIsRefused() {
        std::string yaml = readFile(sample("vehicle.yaml"));
        yaml.replace(yaml.find("version: 1"), 10, "wings: 2\nversion: 2");
        VERIFY_CONTAINS(test::errorOf([&] { parseVehicle(yaml, "new.yaml"); }), "newer");

        const test::Scratch scratch;
        const fs::path run = copyOf("run", scratch);
        writeFile(run / "summary.json", R"({"format": 2})");
        VERIFY_CONTAINS(test::errorOf([&] { Run::open(run); }), "newer Cairn");

        const RecordedVehicle vehicle("2");
        MonitorClient client({vehicle.address});
        QTRY_VERIFY_WITH_TIMEOUT(client.poll().problem.find("newer link") != std::string::npos, 60'000);
        QCOMPARE(client.poll().state, LinkState::Refused);
    }
};

CAIRN_TEST(FormatsTest)
#include "formats_test.moc"
