#include "engine/site/describe.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "engine/geo/datum.hpp"
#include "engine/site/manifest.hpp"
#include "engine/site/origin.hpp"
#include "engine/site/relief.hpp"

namespace cairn {
namespace {

using Json = nlohmann::ordered_json;

Json datumOf(const Site& site) {
    const std::optional<DatumTie> tie = DatumTie::in(site.crs().wkt());
    if (!tie) return {};
    return {{"name", tie->shift.name}, {"accuracy", tie->shift.accuracy}, {"ballpark", tie->shift.ballpark}};
}

}  // namespace

Json toJson(const Bounds& bounds) {
    return bounds.empty() ? Json() : Json{bounds.west, bounds.south, bounds.east, bounds.north};
}

Json toJson(const Site& site) {
    Json layers = Json::array();
    for (const std::string& name : site.layerNames()) {
        const LayerInfo& info = site.layer(name)->info();
        layers.push_back({{"name", name},
                          {"bands", info.bands},
                          {"resolution", info.grid.cell},
                          {"columns", info.grid.columns},
                          {"rows", info.grid.rows},
                          {"bounds", toJson(info.grid.bounds())},
                          {"offset", {info.offset.x(), info.offset.y(), info.offset.z()}},
                          {"registration_sigma", info.registrationSigma ? Json(*info.registrationSigma) : Json()},
                          {"alignments", site.alignmentHistory(name)},
                          {"sources", site.sourcesOf(name)}});
    }
    return {{"crs", site.crs().name()},
            {"crs_wkt", site.crs().wkt()},
            {"bounds", toJson(site.bounds())},
            {"vertical_datum", site.verticalDatum()},
            {"datum_transformation", datumOf(site)},
            {"origins", toJson(originsOf(site))},
            {"checksum", site.checksum()},
            {"layers", layers},
            {"attachments", site.attachmentNames()}};
}

std::string describe(const Site& site) {
    const Bounds& bounds = site.bounds();
    std::string text = fmt::format("CRS             {}\n", site.crs().name());
    text += fmt::format("Bounds          {:.2f},{:.2f},{:.2f},{:.2f} ({:.0f} x {:.0f} m)\n", bounds.west, bounds.south,
                        bounds.east, bounds.north, bounds.width(), bounds.height());
    if (const std::optional<DatumTie> tie = DatumTie::in(site.crs().wkt()))
        text += fmt::format("To WGS 84       {}\n", tie->shift.text());
    const std::vector<MapOrigin> origins = originsOf(site);
    text += fmt::format("Vertical datum  {}\nChecksum        {}\n", site.verticalDatum(), site.checksum());
    for (const std::string& name : site.layerNames()) {
        const LayerInfo& info = site.layer(name)->info();
        text += fmt::format("Layer           {}: {} x {} cells of {:.4g} m ({}), offset {:.2f},{:.2f},{:.2f}", name,
                            info.grid.columns, info.grid.rows, info.grid.cell, fmt::join(info.bands, ", "),
                            info.offset.x(), info.offset.y(), info.offset.z());
        if (info.registrationSigma) text += fmt::format(", registered to {:.2f} m", *info.registrationSigma);
        text += '\n';
        if (const auto relief = holdsHeights(info) ? reliefOf(*site.layer(name)) : std::nullopt)
            text += fmt::format("{:18}{}\n", "", relief->text());
        for (const MapOrigin& origin : origins)
            if (origin.layer == name) text += fmt::format("{:18}from: {}\n", "", origin.text());
        for (const std::string& reason : site.alignmentHistory(name))
            text += fmt::format("{:18}aligned: {}\n", "", reason);
    }
    std::size_t cloudPieces = 0;
    for (const std::string& name : site.attachmentNames()) {
        if (name.starts_with("cloud/"))
            ++cloudPieces;
        else if (name != kOriginsAttachment)
            text += fmt::format("Attachment      {}\n", name);
    }
    if (cloudPieces > 0) text += fmt::format("Stored cloud    {} files\n", cloudPieces);
    return text;
}

}  // namespace cairn
