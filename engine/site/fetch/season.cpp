#include "engine/site/fetch/season.hpp"

#include <algorithm>
#include <array>
#include <chrono>

#include "engine/base/error.hpp"
#include "engine/io/text.hpp"

namespace cairn::fetch {
namespace {

/// From 0; empty unless the text is a whole number from 1 to 12.
std::optional<std::size_t> monthIn(const std::string& text) {
    const double number = parseNumber(text).value_or(0.0);
    if (!(number >= 1.0 && number <= 12.0) || number != std::round(number)) return std::nullopt;
    return static_cast<std::size_t>(number) - 1;
}

bool isDay(const std::string& text) {
    return text.size() == 10 && parseIsoTime(text + "T00:00:00Z").has_value();
}

Season ofMonths(std::size_t first, std::size_t last) {
    Season season;
    season.months.reset().set(last % 12);
    for (std::size_t month = first % 12; month != last % 12; month = (month + 1) % 12) season.months.set(month);
    return season;
}

}  // namespace

Season Season::parse(const std::string& text, double latitude) {
    if (text.empty()) return {};
    const std::array<std::string, 4> names{"spring", "summer", "autumn", "winter"};
    const std::string word = lowerCase(text) == "fall" ? "autumn" : lowerCase(text);
    if (const auto named = std::ranges::find(names, word); named != names.end()) {
        const auto first = static_cast<std::size_t>(2 + 3 * (named - names.begin()) + (latitude < 0.0 ? 6 : 0));
        return ofMonths(first, first + 2);
    }
    const auto first = monthIn(text.substr(0, text.find('-')));
    const auto last = monthIn(text.substr(text.find('-') + 1));
    if (first && last) return ofMonths(*first, *last);

    const bool year = text.size() == 4;
    Season season{.from = year ? text + "-01-01" : text.substr(0, text.find('/')),
                  .to = year ? text + "-12-31" : text.substr(text.find('/') + 1)};
    if (isDay(season.from) && isDay(season.to) && season.from <= season.to) return season;
    throw UsageError("--season", "'" + printable(text) + "' is no season",
                     "give one such as summer, months such as 6-8, a year, or 2024-06-01/2024-08-31");
}

bool Season::includes(const std::string& day) const {
    if (!isDay(day)) return true;
    return months.test(monthIn(day.substr(5, 2)).value_or(0)) && day >= from && (to.empty() || day <= to);
}

std::string dayBeforeNow(int days) {
    const auto then = std::chrono::system_clock::now() - std::chrono::days(days);
    return formatIsoTime(std::chrono::nanoseconds(then.time_since_epoch()).count()).substr(0, 10);
}

}  // namespace cairn::fetch
