#include "engine/eval/export.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/base/files.hpp"
#include "engine/eval/markup.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

/// Ten decimals of a degree are a hundredth of a millimetre.
struct Place {
    std::string longitude;
    std::string latitude;
};

std::vector<Place> placesOf(const Track& track) {
    std::vector<Place> places;
    if (!track.crs || !track.crs->onEarth()) return places;
    for (const TrackPoint& point : track.points) {
        const std::optional<LatLon> place = track.crs->toLatLon(point.position.head<2>());
        if (!place) return {};
        places.push_back({fmt::format("{:.10f}", place->longitude), fmt::format("{:.10f}", place->latitude)});
    }
    return places;
}

/// Consecutive points of one status. Each also takes the first point of the next, so that the line has no holes.
struct Stretch {
    std::size_t first = 0;
    std::size_t last = 0;
};

std::vector<Stretch> stretchesOf(const Track& track) {
    std::vector<Stretch> stretches{{}};
    for (std::size_t i = 1; i < track.points.size(); ++i) {
        stretches.back().last = i;
        if (track.points[i].status != track.points[i - 1].status && i + 1 < track.points.size())
            stretches.push_back({i, i});
    }
    return stretches;
}

std::string asCsv(const Track& track, const std::vector<Place>& places) {
    const auto any = [&](auto member) {
        return std::ranges::any_of(track.points, [&](const TrackPoint& point) { return (point.*member).has_value(); });
    };
    const bool oriented = any(&TrackPoint::orientation);
    const bool bounded = any(&TrackPoint::covariance);
    const bool judged = !track.points.front().status.empty();
    std::string text =
        fmt::format("time,x,y,z{}{}{}{}\n", oriented ? ",roll,pitch,yaw" : "", bounded ? ",var_x,cov_xy,var_y" : "",
                    judged ? ",status" : "", places.empty() ? "" : ",latitude,longitude");
    const auto cells = [](const Vec3& three) { return fmt::format(",{},{},{}", three.x(), three.y(), three.z()); };
    for (std::size_t i = 0; i < track.points.size(); ++i) {
        const TrackPoint& point = track.points[i];
        const std::optional<Mat2>& spread = point.covariance;
        text += formatSeconds(point.time) + cells(point.position);
        if (oriented) text += point.orientation ? cells(rpyFromRotation(point.orientation->toRotationMatrix())) : ",,,";
        if (bounded) text += spread ? cells({(*spread)(0, 0), (*spread)(0, 1), (*spread)(1, 1)}) : ",,,";
        if (judged) text.append(",").append(isKnownStatus(point.status) ? point.status : "");
        if (!places.empty()) text += fmt::format(",{},{}", places[i].latitude, places[i].longitude);
        text += '\n';
    }
    return text;
}

std::string asTum(const Track& track) {
    std::string text;
    for (const TrackPoint& point : track.points) {
        const Eigen::Quaterniond q = point.orientation.value_or(Eigen::Quaterniond::Identity());
        text += fmt::format("{} {} {} {} {} {} {} {}\n", formatSeconds(point.time), point.position.x(),
                            point.position.y(), point.position.z(), q.x(), q.y(), q.z(), q.w());
    }
    return text;
}

constexpr const char* kXmlDeclaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

std::string asGpx(const Track& track, const std::vector<Place>& places, const std::string& name) {
    std::string text = fmt::format(
        "{}<gpx version=\"1.1\" creator=\"Cairn\" "
        "xmlns=\"http://www.topografix.com/GPX/1/1\">\n<trk><name>{}</name><trkseg>\n",
        kXmlDeclaration, escaped(name));
    for (std::size_t i = 0; i < places.size(); ++i) {
        const TrackPoint& point = track.points[i];
        text += fmt::format("<trkpt lat=\"{}\" lon=\"{}\"><ele>{:.4f}</ele>", places[i].latitude, places[i].longitude,
                            point.position.z());
        if (track.timed) text += fmt::format("<time>{}</time>", formatIsoTime(point.time));
        if (!point.status.empty()) text += fmt::format("<type>{}</type>", escaped(point.status));
        text += "</trkpt>\n";
    }
    return text + "</trkseg></trk>\n</gpx>\n";
}

