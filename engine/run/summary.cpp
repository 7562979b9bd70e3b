#include "engine/run/summary.hpp"

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"
#include "engine/io/json.hpp"
#include "engine/io/text.hpp"
#include "engine/localizer/config_text.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

Json jsonOf(const LocalizerSettings& settings) {
    Json start;
    if (const std::optional<PoseClaim>& claim = settings.start)
        start = {{"x", claim->T_map_body.x},
                 {"y", claim->T_map_body.y},
                 {"yaw", claim->T_map_body.yaw},
                 {"sigma", claim->sigma},
                 {"yaw_sigma", claim->yawSigma}};
    return {{"start", start},
            {"global", settings.global},
            {"cues", settings.cues ? Json(*settings.cues) : Json()},
            {"gnss", settings.useGnss},
            {"particles", settings.particles},
            {"seed", settings.seed},
            {"config", toJson(settings.config)}};
}

LocalizerSettings settingsFrom(const Json& json) {
    LocalizerSettings settings;
    if (const Json& start = json.at("start"); !start.is_null())
        settings.start =
            PoseClaim{{start.at("x"), start.at("y"), start.at("yaw")}, start.at("sigma"), start.at("yaw_sigma")};
    settings.global = json.at("global");
    if (!json.at("cues").is_null()) settings.cues = json.at("cues").get<std::vector<std::string>>();
    settings.useGnss = json.at("gnss");
    settings.particles = wholeNumber<int>(json.at("particles"));
    settings.seed = wholeNumber<std::uint64_t>(json.at("seed"));
    if (json.contains("config")) applyRecorded(settings.config, json.at("config"));
    return settings;
}

Json jsonOf(const RunTotals& totals) {
    return {{"estimates", totals.estimates},
            {"duration", totals.duration},
            {"distance", totals.distance},
            {"tracking", totals.tracking},
            {"coasting", totals.coasting},
            {"lost", totals.lost},
            {"median_error", totals.medianError ? Json(*totals.medianError) : Json()}};
}

RunTotals totalsFrom(const Json& json) {
    RunTotals totals{wholeNumber<std::uint64_t>(json.at("estimates")),
                     json.at("duration"),
                     json.at("distance"),
                     json.at("tracking"),
                     json.at("coasting"),
                     json.at("lost")};
    if (!json.at("median_error").is_null()) totals.medianError = json.at("median_error").get<double>();
    return totals;
}

RunSummary summaryFrom(const Json& json) {
    const auto text = [&](const char* key) { return json.at(key).get<std::string>(); };
    RunSummary summary;
    summary.version = text("version");
    summary.site = text("site");
    summary.siteChecksum = text("site_checksum");
    summary.crsName = text("crs_name");
    if (json.contains("crs")) summary.crsWkt = text("crs");
    summary.vehicleName = text("vehicle_name");
    summary.vehicle = text("vehicle");
    summary.log = text("log");
    summary.truth = text("truth");
    summary.truthTopic = text("truth_topic");
    summary.settings = settingsFrom(json.at("settings"));
    summary.reference = referenceKindNamed(text("reference"));
    summary.onboard = json.at("onboard");
    summary.complete = json.at("complete");
    summary.totals = totalsFrom(json.at("totals"));
    return summary;
}

}  // namespace

std::string_view nameOf(ReferenceKind kind) {
    return kind == ReferenceKind::Truth ? "truth" : kind == ReferenceKind::Gnss ? "gnss" : "none";
}

ReferenceKind referenceKindNamed(std::string_view name) {
    return name == "truth" ? ReferenceKind::Truth : name == "gnss" ? ReferenceKind::Gnss : ReferenceKind::None;
}

void RunSummary::describeSite(const Site& opened) {
    site = fs::absolute(opened.path()).lexically_normal();
    siteChecksum = opened.checksum();
    crsName = opened.crs().name();
    crsWkt = opened.crs().wkt();
}

bool isRun(const fs::path& folder) {
    std::error_code ignored;
    return fs::is_regular_file(folder / RunSummary::kFileName, ignored) && fs::exists(folder / "track.csv", ignored);
}

RunSummary readRunSummary(const fs::path& folder) {
    requireReadable(folder);
    const fs::path file = folder / RunSummary::kFileName;
    if (!fs::exists(file))
        throw Error(folder.string(), "is not a run: it holds no summary.json",
                    "name a folder that 'cairn localize' or 'cairn onboard' wrote");
    try {
        const Json json = parseJson<Json>(readText(file));
        if (wholeNumber<int>(json.at("format")) > RunSummary::kFormat)
            throw Error(file.string(), "was written by a newer Cairn, in format " + json.at("format").dump(),
                        "upgrade Cairn");
        return summaryFrom(json);
    } catch (const Json::exception& error) {
        throw Error(file.string(), "is damaged (" + complaintOf(error) + ")", "make the run again");
    }
}

void writeRunSummary(const fs::path& folder, const RunSummary& summary) {
    writeFile(folder / RunSummary::kFileName, toJson(summary) + "\n");
}

std::string toJson(const RunSummary& summary) {
    Json json = {{"format", RunSummary::kFormat},        {"version", summary.version},
                 {"complete", summary.complete},         {"onboard", summary.onboard},
                 {"site", summary.site.string()},        {"site_checksum", summary.siteChecksum},
                 {"vehicle", summary.vehicle.string()},  {"vehicle_name", summary.vehicleName},
                 {"log", summary.log.string()},          {"reference", std::string(nameOf(summary.reference))},
                 {"truth", summary.truth.string()},      {"truth_topic", summary.truthTopic},
                 {"settings", jsonOf(summary.settings)}, {"totals", jsonOf(summary.totals)},
                 {"crs_name", summary.crsName}};
    if (!summary.crsWkt.empty()) json["crs"] = summary.crsWkt;
    return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

}  // namespace cairn
