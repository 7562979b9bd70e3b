#include "engine/io/ros/sensor_clocks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/io/time_scales.hpp"

namespace cairn {
namespace {

constexpr Time kLargestJitter = 500 * kMillisecond;
constexpr Time kLongestDelay = 10 * kSecond;  // a scan or a fix may truly be this old
constexpr Time kSortable = 250 * kMillisecond;
constexpr Time kSecondsPerSecondOfDrift = 1000;
constexpr Time kFarthest = 4'000'000'000 * kSecond;  // keeps every sum of times within range

/// Arrival is only good to some hundredths of a second, but these offsets are known exactly.
Time snapped(Time skew) {
    constexpr Time kTolerance = 300 * kMillisecond;
    for (const KnownOffset& known : knownOffsets())
        if (std::abs(skew - known.offset) < kTolerance) return known.offset;
    return skew;
}

}  // namespace

void SensorClocks::add(const SensorChannel& sensor, bool setsTheTime) {
    clocks_.push_back({sensor.topic, fromSeconds(sensor.timeOffset), setsTheTime});
}

void SensorClocks::SensorClock::note(Time stamp, Time arrival) {
    const Time seen = std::clamp(stamp - arrival + givenOffset - fineOffset(), -kFarthest, kFarthest);
    if (lastArrival && arrival >= steadySince && std::abs(seen - lead) < kLargestJitter) {
        lead = std::max(seen, lead - std::abs(arrival - *lastArrival) / kSecondsPerSecondOfDrift);
    } else {
        lead = seen;
        steadySince = arrival;
    }
    lastArrival = arrival;
}

const SensorClocks::SensorClock* SensorClocks::referenceAt(Time arrival) const {
    const SensorClock* first = nullptr;
    for (const SensorClock& clock : clocks_) {
        if (!clock.setsTheTime || clock.shift != 0 || !clock.lastArrival ||
            std::abs(arrival - *clock.lastArrival) > kSecond)
            continue;
        if (clock.agreesWithRecorder()) return &clock;
        if (first == nullptr) first = &clock;
    }
    return first;
}

Time SensorClocks::shiftFor(std::size_t sensor, Time stamp, Time arrival) {
    if (stamp < 0 || stamp > kFarthest || arrival < 0 || arrival > kFarthest) return 0;
    SensorClock& clock = clocks_[sensor];
    clock.note(stamp, arrival);
    if (const SensorClock* reference = referenceAt(arrival); reference != nullptr && reference != &clock)
        compare(clock, *reference);
    return clock.shift;
}

void SensorClocks::compare(SensorClock& clock, const SensorClock& reference) {
    const Time skew = std::clamp(clock.lead - reference.lead, -kFarthest, kFarthest);
    const Time remaining = skew + clock.fineOffset() - reference.fineOffset();
    const bool proven = clock.isSteady() && reference.isSteady();
    const bool mayBeDelayed = !clock.setsTheTime || clock.hasAgreed;
    const Time margin = clock.shift != 0 ? kLargestJitter : kSecond;  // so that it does not flicker at the limit
    const auto fits = [&](Time lead) { return lead < margin && lead > -(mayBeDelayed ? kLongestDelay : margin); };

    if (fits(skew) || fits(remaining)) {
        clock.shift = 0;
        if (!proven || !clock.setsTheTime) return;
        // Later on, a skew this small is a delay, which passes.
        if (!std::exchange(clock.hasAgreed, true) && std::abs(remaining) > kSortable && clock.givenOffset == 0 &&
            reference.givenOffset == 0)
            tell(clock, reference, remaining);
        return;
    }
    // At the start there is no waiting for proof, or the wrong clock might become that of the run.
    if (!proven && (mayBeDelayed || clock.told || !reference.agreesWithRecorder())) return;
    clock.shift = -snapped(skew);
    if (proven) tell(clock, reference, -clock.shift);
}

void SensorClocks::tell(SensorClock& clock, const SensorClock& reference, Time skew) {
    if (std::exchange(clock.told, true)) return;
    const std::string evidence = fmt::format("its stamps are {:.2f} s {} those of {}", std::abs(toSeconds(skew)),
                                             skew > 0 ? "ahead of" : "behind", reference.topic);
    if (clock.shift == 0)
        return onFault_({clock.topic, evidence + " that arrive with them, too far for the two to be sorted",
                         "let `cairn calibrate` measure its time_offset"});
    const auto known = std::ranges::find(knownOffsets(), skew, &KnownOffset::offset);
    onFault_({clock.topic,
              fmt::format("{}, as if on {}, so they are shifted to that clock", evidence,
                          known == knownOffsets().end() ? "a clock of its own" : known->name),
              "for the best accuracy, have its driver stamp by the computer's clock", true});
}

}  // namespace cairn
