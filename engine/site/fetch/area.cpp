#include "engine/io/text.hpp"
#include "engine/io/tracks/track_file.hpp"
#include "engine/site/fetch/fetch.hpp"
#include "engine/site/route.hpp"

namespace cairn {
namespace {

constexpr double kMetresPerDegree = 111'200.0;

}  // namespace

std::optional<LatLon> parseLatLon(std::string text) {
    constexpr std::string_view kMinus = "−";
    for (std::size_t at = 0; (at = text.find(kMinus)) != std::string::npos;)
        text.erase(at, kMinus.size() - 1)[at] = '-';
    text = lowerCase(text);
    const bool decimalCommas = text.find('.') == std::string::npos && std::ranges::count(text, ',') > 1;
    std::vector<double> numbers;
    for (std::size_t end = 0, start = 0; (start = text.find_first_of("-0123456789", end)) != std::string::npos;) {
        end = std::min(text.size(), text.find_first_not_of(decimalCommas ? "0123456789," : "0123456789.", start + 1));
        std::string word = text.substr(start, end - start);
        if (word.ends_with(',')) word.pop_back();
        std::ranges::replace(word, ',', '.');
        numbers.push_back(parseNumber(word).value_or(NAN));
    }
    if (numbers.size() != 2) return std::nullopt;
    if (text.find_first_of("ew") < text.find_first_of("ns") && text.find_first_of("ns") != std::string::npos)
        std::swap(numbers[0], numbers[1]);
    const LatLon place{text.find('s') == std::string::npos ? numbers[0] : -std::abs(numbers[0]),
                       text.find('w') == std::string::npos ? numbers[1] : -std::abs(numbers[1])};
    return std::abs(place.latitude) <= 90.0 && std::abs(place.longitude) <= 180.0 ? std::optional(place) : std::nullopt;
}

Vec2 metresAcross(const Bounds& area) {
    return kMetresPerDegree * Vec2(area.width() * std::cos(radians(area.centre().y())), area.height());
}

Bounds areaAround(std::span<const Vec2> places, double margin) {
    Bounds area;
    for (const Vec2& place : places) area.include(place);
    const double north = margin / kMetresPerDegree;
    const double east = north / std::max(0.01, std::cos(radians(area.centre().y())));
    return {area.west - east, area.south - north, area.east + east, area.north + north};
}

Bounds areaAroundRoute(const std::filesystem::path& route, double margin) {
    const std::vector<Vec2> places = readRoute(route, Crs::fromUserInput("EPSG:4326"));
    if (std::ranges::any_of(places, [](const Vec2& at) { return std::abs(at.x()) > 180.0 || std::abs(at.y()) > 90.0; }))
        throw Error(route.string(), "does not say where on Earth it lies",
                    "give GPX, GeoJSON, KML, or CSV with lat and lon");
    return areaAround(places, margin);
}

Bounds areaAroundLog(const std::filesystem::path& log, double margin, const Progress& progress) {
    const Track track = readTrack(log, std::nullopt, "", progress);
    std::vector<Vec2> places;
    for (const TrackPoint& point : track.points)
        if (const auto place = track.crs ? track.crs->toLatLon(point.position.head<2>()) : std::nullopt)
            places.emplace_back(place->longitude, place->latitude);
    if (places.empty()) throw Error(log.string(), "has no GNSS fixes", "give the place with --area or --around");
    return areaAround(places, margin);
}

}  // namespace cairn
