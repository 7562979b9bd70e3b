#include "engine/site/provenance.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "engine/site/cloud/voxel_prior.hpp"
#include "engine/site/sha256.hpp"
#include "engine/site/site_editor.hpp"
#include "engine/site/site_state.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;
using Topic = Question::Topic;

const std::map<Topic, std::string> kKeys{
    {Topic::Crs, "crs"}, {Topic::Bands, "bands"}, {Topic::HeightUnit, "height_unit"}, {Topic::NoData, "nodata"}};

/// The command line gives a plain answer to every file, whether it concerns that one or not.
std::map<std::string, std::string> answersOf(const SourceFile& source, const Crs& crs) {
    const bool image = source.role == SourceRole::Image;
    std::map<std::string, std::string> answers;
    // What was typed may be the path of a raster, which need not last.
    if (!source.crs.empty() && Crs::fromUserInput(source.crs).sameAs(crs))
        answers[kKeys.at(Topic::Crs)] = crs.name().starts_with("EPSG:") ? crs.name() : crs.wkt();
    if (image && !source.bands.empty())
        answers[kKeys.at(Topic::Bands)] = fmt::format("{}", fmt::join(source.bands, ","));
    if (!image && !source.heightUnit.empty()) answers[kKeys.at(Topic::HeightUnit)] = source.heightUnit;
    if (source.noData && source.role != SourceRole::Cloud)
        answers[kKeys.at(Topic::NoData)] = std::isnan(*source.noData) ? "none" : fmt::format("{}", *source.noData);
    return answers;
}

}  // namespace

SourceRecord recordOf(const SourceFile& source, const Crs& crs, const Progress& progress) {
    SourceRecord record{fs::absolute(source.path).lexically_normal().string(), {}, answersOf(source, crs)};
    if (!fs::is_regular_file(source.path)) return record;  // some formats are folders
    const FileSpan span = FileSpan::whole(source.path);
    double done = 0.0;
    record.sha256 = sha256Of(span, [&](std::string_view piece) {
        done += static_cast<double>(piece.size());
        progress.step("Recording " + source.path.filename().string(), done / static_cast<double>(span.bytes));
    });
    return record;
}

std::vector<RecordedSource> recordedSources(const Site& site) {
    std::vector<RecordedSource> sources;
    const auto add = [&](const std::string& layer, SourceRole role) {
        if (!site.layer(layer)) return;
        for (const SourceRecord& record : site.state().record(layer).spec.sources) {
            if (std::ranges::count(sources, fs::path(record.path), &RecordedSource::path) > 0) continue;
            sources.push_back({record.path, role});
            for (const auto& [topic, key] : kKeys)
                if (record.answers.contains(key)) sources.back().answers[topic] = record.answers.at(key);
        }
    };
    // A cloud may have made any of the layers, and a surface model the ground too.
    if (const auto cloud = storedCloudInfo(site)) add(cloud->followedLayer, SourceRole::Cloud);
    add(kImageLayer, SourceRole::Image);
    add(kSurfaceLayer, SourceRole::Dsm);
    add(kGroundLayer, SourceRole::Dem);
    return sources;
}

}  // namespace cairn
