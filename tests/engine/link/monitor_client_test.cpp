#include "engine/link/monitor/monitor_client.hpp"

#include <sys/socket.h>
#include <sys/un.h>

#include <future>
#include <thread>

#include "engine/base/descriptor.hpp"
#include "engine/link/monitor/credentials.hpp"
#include "engine/link/monitor/monitor_server.hpp"
#include "engine/link/onboard/onboard.hpp"
#include "engine/site/pack.hpp"
#include "tests/engine/run/small_drive.hpp"

using namespace cairn;

namespace {

constexpr int kPatience = 120'000;

/// `cairn onboard --log`, on a thread.
class Rehearsal {
public:
    explicit Rehearsal(const std::function<void(OnboardOptions&)>& change = [](OnboardOptions&) {}) {
        auto options = test::SmallDrive::get().options<OnboardOptions>(scratch_ / "run");
        options.listen = "127.0.0.1:0";
        options.stay = true;
        options.onListening = [this](const std::string& listening) { ready_.set_value(listening); };
        change(options);
        thread_ = std::jthread([this, options](const std::stop_token& stop) { runOnboard(options, {{}, {}, stop}); });
        url = ready_.get_future().get();
    }

    std::string url;

private:
    test::Scratch scratch_;
    std::promise<std::string> ready_;
    std::jthread thread_;
};

/// A client, and all that it has been told.
struct Operator {
    explicit Operator(const MonitorAddress& address) : client(address) {}

    bool until(const std::function<bool()>& condition) {
        return QTest::qWaitFor(
            [&] {
                latest = client.poll();
                sessions += latest.newSession ? 1 : 0;
                std::ranges::copy(latest.estimates, std::back_inserter(live));
                for (const Estimate& estimate : latest.missed) missed.push_back(estimate.time);
                for (const Event& event : latest.events) events.push_back(event.text);
                for (const Acknowledgement& answer : latest.acknowledgements) answers[answer.ticket] = answer;
                return condition();
            },
            kPatience);
    }

    bool reaches(LinkState state) {
        return until([&] { return latest.state == state; });
    }

    Acknowledgement answerTo(std::uint32_t ticket) {
        return until([&] { return answers.contains(ticket); }) ? answers[ticket] : Acknowledgement{};
    }

    MonitorClient client;
    MonitorUpdate latest;
    int sessions = 0;
    std::vector<Estimate> live;
    std::vector<Time> missed;
    std::vector<std::string> events;
    std::map<std::uint32_t, Acknowledgement> answers;
};

}  // namespace

class MonitorClientTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void initTestCase() { qunsetenv("NOTIFY_SOCKET"); }

    void commandsAndAnUploadAreAcknowledged() {
        const test::Scratch scratch;
        const Site site = Site::open(test::SmallDrive::get().site());
        const Rehearsal vehicle;
        Operator person({vehicle.url});
        QVERIFY(person.until([&] { return person.latest.health && !person.live.empty(); }));
        QCOMPARE(person.latest.vehicle->siteChecksum, site.checksum());

        QVERIFY(person.answerTo(person.client.send(PoseClaim{test::SmallDrive::get().start()})).accepted);
        const Acknowledgement offTheMap = person.answerTo(person.client.send(PoseClaim{}));
        QVERIFY(!offTheMap.accepted && !offTheMap.text.empty());
        VERIFY_CONTAINS(person.answerTo(person.client.uploadSite(site.path())).text, "pack the site");
        packSite(site, scratch / "site.cairnpack");
        QVERIFY(person.answerTo(person.client.uploadSite(scratch / "site.cairnpack")).accepted);
        QCOMPARE(person.sessions, 1);
    }

    void afterAnOutageItReconnectsAndGetsTheTrackThatItMissed() {
        const Progress quiet;
        const Crs crs = Crs::fromUserInput("EPSG:32633");
        std::optional<MonitorServer> server;
        const auto serve = [&](const std::string& address, int seconds) {
            server.emplace(MonitorOptions{address, {}, {}, {}, {}}, MonitorHandlers{}, quiet);
            server->beginSession({"rover", "", "one session", "", "", ""}, crs);
            server->onEvent({kSecond, Severity::Info, EventKind::Status, "said once"});
            Estimate estimate;
            for (estimate.time = kSecond; estimate.time <= seconds * kSecond; estimate.time += kSecond)
                server->onEstimate(estimate);
        };
        serve("127.0.0.1:0", 10);
        const std::string url = server->url();
        Operator person({url});
        const auto known = [&] { return person.live.size() + person.missed.size(); };
        QVERIFY(person.until([&] { return known() == 10 && !person.events.empty(); }));

        server.reset();
        QVERIFY(person.until([&] { return person.latest.state == LinkState::Connecting && person.latest.age > 0.3; }));
        VERIFY_CONTAINS(person.answerTo(person.client.send(SearchGlobally{})).text, "link is down");
        serve(url.substr(url.find("127")), 200);
        QVERIFY(person.until([&] { return known() == 200; }));
        VERIFY_BELOW(static_cast<double>(person.live.size()), 20.0);
        QCOMPARE(person.events.size(), 1U);
        QCOMPARE(person.sessions, 0);
    }

    void theCertificateIsPinnedAndTheTokenChecked() {
        const test::Scratch scratch;
        const Credentials credentials = makeCredentials(scratch / "credentials");
        const Rehearsal vehicle([&](OnboardOptions& options) { options.credentials = scratch / "credentials"; });

        Operator first({vehicle.url.substr(vehicle.url.find("127")), credentials.token});
        QVERIFY(first.reaches(LinkState::Connected));
        QCOMPARE(first.latest.fingerprint, credentials.fingerprint);
        Operator guessing({vehicle.url, "not the token"});
        QVERIFY(guessing.reaches(LinkState::Refused));
        VERIFY_CONTAINS(guessing.latest.problem, "token");
        Operator expectingAnother({vehicle.url, credentials.token, makeCredentials(scratch / "other").fingerprint});
        QVERIFY(expectingAnother.reaches(LinkState::Refused));
        VERIFY_CONTAINS(expectingAnother.latest.problem, "certificate");
        VERIFY_CONTAINS(test::errorOf([&] { makeCredentials(scratch / "credentials"); }), "exists");
    }

    void anAddressThatIsNoneIsRefusedAtOnce() {
        for (const char* address : {"", "127.0.0.1:99999", "127.0.0.1:x", "[::1", "ws://"})
            VERIFY_CONTAINS(test::errorOf([&] { const MonitorClient client({address}); }), "not an address");
    }

    void theServiceManagerHearsReadyWatchdogAndStopping() {
        const test::Scratch scratch;
        const Descriptor manager(::socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0));
        sockaddr_un address{AF_UNIX, {}};
        (scratch / "notify").string().copy(address.sun_path, sizeof address.sun_path - 1);
        QCOMPARE(::bind(manager.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address), 0);
        std::string heard;
        const auto hears = [&](const std::string& words) {
            return QTest::qWaitFor(
                [&] {
                    std::array<char, 64> text{};
                    if (::recv(manager.get(), text.data(), text.size() - 1, 0) > 0) heard += text.data();
                    return heard.find(words) != std::string::npos;
                },
                kPatience);
        };
        qputenv("NOTIFY_SOCKET", address.sun_path);
        {
            const Rehearsal vehicle;
            QVERIFY(hears("READY=1WATCHDOG=1WATCHDOG=1"));
        }
        qunsetenv("NOTIFY_SOCKET");
        QVERIFY(hears("STOPPING=1"));
    }
};

CAIRN_TEST(MonitorClientTest)
#include "monitor_client_test.moc"
