#include <arpa/inet.h>
#include <netinet/in.h>
#include <sys/socket.h>

#include <array>
#include <atomic>
#include <cstdint>
#include <thread>

#include "engine/base/descriptor.hpp"
#include "engine/link/monitor/monitor_client.hpp"
#include "engine/link/monitor/monitor_server.hpp"
#include "tests/support/test.hpp"

using namespace cairn;
using namespace std::chrono_literals;

namespace {

constexpr int kPatience = 60'000;
constexpr std::size_t kFullSpeed = 4096;

sockaddr_in loopback(int port) {
    return {AF_INET, htons(static_cast<std::uint16_t>(port)), {htonl(INADDR_LOOPBACK)}, {}};
}

/// Relays one connection on loopback, and passes only `bytesPerTick` from the vehicle every 20 ms. It buffers as little
/// as the kernel allows.
class Radio {
public:
    explicit Radio(int vehiclePort) {
        sockaddr_in own = loopback(0);
        socklen_t size = sizeof own;
        auto* address = reinterpret_cast<sockaddr*>(&own);
        const sockaddr_in vehicle = loopback(vehiclePort);
        const int smallest = 1;
        ::setsockopt(vehicle_.get(), SOL_SOCKET, SO_RCVBUF, &smallest, sizeof smallest);
        if (::bind(listener_.get(), address, size) != 0 || ::listen(listener_.get(), 1) != 0 ||
            ::getsockname(listener_.get(), address, &size) != 0 ||
            ::connect(vehicle_.get(), reinterpret_cast<const sockaddr*>(&vehicle), sizeof vehicle) != 0)
            throw std::runtime_error("loopback is not to be had");
        port = ntohs(own.sin_port);
        thread_ = std::jthread([this](const std::stop_token& stop) { relay(stop); });
    }

    int port = 0;
    std::atomic<std::size_t> bytesPerTick = kFullSpeed;

private:
    static void pass(const Descriptor& from, const Descriptor& to, std::size_t most) {
        std::array<char, kFullSpeed> bytes{};
        if (const ssize_t count = ::recv(from.get(), bytes.data(), most, MSG_DONTWAIT); count > 0)
            ::send(to.get(), bytes.data(), static_cast<std::size_t>(count), MSG_NOSIGNAL);
    }

    void relay(const std::stop_token& stop) {
        for (Descriptor person; !stop.stop_requested(); std::this_thread::sleep_for(20ms)) {
            if (!person) person = Descriptor(::accept(listener_.get(), nullptr, nullptr));
            if (!person) continue;
            pass(person, vehicle_, kFullSpeed);
            pass(vehicle_, person, bytesPerTick);
        }
    }

    Descriptor listener_{::socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0)};
    Descriptor vehicle_{::socket(AF_INET, SOCK_STREAM, 0)};
    std::jthread thread_;
};

}  // namespace

class SlowLinkTest : public QObject {
    Q_OBJECT

private Q_SLOTS:
    void anOldPoseNeverLooksLiveAndNoFloodFollowsAnOutage() {
        const Progress quiet;
        MonitorServer server({"127.0.0.1:0", {}, {}, {}, {}}, {}, quiet);
        server.beginSession({"rover", "", "one session", "", "", ""}, Crs::fromUserInput("EPSG:32633"));
        const Clock::time_point began = Clock::now();
        const std::jthread vehicle([&](const std::stop_token& stop) {
            for (Estimate estimate; !stop.stop_requested(); std::this_thread::sleep_for(100ms)) {
                estimate.time = fromSeconds(secondsSince(began));
                server.onEstimate(estimate);
            }
        });
        Radio radio(std::stoi(server.url().substr(server.url().rfind(':') + 1)));
        MonitorClient client({"127.0.0.1:" + std::to_string(radio.port)});

        double newest = 0.0;
        double age = 0.0;
        double mostHidden = 0.0;  // of the newest estimate's true age
        int stale = 0;
        const auto watchUntil = [&](const std::function<bool()>& done) {
            return QTest::qWaitFor(
                [&] {
                    const double now = secondsSince(began);
                    const MonitorUpdate update = client.poll();
                    for (const Estimate& estimate : update.estimates) {
                        newest = toSeconds(estimate.time);
                        stale += now - newest > 1.0 ? 1 : 0;
                    }
                    age = now - newest;
                    if (update.age) mostHidden = std::max(mostHidden, age - *update.age);
                    return done();
                },
                kPatience);
        };
        const auto watchFor = [&](double seconds) {
            return watchUntil([&, from = Clock::now()] { return secondsSince(from) > seconds; });
        };
        QVERIFY(watchUntil([&] { return newest > 1.5 && age < 0.5; }));

        radio.bytesPerTick = 24;  // 9.6 kbit/s, a third of what the estimates need
        QVERIFY(watchFor(6.0) && age > 1.0);
        qInfo("throttled: %.2f s old, of which at most %.2f s were hidden", age, mostHidden);
        radio.bytesPerTick = 0;
        QVERIFY(watchFor(5.0) && age > 5.0);

        stale = 0;
        radio.bytesPerTick = kFullSpeed;
        QVERIFY(watchUntil([&] { return age < 0.5; }));
        qInfo("after the outage: %d stale estimates; at most %.2f s were hidden", stale, mostHidden);
        VERIFY_BELOW(stale, 25.0);
        VERIFY_BELOW(mostHidden, 1.5);
    }
};

CAIRN_TEST(SlowLinkTest)
#include "slow_link_test.moc"
