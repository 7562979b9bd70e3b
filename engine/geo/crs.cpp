#include "engine/geo/crs.hpp"

#include <cpl_conv.h>
#include <fmt/format.h>
#include <ogr_spatialref.h>

#include <array>
#include <map>
#include <mutex>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/geo/datum.hpp"
#include "engine/geo/gdal_support.hpp"

namespace cairn {
namespace {

constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr const char* kHowToNameACrs = "give EPSG:N, WKT, a PROJ string, a .prj file or a raster that declares one";

const Crs& wgs84() {
    static const Crs* const crs = new Crs(Crs::fromUserInput("EPSG:4326"));  // never freed: PROJ may be gone by then
    return *crs;
}

/// Spells out what GDAL would not take as it stands.
std::string definitionOf(const std::string& text) {
    if (text == "local") return R"(LOCAL_CS["local",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]])";
    std::error_code ignored;
    if (std::filesystem::is_regular_file(text, ignored)) {
        std::string wkt = declaredWkt(tryOpenRaster(text), text);
        if (wkt.empty()) throw Error(text, "declares no CRS", kHowToNameACrs);
        return wkt;
    }
    const bool bareCode = !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
    return bareCode ? fmt::format("EPSG:{}", text) : text;
}

std::string codeOf(const OGRSpatialReference& reference) {
    const char* authority = reference.GetAuthorityName(nullptr);
    const char* code = reference.GetAuthorityCode(nullptr);
    return authority != nullptr && code != nullptr ? fmt::format("{}:{}", authority, code) : "";
}

/// The code of the one registered CRS that is equivalent to this, for files that spell theirs out.
std::string equivalentCode(const OGRSpatialReference& reference) {
    constexpr int kEquivalent = 70;
    int count = 0;
    int* confidences = nullptr;
    OGRSpatialReferenceH* matches = reference.FindMatches(nullptr, &count, &confidences);
    std::string code;
    if (count > 0 && confidences[0] >= kEquivalent && (count == 1 || confidences[1] < confidences[0]))
        code = codeOf(*OGRSpatialReference::FromHandle(matches[0]));
    OSRFreeSRSArray(matches);
    CPLFree(confidences);
    return code;
}

using Way = std::unique_ptr<OGRCoordinateTransformation>;

/// Null where PROJ cannot follow the pipeline, as for want of its grid.
Way wayAlong(const std::string& pipeline, bool backwards, Vec2 probe) {
    OGRCoordinateTransformationOptions options;
    if (pipeline.empty() || !options.SetCoordinateOperation(pipeline.c_str(), backwards)) return nullptr;
    Way way(OGRCreateCoordinateTransformation(nullptr, nullptr, options));
    const bool works = way && way->Transform(1, &probe.x(), &probe.y()) != 0 && probe.allFinite();
    return works ? std::move(way) : nullptr;
}

}  // namespace

struct Crs::State {
    std::string wkt;
    bool onEarth = false;
    bool geographic = false;
    double metresPerUnit = 1.0;

    std::mutex mutex;  // GDAL's objects, below, serve one thread at a time
    OGRSpatialReference reference;
    std::string name;
    /// By the target's WKT; null where it is the same CRS.
    std::map<std::string, Way> ways;

    /// The ways of a DatumTie; where they cannot be followed, `correction` makes PROJ's own choice agree with them.
    Way fromEarth;
    Way toEarth;
    Vec2 correction = Vec2::Zero();

    void follow(OGRCoordinateTransformation& way, Vec2& place) {
        const std::scoped_lock lock(mutex);
        if (way.Transform(1, &place.x(), &place.y()) == 0) place = {kNaN, kNaN};
    }
};

Crs::Crs(std::shared_ptr<State> state) : state_(std::move(state)) {}

Crs Crs::fromUserInput(const std::string& text) {
    prepareGdal();
    auto state = std::make_shared<State>();
    OGRSpatialReference& reference = state->reference;
    const std::string subject = text.size() > 200 ? fmt::format("{:.60}...", text) : text;
    const std::string definition = definitionOf(text);
    if (reference.SetFromUserInput(DatumTie::removedFrom(definition).c_str(),
                                   OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get()) != OGRERR_NONE)
        throw Error(subject, "is neither a known CRS nor a file", kHowToNameACrs);
    if (reference.IsCompound() || reference.GetAxesCount() == 3) reference.DemoteTo2D(nullptr);
    if (!reference.IsProjected() && !reference.IsGeographic() && !reference.IsLocal())
        throw Error(subject, "is not the CRS of a map", "give a projected or geographic one");
    reference.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);

    const std::array<const char*, 2> options{"FORMAT=WKT2_2019", nullptr};
    char* wkt = nullptr;
    reference.exportToWkt(&wkt, options.data());
    state->wkt = wkt != nullptr ? wkt : "";
    CPLFree(wkt);

