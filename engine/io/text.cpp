#include "engine/io/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>

#include "engine/io/utf8.hpp"

namespace cairn {
namespace {

constexpr Time kMinute = 60 * kSecond;
constexpr Time kDay = 1440 * kMinute;
constexpr double kMaxNanoseconds = 4.5e18;  // so that the difference of two times cannot overflow

bool isDigit(char character) {
    return character >= '0' && character <= '9';
}

bool skip(std::string_view& text, std::string_view anyOf) {
    if (text.empty() || anyOf.find(text.front()) == std::string_view::npos) return false;
    text.remove_prefix(1);
    return true;
}

/// Takes up to `most` digits; -1 when there are none.
int takeDigits(std::string_view& text, std::size_t most) {
    int value = -1;
    for (; most > 0 && !text.empty() && isDigit(text.front()); --most, text.remove_prefix(1))
        value = std::max(value, 0) * 10 + (text.front() - '0');
    return value;
}

Time takeFraction(std::string_view& text, Time unit) {
    Time fraction = 0;
    for (; !text.empty() && isDigit(text.front()); text.remove_prefix(1))
        fraction += (text.front() - '0') * (unit /= 10);
    return fraction;
}

std::optional<Time> takeDate(std::string_view& text) {
    using namespace std::chrono;
    const int years = takeDigits(text, 4);
    skip(text, "-/");
    const int months = takeDigits(text, 2);
    skip(text, "-/");
    const year_month_day date{year(years), month(static_cast<unsigned>(months)),
                              day(static_cast<unsigned>(takeDigits(text, 2)))};
    if (!date.ok() || years < 1900 || years > 2110) return std::nullopt;
    return sys_days(date).time_since_epoch().count() * kDay;
}

std::optional<Time> takeTimeOfDay(std::string_view& text) {
    const int hours = takeDigits(text, 2);
    skip(text, ":");
    const int minutes = takeDigits(text, 2);
    skip(text, ":");
    const int seconds = std::max(0, takeDigits(text, 2));
    if (hours < 0 || hours > 24 || minutes < 0 || minutes > 59 || seconds > 60) return std::nullopt;
    return (hours * 60 + minutes) * kMinute + seconds * kSecond + (skip(text, ".,") ? takeFraction(text, kSecond) : 0);
}

std::optional<Time> parseUtcOffset(std::string_view text) {
    if (text.starts_with("UTC") || text.starts_with("GMT") || text.starts_with("utc")) text.remove_prefix(3);
    skip(text, "Zz");
    if (text.empty()) return 0;
    const int sign = text.front() == '-' ? -1 : 1;
    if (!skip(text, "+-")) return std::nullopt;
    const int hours = takeDigits(text, 2);
    skip(text, ":");
    const int minutes = std::max(0, takeDigits(text, 2));
    if (hours < 0 || hours > 23 || minutes > 59 || !text.empty()) return std::nullopt;
    return sign * (hours * 60 + minutes) * kMinute;
}

/// Insertions, deletions, changes and swaps of neighbours.
std::size_t editDistance(std::string_view from, std::string_view to) {
    std::vector rows(from.size() + 1, std::vector<std::size_t>(to.size() + 1));
    for (std::size_t i = 0; i <= from.size(); ++i)
        for (std::size_t j = 0; j <= to.size(); ++j) {
            std::size_t& cost = rows[i][j] = i + j;
            if (i == 0 || j == 0) continue;
            cost = std::min({rows[i - 1][j] + 1, rows[i][j - 1] + 1, rows[i - 1][j - 1] + (from[i - 1] != to[j - 1])});
            if (i > 1 && j > 1 && from[i - 1] == to[j - 2] && from[i - 2] == to[j - 1])
                cost = std::min(cost, rows[i - 2][j - 2] + 1);
        }
    return rows.back().back();
}

}  // namespace

std::string_view trimmed(std::string_view text) {
    constexpr std::string_view kNoBreakSpace = "\xc2\xa0";
    const auto isSpace = [](char character) { return character == ' ' || (character >= '\t' && character <= '\r'); };
    while (!text.empty()) {
        if (isSpace(text.front()))
            text.remove_prefix(1);
        else if (isSpace(text.back()))
            text.remove_suffix(1);
        else if (text.starts_with(kNoBreakSpace))
            text.remove_prefix(2);
        else if (text.ends_with(kNoBreakSpace))
            text.remove_suffix(2);
        else
            break;
    }
    return text;
}

std::string lowerCase(std::string_view text) {
    std::string lower(text);
    for (char& character : lower)
        if (character >= 'A' && character <= 'Z') character = static_cast<char>(character - 'A' + 'a');
    return lower;
}

std::optional<double> parseNumber(std::string_view text) {
    constexpr std::string_view kMinusSign = "\xe2\x88\x92";
    text = trimmed(text);
    double sign = 1.0;
    if (text.starts_with(kMinusSign) || text.starts_with('+')) {
        sign = text.starts_with('+') ? 1.0 : -1.0;
        text.remove_prefix(sign > 0.0 ? 1 : kMinusSign.size());
        if (text.starts_with('-')) return std::nullopt;
    }
    double value = 0.0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
    return sign * value;
}

std::optional<Time> parseTimeCount(std::string_view text, Time unit) {
    const std::optional<double> count = parseNumber(text);
    if (!count || !(std::abs(*count) * static_cast<double>(unit) < kMaxNanoseconds)) return std::nullopt;

    text = trimmed(text);
    Time whole = 0;
    for (; !text.empty() && isDigit(text.front()) && whole < 450'000'000'000'000'000; text.remove_prefix(1))
        whole = whole * 10 + (text.front() - '0');
    const Time fraction = skip(text, ".") ? takeFraction(text, unit) : 0;
    if (text.empty()) return whole * unit + fraction;
    return fromSeconds(*count * toSeconds(unit));  // a sign or an exponent
}

std::optional<Time> parseIsoTime(std::string_view text) {
    text = trimmed(text);
    const std::optional<Time> date = takeDate(text);
    if (!date || !skip(text, "Tt _")) return std::nullopt;
    const std::optional<Time> timeOfDay = takeTimeOfDay(text);
    const std::optional<Time> offset = parseUtcOffset(trimmed(text));
    if (!timeOfDay || !offset) return std::nullopt;
    return *date + *timeOfDay - *offset;
}

std::string formatIsoTime(Time time) {
    using namespace std::chrono;
    const sys_days midnight = floor<days>(sys_time<nanoseconds>(nanoseconds(time)));
    const year_month_day date(midnight);
    const Time ms = (time - midnight.time_since_epoch().count() * kDay) / kMillisecond;
    return fmt::format("{:04}-{:02}-{:02}T{:02}:{:02}:{:02}.{:03}Z", static_cast<int>(date.year()),
                       static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()), ms / 3'600'000,
                       ms / 60'000 % 60, ms / 1000 % 60, ms % 1000);
}

std::string formatSeconds(Time time) {
    std::string text =
        fmt::format("{}{}.{:09}", time < 0 ? "-" : "", std::abs(time / kSecond), std::abs(time % kSecond));
    while (text.ends_with('0') && !text.ends_with(".0")) text.pop_back();
    return text;
}

std::optional<std::string> closestWord(std::string_view word, const std::vector<std::string>& candidates) {
    constexpr std::size_t kLongestWord = 100;
    const std::string lower = lowerCase(word.substr(0, kLongestWord));
    std::optional<std::string> closest;
    std::size_t least = 2 + lower.size() / 4;
    for (const std::string& candidate : candidates) {
        const std::string other = lowerCase(candidate.substr(0, kLongestWord));
        const bool isPrefix =
            std::min(lower.size(), other.size()) >= 3 && (other.starts_with(lower) || lower.starts_with(other));
        const std::size_t distance = std::min(editDistance(lower, other), isPrefix ? 1 : least);
        if (distance >= least) continue;
        least = distance;
        closest = candidate;
    }
    return closest;
}

std::string listed(const std::vector<std::string>& words) {
    constexpr std::size_t kMost = 30;
    if (words.empty()) return "none";
    std::string text;
    for (std::size_t i = 0; i < std::min(words.size(), kMost); ++i) text += (i > 0 ? ", " : "") + printable(words[i]);
    return words.size() > kMost ? fmt::format("{} and {} more", text, words.size() - kMost) : text;
}

std::string printable(std::string_view text) {
    std::size_t length = std::min<std::size_t>(text.size(), 80);
    while (length > 0 && length < text.size() && (text[length] & 0xc0) == 0x80) --length;
    const std::string shown = plainText(text.substr(0, length));
    return length < text.size() ? shown + "..." : shown;
}

}  // namespace cairn
