#include "engine/geo/datum.hpp"

#include <fmt/format.h>
#include <proj.h>

#include <sstream>

namespace cairn {
namespace {

constexpr std::string_view kRemark = ",REMARK[\"";
constexpr std::string_view kTieRemark = ",REMARK[\"Cairn's tie to WGS 84|";
/// Datums on the ellipsoid of WGS 84 or GRS 80 mostly lie this close; older ones lie up to hundreds of metres away.
constexpr double kModernBallpark = 2.0;
constexpr double kOldBallpark = 200.0;

using Object = std::unique_ptr<PJ, decltype(&proj_destroy)>;

Object owned(PJ* object) {
    return {object, proj_destroy};
}

std::string orEmpty(const char* text) {
    return text != nullptr ? text : "";
}

bool hasModernEllipsoid(PJ_CONTEXT* context, const PJ* crs) {
    const Object ellipsoid = owned(proj_get_ellipsoid(context, crs));
    double major = 0.0;
    if (ellipsoid) proj_ellipsoid_get_parameters(context, ellipsoid.get(), &major, nullptr, nullptr, nullptr);
    return std::abs(major - 6'378'137.0) < 0.5;
}

/// The names of those steps that change the datum.
std::vector<std::string> datumStepsOf(PJ_CONTEXT* context, const PJ* operation) {
    std::vector<std::string> names;
    const PJ_TYPE type = proj_get_type(operation);
    if (type == PJ_TYPE_CONCATENATED_OPERATION) {
        for (int step = 0; step < proj_concatoperation_get_step_count(context, operation); ++step)
            std::ranges::copy(
                datumStepsOf(context, owned(proj_concatoperation_get_step(context, operation, step)).get()),
                std::back_inserter(names));
    } else if (type != PJ_TYPE_CONVERSION) {
        std::string name = orEmpty(proj_get_name(operation));
        if (name.starts_with("Inverse of ")) name.erase(0, std::string_view("Inverse of ").size());
        if (!name.starts_with("Null geographic offset")) names.push_back(name);
    }
    return names;
}

}  // namespace

bool DatumShift::isOnlyUnnamed() const {
    return ballpark && accuracy <= kModernBallpark;
}

std::string DatumShift::text() const {
    if (ballpark) return fmt::format("no transformation is known, so an error of {:g} m is assumed", accuracy);
    return fmt::format("{}, good to {:g} m", name, accuracy);
}

std::optional<DatumShift> datumShiftBetween(const Crs& from, const Crs& to, const Vec2& place) {
    if (!from.onEarth() || !to.onEarth() || from.sameAs(to)) return std::nullopt;
    const std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)> owner(proj_context_create(),
                                                                             proj_context_destroy);
    PJ_CONTEXT* context = owner.get();
    proj_log_level(context, PJ_LOG_NONE);
    proj_context_set_enable_network(context, 0);
    const Object source = owned(proj_create(context, from.wkt().c_str()));
    const Object target = owned(proj_create(context, to.wkt().c_str()));
    if (!source || !target) return std::nullopt;
    const Object ways = owned(proj_create_crs_to_crs_from_pj(context, source.get(), target.get(), nullptr, nullptr));
    const Object eastFirst = owned(ways ? proj_normalize_for_visualization(context, ways.get()) : nullptr);
    if (!eastFirst) return std::nullopt;
    proj_trans(eastFirst.get(), PJ_FWD, proj_coord(place.x(), place.y(), 0.0, HUGE_VAL));
    const Object used = owned(proj_trans_get_last_used_operation(eastFirst.get()));
    if (!used) return std::nullopt;
    const std::vector<std::string> steps = datumStepsOf(context, used.get());
    if (steps.empty()) return std::nullopt;

