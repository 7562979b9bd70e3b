#include "widgets/monitor/live_drive.hpp"

namespace cairn::ui {
namespace {

constexpr std::size_t kMostSamples = 100'000;
constexpr std::size_t kMostRecent = 100;
constexpr std::size_t kMostFixes = 200;
constexpr std::size_t kMostEvents = 5000;

LiveDrive::Sample sampleOf(const Estimate& estimate) {
    return {estimate.time, estimate.T_map_body.translation().head<2>(), estimate.status,
            ellipse95(estimate.covariance.topLeftCorner<2, 2>()).major};
}

template <typename T>
void appendAndTrim(std::vector<T>& list, const std::vector<T>& more, std::size_t most) {
    list.insert(list.end(), more.begin(), more.end());
    if (list.size() > most) list.erase(list.begin(), list.end() - static_cast<std::ptrdiff_t>(most));
}

/// Puts what was added from `firstNew` on in its place, and halves a long list. True if neither was needed.
template <typename T>
bool tidy(std::vector<T>& list, std::size_t firstNew) {
    const auto from = list.begin() + static_cast<std::ptrdiff_t>(firstNew > 0 ? firstNew - 1 : 0);
    const bool inOrder = std::ranges::is_sorted(from, list.end(), {}, &T::time);
    if (!inOrder) std::ranges::stable_sort(list, {}, &T::time);
    if (list.size() <= kMostSamples) return inOrder;
    for (std::size_t i = 1; 2 * i < list.size(); ++i) list[i] = list[2 * i];
    list.resize((list.size() + 1) / 2);
    return false;
}

}  // namespace

bool LiveDrive::absorb(const MonitorUpdate& update) {
    if (update.newSession) *this = {};
    const std::size_t samples = track.size();
    const std::size_t references = reference.size();
    for (const auto* list : {&update.missed, &update.estimates})
        std::ranges::transform(*list, std::back_inserter(track), sampleOf);
    for (const auto* list : {&update.missedReference, &update.reference})
        reference.insert(reference.end(), list->begin(), list->end());
    appendAndTrim(recent, update.estimates, kMostRecent);
    appendAndTrim(fixes, update.fixes, kMostFixes);
    appendAndTrim(events, update.events, kMostEvents);
    if (!update.estimates.empty()) latest = update.estimates.back();
    if (update.particles) particles = *update.particles;
    if (update.health) health = *update.health;

    // The verdict on GNSS may trail the event, so only a later estimate can end the alert.
    for (const Event& event : update.events) {
        if (event.kind == EventKind::GnssSpoofed) spoofedAt = event.time;
    }
    if (spoofedAt && latest && latest->gnss == GnssVerdict::Used && latest->time > *spoofedAt + kSecond)
        spoofedAt.reset();

    const bool trackGrew = tidy(track, samples);
    return tidy(reference, references) && trackGrew && !update.newSession;
}

const ReferencePose* LiveDrive::currentReference() const {
    return latest && !reference.empty() && latest->time - reference.back().time < 3 * kSecond ? &reference.back()
                                                                                              : nullptr;
}

}  // namespace cairn::ui