/// The line lies on the viewer's own terrain, whose heights need not be the site's.
std::string asKml(const Track& track, const std::vector<Place>& places, const std::string& name) {
    std::string text = fmt::format("{}<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document><name>{}</name>\n",
                                   kXmlDeclaration, escaped(name));
    for (const auto& [first, last] : stretchesOf(track)) {
        const TrackPoint& start = track.points[first];
        const std::string_view rgb = colourOfStatus(start.status);
        text += fmt::format("<Placemark><name>{}</name>", escaped(start.status.empty() ? name : start.status));
        if (track.timed)
            text += fmt::format("<TimeSpan><begin>{}</begin><end>{}</end></TimeSpan>", formatIsoTime(start.time),
                                formatIsoTime(track.points[last].time));
        text += fmt::format(
            "<Style><LineStyle><color>ff{}{}{}</color><width>3</width></LineStyle></Style>\n<LineString><tessellate>1</"
            "tessellate><coordinates>\n",
            rgb.substr(5, 2), rgb.substr(3, 2), rgb.substr(1, 2));
        for (std::size_t i = first; i <= last; ++i)
            text +=
                fmt::format("{},{},{:.4f}\n", places[i].longitude, places[i].latitude, track.points[i].position.z());
        text += "</coordinates></LineString></Placemark>\n";
    }
    return text + "</Document></kml>\n";
}

std::string asGeoJson(const Track& track, const std::vector<Place>& places) {
    std::string text = R"({"type":"FeatureCollection","features":[)";
    for (const auto& [first, last] : stretchesOf(track)) {
        nlohmann::json properties = nlohmann::json::object();
        if (!track.points[first].status.empty()) properties["status"] = track.points[first].status;
        if (track.timed)
            properties.update(
                {{"start", formatIsoTime(track.points[first].time)}, {"end", formatIsoTime(track.points[last].time)}});
        text += fmt::format(R"({}{{"type":"Feature","properties":{},"geometry":{{"type":"LineString","coordinates":[)",
                            first > 0 ? ",\n" : "\n",
                            properties.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
        for (std::size_t step = first; step <= std::max(last, first + 1); ++step) {  // a line needs two points
            const std::size_t i = std::min(step, last);
            text += fmt::format("{}[{},{},{:.4f}]", step > first ? ",\n" : "\n", places[i].longitude,
                                places[i].latitude, track.points[i].position.z());
        }
        text += "]}}";
    }
    return text + "\n]}\n";
}

}  // namespace

std::optional<TrackFormat> trackFormatNamed(const std::string& name) {
    static const std::map<std::string, TrackFormat> kFormats{
        {"csv", TrackFormat::Csv},     {"tum", TrackFormat::Tum}, {"txt", TrackFormat::Tum},
        {"gpx", TrackFormat::Gpx},     {"kml", TrackFormat::Kml}, {"geojson", TrackFormat::GeoJson},
        {"json", TrackFormat::GeoJson}};
    const auto found = kFormats.find(lowerCase(name.substr(name.rfind('.') + 1)));
    return found == kFormats.end() ? std::nullopt : std::optional(found->second);
}

void exportTrack(const Track& track, const std::filesystem::path& output, std::optional<TrackFormat> format) {
    if (!format) format = trackFormatNamed(output.extension().string());
    if (!format)
        throw UsageError(output.string(), "its extension names no format",
                         "end it in .csv, .tum, .gpx, .kml or .geojson, or give --format");
    if (track.points.empty()) throw Error(output.string(), "the track is empty", "export a run that has estimates");
    if (format == TrackFormat::Tum) return writeFile(output, asTum(track));
    const std::vector<Place> places = placesOf(track);
    if (format == TrackFormat::Csv) return writeFile(output, asCsv(track, places));
    if (places.empty())
        throw Error(output.string(), "this format needs latitudes and longitudes, and the track has no CRS on Earth",
                    "export CSV or TUM, or give its CRS with --crs");
    const std::string name = output.stem().string();
    writeFile(output, format == TrackFormat::Gpx   ? asGpx(track, places, name)
                      : format == TrackFormat::Kml ? asKml(track, places, name)
                                                   : asGeoJson(track, places));
}

}  // namespace cairn
