#include "engine/io/tracks/nmea.hpp"

#include <charconv>

#include "engine/io/text.hpp"

namespace cairn {
namespace {

constexpr Time kDay = 86'400 * kSecond;
constexpr std::size_t kMostFields = 20;

using Fields = std::vector<std::string_view>;

std::optional<double> finiteNumber(std::string_view text) {
    const std::optional<double> value = parseNumber(text);
    return value && std::isfinite(*value) ? value : std::nullopt;
}

/// From ddmm.mmmm and its hemisphere.
std::optional<double> coordinate(std::string_view text, std::string_view side, double limit) {
    const std::optional<double> value = finiteNumber(text);
    if (!value || *value < 0.0 || *value > limit * 100.0 || side.size() != 1) return std::nullopt;
    const double whole = std::floor(*value / 100.0);
    return (whole + (*value - 100.0 * whole) / 60.0) * (side == "S" || side == "W" ? -1.0 : 1.0);
}

GnssFix fixAt(Time time, const Fields& fields, std::size_t first, bool claimed, const Mat2& covariance) {
    const std::optional<double> latitude = coordinate(fields[first], fields[first + 1], 90.0);
    const std::optional<double> longitude = coordinate(fields[first + 2], fields[first + 3], 180.0);
    return {time, claimed && latitude && longitude, {latitude.value_or(0.0), longitude.value_or(0.0)}, {}, covariance};
}

std::optional<Time> timeOfDay(std::string_view text) {
    return text.size() < 6 ? std::nullopt : parseIsoTime("1970-01-01T" + std::string(text));
}

std::optional<Time> dateOf(std::string_view kind, const Fields& fields) {
    std::string date;
    // A receiver that has not yet heard a satellite makes up a date.
    if (kind == "RMC" && fields[2] == "A" && fields[9].size() == 6)
        date.append(fields[9][4] >= '8' ? "19" : "20")
            .append(fields[9].substr(4))
            .append(fields[9].substr(2, 2))
            .append(fields[9].substr(0, 2));
    if (kind == "ZDA") date.append(fields[4]).append("-").append(fields[3]).append("-").append(fields[2]);
    return parseIsoTime(date + "T00:00");
}

}  // namespace

std::uint8_t nmeaChecksum(std::string_view body) {
    std::uint8_t sum = 0;
    for (const char character : body) sum ^= static_cast<std::uint8_t>(character);
    return sum;
}

std::optional<std::vector<std::string_view>> nmeaFields(std::string_view line) {
    const std::size_t dollar = line.rfind('$');
    if (dollar == std::string_view::npos) return std::nullopt;
    std::string_view body = trimmed(line.substr(dollar + 1));
    const std::size_t star = body.find('*');
    if (star == std::string_view::npos || star + 3 > body.size()) return std::nullopt;
    std::uint8_t stated = 0;
    const auto [end, error] = std::from_chars(&body[star + 1], &body[star + 1] + 2, stated, 16);
    body = body.substr(0, star);
    if (error != std::errc() || stated != nmeaChecksum(body)) return std::nullopt;

    Fields fields;
    for (std::size_t start = 0; start <= body.size(); start += fields.back().size() + 1)
        fields.push_back(body.substr(start, body.find(',', start) - start));
    return fields;
}

bool isMeasured(double quality) {
    return quality > 0.0 && !(quality >= 6.0 && quality <= 8.0);
}

Time NmeaParser::stamp(Time timeOfDay) {
    const Time sameDay = latest_ - latest_ % kDay + timeOfDay;
    const bool afterMidnight = sameDay < latest_ - kDay / 2 && latest_ < 50'000 * kDay;
    const bool beforeMidnight = sameDay > latest_ + kDay / 2 && sameDay >= kDay;
    return latest_ = sameDay + (afterMidnight ? kDay : beforeMidnight ? -kDay : 0);
}

std::optional<GnssFix> NmeaParser::parse(std::string_view line) {
    std::optional<Fields> parsed = nmeaFields(line);
    if (!parsed || parsed->front().size() != 5 || parsed->front().starts_with('P')) return std::nullopt;
    Fields& fields = *parsed;
    fields.resize(kMostFields);
    const std::string_view kind = fields[0].substr(2);
    const std::optional<Time> clock = timeOfDay(fields[1]);
    if (!clock) return std::nullopt;

    if (const std::optional<Time> date = dateOf(kind, fields)) {
        latest_ = *date + *clock;
        dated_ = true;
    }
    if (kind == "GST") {
        const double north = finiteNumber(fields[6]).value_or(0.0);
        const double east = finiteNumber(fields[7]).value_or(0.0);
        covariance_ = Vec2(east * east, north * north).asDiagonal();
    }
    if (kind == "RMC" && !sawGga_) {
        const bool measured = fields[2] == "A" && fields[12].find_first_of("EMSN") == std::string_view::npos;
        return fixAt(stamp(*clock), fields, 3, measured, covariance_);
    }
    if (kind != "GGA") return std::nullopt;

    sawGga_ = true;
    GnssFix fix = fixAt(stamp(*clock), fields, 2, isMeasured(finiteNumber(fields[6]).value_or(0.0)), covariance_);
    if (const std::optional<double> aboveSea = finiteNumber(fields[9]))
        fix.ellipsoidalHeight = *aboveSea + finiteNumber(fields[11]).value_or(0.0);
    return fix;
}

}  // namespace cairn
