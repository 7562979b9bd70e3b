#include "engine/motion/wheels/motion_features.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

using Signal = std::vector<double>;

constexpr std::array kSignals{"gyro_x", "gyro_y", "gyro_z", "accel_x", "accel_y", "accel_z"};
constexpr std::array kStatistics{"min", "max", "mean", "median", "norm", "deviation", "skewness", "kurtosis"};
constexpr std::array kCrossingLevels{0.25, 0.5, 0.75};
constexpr std::array kWheelFeatures{"speed", "slowness", "turn", "speeding_up", "thrust", "side_load", "reversing"};
constexpr std::size_t kHarmonics = 3;
constexpr std::size_t kAheadAcceleration = 3;
constexpr std::size_t kLeftAcceleration = 4;
constexpr double kTiny = 1e-12;

/// In shares of the window.
struct Wavelet {
    double start;
    double length;
};

const std::vector<Wavelet>& wavelets() {
    static const std::vector<Wavelet> all = [] {
        std::vector<Wavelet> list;
        for (int parts = 1; parts <= 16; parts *= 2) {
            for (int shift = 0; shift <= 4 * (parts - 1); ++shift) list.push_back({shift / (4.0 * parts), 1.0 / parts});
        }
        return list;
    }();
    return all;
}

double meanOf(const Signal& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double centralMoment(const Signal& values, double mean, int order) {
    double sum = 0.0;
    for (const double value : values) {
        double power = 1.0;
        for (int i = 0; i < order; ++i) power *= value - mean;
        sum += power;
    }
    return sum / static_cast<double>(values.size());
}

double crossings(const Signal& values, double level) {
    double count = 0.0;
    for (std::size_t i = 1; i < values.size(); ++i) count += (values[i] > level) != (values[i - 1] > level) ? 1.0 : 0.0;
    return count;
}

std::vector<double> statisticsOf(const Signal& values) {
    const double mean = meanOf(values);
    const double middle = median(values);
    const double variance = centralMoment(values, mean, 2) + kTiny;
    std::vector<double> result{std::ranges::min(values),
                               std::ranges::max(values),
                               mean,
                               middle,
                               std::sqrt(variance + square(mean)),
                               std::sqrt(variance),
                               centralMoment(values, mean, 3) / (variance * std::sqrt(variance)),
                               centralMoment(values, mean, 4) / square(variance)};
    for (const double level : kCrossingLevels) {
        result.push_back(crossings(values, level * mean));
        result.push_back(crossings(values, level * middle));
    }
    return result;
}

/// Amplitude and cycles per window of each of the strongest harmonics, by Goertzel's recurrence.
std::vector<double> harmonicsOf(const Signal& values) {
    const double mean = meanOf(values);
    const auto count = static_cast<double>(values.size());
    std::vector<std::pair<double, double>> spectrum(std::max(values.size() / 2, kHarmonics));
    for (std::size_t bin = 1; bin <= values.size() / 2; ++bin) {
        const double coupling = 2.0 * std::cos(2.0 * kPi * static_cast<double>(bin) / count);
        double last = 0.0;
        double before = 0.0;
        for (const double value : values) before = std::exchange(last, value - mean + coupling * last - before);
        const double power = std::max(0.0, square(last) + square(before) - coupling * last * before);
        spectrum[bin - 1] = {2.0 * std::sqrt(power) / count, static_cast<double>(bin)};
    }
    std::ranges::sort(spectrum, std::greater());
    std::vector<double> result;
    for (std::size_t i = 0; i < kHarmonics; ++i) result.insert(result.end(), {spectrum[i].first, spectrum[i].second});
    return result;
}

std::vector<double> waveletCorrelationsOf(const Signal& values) {
    const auto count = static_cast<double>(values.size());
    const double deviation = std::sqrt(centralMoment(values, meanOf(values), 2) + kTiny);
    Signal sums(values.size() + 1, 0.0);
    std::partial_sum(values.begin(), values.end(), sums.begin() + 1);
    const auto sumUpTo = [&](double share) {
        const std::size_t whole = std::min(static_cast<std::size_t>(share * count), values.size() - 1);
        return sums[whole] + (share * count - static_cast<double>(whole)) * values[whole];
    };
    std::vector<double> result;
    for (const auto& [start, length] : wavelets()) {
        const double product = 2.0 * sumUpTo(start + length / 2.0) - sumUpTo(start) - sumUpTo(start + length);
        result.push_back(product / (count * std::sqrt(length) * deviation));
    }
    return result;
}

/// Features come in groups that are computed together: three for each IMU signal, and last the wheels'.
constexpr std::array kGroupFunctions{statisticsOf, harmonicsOf, waveletCorrelationsOf};
constexpr std::size_t kWheelGroup = kSignals.size() * kGroupFunctions.size();

struct Pool {
    std::vector<std::string> names;
    std::vector<std::pair<std::size_t, std::size_t>> places;  // group, and place within it

    void add(std::size_t group, std::string name) {
        const bool first = places.empty() || places.back().first != group;
        places.emplace_back(group, first ? 0 : places.back().second + 1);
        names.push_back(std::move(name));
    }

    void addSignal(std::size_t group, const char* signal) {
        for (const char* statistic : kStatistics) add(group, fmt::format("{}.{}", signal, statistic));
        for (const double level : kCrossingLevels) {
            add(group, fmt::format("{}.crossings_mean_{:.0f}", signal, 100.0 * level));
            add(group, fmt::format("{}.crossings_median_{:.0f}", signal, 100.0 * level));
        }
        for (std::size_t i = 1; i <= kHarmonics; ++i) {
            add(group + 1, fmt::format("{}.harmonic_{}_amplitude", signal, i));
            add(group + 1, fmt::format("{}.harmonic_{}_frequency", signal, i));
        }
        for (std::size_t i = 0; i < wavelets().size(); ++i) add(group + 2, fmt::format("{}.haar_{}", signal, i));
    }
};

const Pool& pool() {
    static const Pool all = [] {
        Pool made;
        for (std::size_t i = 0; i < kSignals.size(); ++i) made.addSignal(i * kGroupFunctions.size(), kSignals[i]);
        for (const char* feature : kWheelFeatures) made.add(kWheelGroup, fmt::format("wheels.{}", feature));
        return made;
    }();
    return all;
}

double speedOf(const WheelSample& sample) {
    return (sample.left + sample.right) / 2.0;
}

}  // namespace

