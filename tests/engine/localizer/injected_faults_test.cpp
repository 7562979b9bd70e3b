#include "engine/base/random.hpp"
#include "engine/sim/simulation.hpp"
#include "tests/engine/localizer/recording.hpp"
#include "tests/support/test.hpp"

using namespace cairn;

namespace {

using Log = std::vector<Measurement>;

constexpr double kTimeToAlert = 3.0;  // seconds, as docs/integrity.md states

enum class Fault { WheelsReadZero, LeftReadsZero, RightReadsZero, WheelsSilent, ImuSilent, ImuFrozen, Count };

Log withFault(const Log& healthy, Fault fault, double from, double seconds) {
    Log log;
    std::optional<ImuSample> held;
    for (Measurement each : healthy) {
        const double now = toSeconds(timeOf(each) - timeOf(healthy.front()));
        const bool during = now >= from && now < from + seconds;
        if (auto* wheels = std::get_if<WheelSample>(&each); wheels != nullptr && during) {
            if (fault == Fault::WheelsSilent) continue;
            if (fault == Fault::WheelsReadZero || fault == Fault::LeftReadsZero) wheels->left = 0.0;
            if (fault == Fault::WheelsReadZero || fault == Fault::RightReadsZero) wheels->right = 0.0;
        }
        if (auto* imu = std::get_if<ImuSample>(&each); imu != nullptr && during) {
            if (fault == Fault::ImuSilent) continue;
            if (!held) held = *imu;
            held->time = imu->time;
            if (fault == Fault::ImuFrozen) *imu = *held;
        }
        log.push_back(std::move(each));
    }
    return log;
}

}  // namespace

class InjectedFaultsTest : public QObject {
    Q_OBJECT

    test::Scratch scratch_;
    std::optional<Country> country_;
    std::optional<Site> site_;
    std::optional<SimulatedDrive> drive_;
    Log log_;

    test::Recording replay(const Log& log) const {
        test::Recording recording;
        Localizer localizer(site_, drive_->vehicle(),
                            {.start = PoseClaim{planar(drive_->truth().front().pose)}, .cues = {}, .useGnss = false},
                            recording);
        for (const Measurement& measurement : log) localizer.add(measurement);
        return recording;
    }

    double errorOf(const Estimate& estimate) const {
        return (estimate.T_map_body.translation() - drive_->truthAt(estimate.time).translation()).head<2>().norm();
    }

    /// The longest spell of tracking outside the protection radius.
    double secondsMisled(const test::Recording& recording) const {
        double longest = 0.0;
        Time honestAt = recording.estimates.front().time;
        for (const Estimate& estimate : recording.estimates) {
            if (estimate.status != Status::Tracking || errorOf(estimate) <= estimate.protectionRadius)
                honestAt = estimate.time;
            longest = std::max(longest, toSeconds(estimate.time - honestAt));
        }
        return longest;
    }

private Q_SLOTS:
    void initTestCase() {
        country_ = makeCountry({.size = 320.0, .imageCell = 2.0});
        site_ = buildCountrySite(*country_, scratch_ / "sources", scratch_ / "site.cairn");
        DriveOptions options{.length = 400.0};
        options.lidar = false;
        drive_.emplace(country_->world, options);
        for (auto source = drive_->measurements(); std::optional<Measurement> next = source->next();)
            log_.push_back(std::move(*next));
    }

    void healthySensorsAreNotBlamed() {
        const test::Recording recording = replay(log_);
        QCOMPARE(recording.told("reads nothing") + recording.told("repeats one sample"), 0);
        QCOMPARE(recording.estimates.back().status, Status::Tracking);
    }

    void ratesThatRepeatWhileTheRestChangesAreNoFreeze() {
        Log log = log_;
        for (Measurement& each : std::span(log).subspan(log.size() / 2, 200))
            if (auto* imu = std::get_if<ImuSample>(&each)) imu->angularVelocity = Vec3::Zero();
        QCOMPARE(replay(log).told("agrees with the other sensors again"), 0);
    }

    void aFaultySensorIsNamedAndTakenBack() {
        for (const auto& [fault, words] : {std::pair{Fault::WheelsReadZero, "while the body moves"},
                                           {Fault::LeftReadsZero, "on the left"},
                                           {Fault::RightReadsZero, "on the right"},
                                           {Fault::ImuFrozen, "repeats one sample"}}) {
            const test::Recording recording = replay(withFault(log_, fault, 50.0, 6.0));
            QVERIFY2(recording.told(words) == 1 && recording.told("agrees with the other sensors again") == 1, words);
        }
    }

    void oneDeadEncoderCostsLittle() {
        const Estimate last = replay(withFault(log_, Fault::RightReadsZero, 40.0, 1e6)).estimates.back();
        QCOMPARE(last.status, Status::Tracking);
        VERIFY_BELOW(errorOf(last), 3.0);
    }

    void noFaultMisleadsForLongerThanTheTimeToAlert_data() {
        QTest::addColumn<int>("seed");
        const int first = qEnvironmentVariableIntValue("CAIRN_SEED") * 100;
        for (int seed = first; seed < first + 36; ++seed) QTest::addRow("%d", seed) << seed;
    }

    void noFaultMisleadsForLongerThanTheTimeToAlert() {
        QFETCH(int, seed);
        Random random(static_cast<std::uint64_t>(seed));
        const auto fault = static_cast<Fault>(seed % static_cast<int>(Fault::Count));
        const double from = random.uniform(20.0, 130.0);
        const double seconds = std::exp(random.uniform(std::log(0.5), std::log(60.0)));
        const double misled = secondsMisled(replay(withFault(log_, fault, from, seconds)));
        QVERIFY2(misled <= kTimeToAlert,
                 qPrintable(QString::asprintf("fault %d at %.1f s for %.1f s misleads for %.1f s",
                                              static_cast<int>(fault), from, seconds, misled)));
    }
};

CAIRN_TEST(InjectedFaultsTest)
#include "injected_faults_test.moc"
