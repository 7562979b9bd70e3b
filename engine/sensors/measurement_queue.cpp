#include "engine/sensors/measurement_queue.hpp"

#include <algorithm>
#include <utility>

namespace cairn {
namespace {

constexpr Time kLargestSkew = 2 * kSecond;
constexpr Time kStepProof = 500 * kMillisecond;  // how long a new clock must run alone to be believed
constexpr std::size_t kMostWaiting = 4096;       // bounds memory when the stamps stand still
constexpr std::size_t kMostWaitingScans = 32;

bool drivesTheClock(const Measurement& measurement) {
    return std::holds_alternative<ImuSample>(measurement) || std::holds_alternative<WheelSample>(measurement);
}

}  // namespace

bool MeasurementQueue::push(Measurement measurement) {
    const Time time = timeOf(measurement);
    if (!drivesTheClock(measurement)) {
        if (!newest_) return false;
        const bool misdated = time > *newest_ + kLargestSkew;
        const bool crowded = std::holds_alternative<Scan>(measurement) &&
                             static_cast<std::size_t>(std::ranges::count_if(waiting_, [](const Entry& entry) {
                                 return std::holds_alternative<Scan>(entry.measurement);
                             })) >= kMostWaitingScans;
        const bool isGap = std::holds_alternative<DataGap>(measurement);
        if (!isGap && (misdated || crowded)) {
            if (begun_ || crowded) dropped_.push_back(std::move(measurement));  // else the first stamp may be at fault
            return false;
        }
        insert(isGap ? *newest_ : std::max(time, *newest_), std::move(measurement));
        return true;
    }

    if (newest_ && (time > *newest_ + kLargestSkew || time < *newest_ - window_))
        return holdStray(std::move(measurement));
    dropStrays();
    newest_ = std::max(time, newest_.value_or(time));
    insert(time, std::move(measurement));
    return true;
}

std::optional<Measurement> MeasurementQueue::pop() {
    if (waiting_.empty()) return std::nullopt;
    if (overdue_ == 0 && waiting_.size() < kMostWaiting && waiting_.front().due >= *newest_ - window_)
        return std::nullopt;
    if (overdue_ > 0) --overdue_;
    begun_ = true;
    std::optional<Measurement> next = std::move(waiting_.front().measurement);
    waiting_.pop_front();
    return next;
}

std::vector<Measurement> MeasurementQueue::takeDropped() {
    return std::exchange(dropped_, {});
}

void MeasurementQueue::insert(Time due, Measurement measurement) {
    const auto place = std::upper_bound(waiting_.begin() + static_cast<std::ptrdiff_t>(overdue_), waiting_.end(), due,
                                        [](Time time, const Entry& entry) { return time < entry.due; });
    waiting_.insert(place, {due, std::move(measurement)});
}

bool MeasurementQueue::holdStray(Measurement measurement) {
    const Time time = timeOf(measurement);
    if (!strays_.empty() && (std::abs(time - timeOf(strays_.back())) > kLargestSkew || strays_.size() >= kMostWaiting))
        dropStrays();
    strays_.push_back(std::move(measurement));
    // A burst of delayed samples is merely late: it catches up with the newest stamp.
    const bool lagging = std::abs(timeOf(strays_.front()) - *newest_) <= kLargestSkew;
    if (lagging || time - timeOf(strays_.front()) < kStepProof) return false;

    if (!begun_) waiting_.clear();  // a clock that lasted only for the first samples was never the vehicle's
    overdue_ = waiting_.size();
    newest_ = time;
    for (Measurement& stray : std::exchange(strays_, {})) {
        const Time stamp = timeOf(stray);
        insert(stamp, std::move(stray));
    }
    return true;
}

void MeasurementQueue::dropStrays() {
    for (Measurement& stray : strays_) dropped_.push_back(std::move(stray));
    strays_.clear();
}

}  // namespace cairn