const std::vector<std::string>& motionFeatureNames() {
    return pool().names;
}

void MotionWindow::addImu(Time time, const Vec3& bodyRate, const Vec3& bodyAcceleration) {
    inertial_.push_back(
        {time,
         {bodyRate.x(), bodyRate.y(), bodyRate.z(), bodyAcceleration.x(), bodyAcceleration.y(), bodyAcceleration.z()}});
    if (inertial_.size() > samples_) inertial_.pop_front();
}

void MotionWindow::addWheels(const WheelSample& sample) {
    if (!wheels_.empty() && sample.time <= wheels_.back().time) wheels_.clear();
    wheels_.push_back(sample);
    while (toSeconds(sample.time - wheels_.front().time) > seconds_) wheels_.pop_front();
}

bool MotionWindow::ready() const {
    if (inertial_.size() < samples_ || wheels_.empty()) return false;
    const double span = toSeconds(inertial_.back().time - inertial_.front().time);
    const double age = toSeconds(wheels_.back().time - inertial_.back().time);
    return std::abs(span - seconds_) < 0.3 * seconds_ && std::abs(age) < 0.5 * seconds_;
}

std::vector<double> MotionWindow::features(std::span<const std::size_t> indices) const {
    std::array<std::vector<double>, kWheelGroup + 1> groups;
    std::vector<double> result;
    result.reserve(indices.size());
    for (const std::size_t index : indices) {
        const auto [group, place] = pool().places[index];
        if (groups[group].empty()) {
            const std::size_t kinds = kGroupFunctions.size();
            groups[group] =
                group == kWheelGroup ? wheelFeatures() : kGroupFunctions[group % kinds](signal(group / kinds));
        }
        result.push_back(groups[group][place]);
    }
    return result;
}

std::vector<double> MotionWindow::signal(std::size_t number) const {
    Signal values;
    values.reserve(inertial_.size());
    for (const Inertial& sample : inertial_) values.push_back(sample.signals[number]);
    return values;
}

std::vector<double> MotionWindow::wheelFeatures() const {
    constexpr double kCreep = 0.2;  // m/s: keeps the ratios finite near a standstill
    const WheelSample& now = wheels_.back();
    const double speed = std::abs(speedOf(now));
    const double direction = speedOf(now) < 0.0 ? -1.0 : 1.0;
    return {speed,
            kCreep / (speed + kCreep),
            std::abs(now.right - now.left) / (std::abs(now.left) + std::abs(now.right) + kCreep),
            direction * (speedOf(now) - speedOf(wheels_.front())) / (speed + kCreep),
            direction * meanOf(signal(kAheadAcceleration)),
            std::abs(meanOf(signal(kLeftAcceleration))),
            direction < 0.0 ? 1.0 : 0.0};
}

}  // namespace cairn