    DatumShift shift{fmt::format("{}", fmt::join(steps, " and ")),
                     proj_coordoperation_get_accuracy(context, used.get())};
    shift.pipeline = orEmpty(proj_as_proj_string(context, used.get(), PJ_PROJ_5, nullptr));
    shift.ballpark = shift.name.find("Ballpark") != std::string::npos ||
                     proj_coordoperation_has_ballpark_transformation(context, used.get()) != 0;
    const bool modern = hasModernEllipsoid(context, source.get()) && hasModernEllipsoid(context, target.get());
    if (shift.ballpark) shift.accuracy = modern ? kModernBallpark : kOldBallpark;
    if (shift.accuracy < 0.0) shift.accuracy = kModernBallpark;  // a file's own TOWGS84 states none
    return shift;
}

std::optional<DatumTie> DatumTie::in(const std::string& wkt) {
    const std::size_t start = wkt.rfind(kTieRemark);
    if (start == std::string::npos) return std::nullopt;
    std::istringstream text(wkt.substr(start + kTieRemark.size()));
    text.imbue(std::locale::classic());
    DatumTie tie;
    std::getline(text, tie.shift.name, '|');
    text >> tie.shift.accuracy >> tie.shift.ballpark >> tie.anchor.x() >> tie.anchor.y() >>
        tie.anchorOnEarth.latitude >> tie.anchorOnEarth.longitude;
    std::getline(text.ignore(), tie.shift.pipeline, '"');
    // The text may have come over the link, and is to name no file outside PROJ's own folders.
    if (tie.shift.pipeline.find('/') != std::string::npos) tie.shift.pipeline.clear();
    return text ? std::optional(tie) : std::nullopt;
}

std::string DatumTie::removedFrom(std::string wkt) {
    const std::size_t start = wkt.rfind(kTieRemark);
    return start == std::string::npos ? wkt : wkt.replace(start, std::string::npos, "]");
}

std::string DatumTie::addedTo(std::string wkt) const {
    // WKT allows one remark, at the end.
    const std::size_t own = wkt.rfind(kRemark);
    const bool endsInRemark = own != std::string::npos && wkt.find("\"]", own) == wkt.size() - 3;
    wkt.resize(endsInRemark ? own : wkt.size() - 1);
    std::string name = shift.name;
    std::erase_if(name, [](char letter) { return letter == '"' || letter == '|'; });
    return fmt::format("{}{}{}|{} {:d} {} {} {} {}|{}\"]]", wkt, kTieRemark, name, shift.accuracy, shift.ballpark,
                       anchor.x(), anchor.y(), anchorOnEarth.latitude, anchorOnEarth.longitude,
                       shift.pipeline.find('"') == std::string::npos ? shift.pipeline : "");
}

Crs tiedToEarth(const Crs& crs, const Vec2& centre, const std::optional<DatumShift>& ofMaps) {
    const Crs loose = DatumTie::in(crs.wkt()) ? Crs::fromUserInput(DatumTie::removedFrom(crs.wkt())) : crs;
    const std::optional<LatLon> place = loose.toLatLon(centre);
    if (!place) return loose;
    const std::optional<DatumShift> shift =
        datumShiftBetween(Crs::fromUserInput("EPSG:4326"), loose, {place->longitude, place->latitude});
    if (!shift && !ofMaps) return loose;
    DatumTie tie{shift.value_or(DatumShift()), centre, *place};
    if (ofMaps && (!shift || ofMaps->accuracy > shift->accuracy))
        tie.shift = {ofMaps->name, ofMaps->accuracy, ofMaps->ballpark, tie.shift.pipeline};
    tie.anchor = (shift ? Crs::fromUserInput(tie.addedTo(loose.wkt())) : loose).fromLatLon(*place).value_or(centre);
    return Crs::fromUserInput(tie.addedTo(loose.wkt()));
}

double datumVariance(const Crs& crs) {
    const std::optional<DatumTie> tie = DatumTie::in(crs.wkt());
    return tie ? tie->shift.accuracy * tie->shift.accuracy : 0.0;
}

}  // namespace cairn