    const double radius = reference.IsLocal() ? 0.0 : reference.GetSemiMajor();
    state->onEarth = radius > 6.35e6 && radius < 6.40e6;
    state->geographic = reference.IsGeographic() != 0;
    state->metresPerUnit = state->geographic ? radius * reference.GetAngularUnits() : reference.GetLinearUnits();
    const Crs crs(state);
    const std::optional<DatumTie> tie = DatumTie::in(definition);
    if (!tie || !state->onEarth) return crs;

    state->wkt = tie->addedTo(state->wkt);
    const LatLon& anchor = tie->anchorOnEarth;
    state->toEarth = wayAlong(tie->shift.pipeline, true, tie->anchor);
    if (state->toEarth)
        state->fromEarth = wayAlong(tie->shift.pipeline, false, {anchor.longitude, anchor.latitude});
    else
        state->correction = tie->anchor - crs.fromLatLon(anchor).value_or(tie->anchor);
    return crs;
}

Crs Crs::utmAt(const LatLon& place) {
    const int zone = std::clamp(static_cast<int>((std::remainder(place.longitude, 360.0) + 180.0) / 6.0) + 1, 1, 60);
    return fromUserInput(fmt::format("EPSG:{}", (place.latitude >= 0.0 ? 32600 : 32700) + zone));
}

std::string Crs::wkt() const {
    return state_->wkt;
}

std::string Crs::name() const {
    const std::scoped_lock lock(state_->mutex);
    std::string& name = state_->name;
    if (name.empty()) name = codeOf(state_->reference);
    if (name.empty() && state_->onEarth) name = equivalentCode(state_->reference);
    if (name.empty()) name = state_->reference.GetName();
    return name;
}

bool Crs::onEarth() const {
    return state_->onEarth;
}

bool Crs::isGeographic() const {
    return state_->geographic;
}

double Crs::metresPerUnit() const {
    return state_->metresPerUnit;
}

bool Crs::sameAs(const Crs& other) const {
    if (state_->wkt == other.state_->wkt) return true;
    const std::scoped_lock lock(state_->mutex, other.state_->mutex);
    const std::array<const char*, 3> options{"IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES",
                                             "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS", nullptr};
    return state_->reference.IsSame(&other.state_->reference, options.data()) != 0;
}

void Crs::transform(std::span<Vec2> places, const Crs& target) const {
    if (state_ == target.state_) return;
    std::unique_lock lock(state_->mutex);
    if (!state_->ways.contains(target.state_->wkt)) {
        lock.unlock();
        std::unique_ptr<OGRCoordinateTransformation> way;
        if (!sameAs(target)) {
            {
                const std::scoped_lock both(state_->mutex, target.state_->mutex);
                way.reset(OGRCreateCoordinateTransformation(&state_->reference, &target.state_->reference));
            }
            if (!way) throw Error(name(), "cannot be transformed into " + target.name(), "use maps of one world");
        }
        lock.lock();
        state_->ways.emplace(target.state_->wkt, std::move(way));
    }
    OGRCoordinateTransformation* way = state_->ways.at(target.state_->wkt).get();
    if (way == nullptr) return;

    std::vector<double> x(places.size());
    std::vector<double> y(places.size());
    std::vector<int> moved(places.size());
    for (std::size_t i = 0; i < places.size(); ++i) std::tie(x[i], y[i]) = std::pair(places[i].x(), places[i].y());
    way->Transform(static_cast<int>(places.size()), x.data(), y.data(), nullptr, moved.data());
    for (std::size_t i = 0; i < places.size(); ++i)
        places[i] = moved[i] != 0 && std::isfinite(x[i] + y[i]) ? Vec2(x[i], y[i]) : Vec2(kNaN, kNaN);
}

std::optional<Vec2> Crs::fromLatLon(const LatLon& place) const {
    Vec2 at(place.longitude, place.latitude);
    if (!onEarth() || !at.allFinite()) return std::nullopt;
    if (state_->fromEarth)
        state_->follow(*state_->fromEarth, at);
    else
        wgs84().transform({&at, 1}, *this);
    return at.allFinite() ? std::optional<Vec2>(at + state_->correction) : std::nullopt;
}

std::optional<LatLon> Crs::toLatLon(const Vec2& place) const {
    if (!onEarth() || !place.allFinite()) return std::nullopt;
    Vec2 at = place - state_->correction;
    if (state_->toEarth)
        state_->follow(*state_->toEarth, at);
    else
        transform({&at, 1}, wgs84());
    return at.allFinite() ? std::optional(LatLon{at.y(), at.x()}) : std::nullopt;
}

double Crs::gridYawOfTrueEast(const Vec2& place) const {
    constexpr double kStepDegrees = 1e-4;
    const std::optional<LatLon> here = toLatLon(place);
    if (!here) return 0.0;
    const std::optional<Vec2> west = fromLatLon({here->latitude, here->longitude - kStepDegrees});
    const std::optional<Vec2> east = fromLatLon({here->latitude, here->longitude + kStepDegrees});
    return west && east ? std::atan2(east->y() - west->y(), east->x() - west->x()) : 0.0;
}

}  // namespace cairn
