#include "engine/link/monitor/send_site.hpp"

#include <chrono>
#include <thread>

namespace cairn {
namespace {

using namespace std::chrono_literals;

constexpr auto kPollInterval = 50ms;
constexpr auto kPatience = 15s;

SiteDelivery awaitVehicle(MonitorClient& client, const std::string& address, const Progress& progress) {
    const auto deadline = std::chrono::steady_clock::now() + kPatience;
    for (;; std::this_thread::sleep_for(kPollInterval)) {
        progress.step("Connecting", 0.0);
        const MonitorUpdate update = client.poll();
        if (update.state == LinkState::Connected && update.vehicle) return {update.vehicle->name, update.fingerprint};
        if (update.state == LinkState::Refused) throw Error(address, update.problem, "the site was not sent");
        if (std::chrono::steady_clock::now() > deadline) {
            throw Error(address, update.problem.empty() ? "the vehicle does not answer" : update.problem,
                        "check the address, and that `cairn onboard --listen` runs there");
        }
    }
}

}  // namespace

SiteDelivery sendSite(const MonitorAddress& address, const std::filesystem::path& packedSite,
                      const Progress& progress) {
    MonitorClient client(address);
    const SiteDelivery delivery = awaitVehicle(client, address.address, progress);
    const std::uint32_t ticket = client.uploadSite(packedSite);
    for (;; std::this_thread::sleep_for(kPollInterval)) {
        const MonitorUpdate update = client.poll();
        const auto answer = std::ranges::find(update.acknowledgements, ticket, &Acknowledgement::ticket);
        if (answer != update.acknowledgements.end()) {
            if (answer->accepted) return delivery;
            throw Error(address.address, answer->text, "check which site the vehicle holds, and send it again");
        }
        progress.step("Sending the site", update.uploaded.value_or(0.0));
    }
}

}  // namespace cairn
