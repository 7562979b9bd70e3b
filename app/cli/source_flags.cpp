#include "app/cli/source_flags.hpp"

#include <algorithm>

#include "engine/geo/network.hpp"

namespace cairn::cli {
namespace {

/// The value, if `word` is FILE=VALUE and FILE is this source's path or its name alone.
std::optional<std::string> valueFor(const SourceFile& source, const std::string& word) {
    for (const std::string& name : {source.path.string(), source.path.filename().string()})
        if (word.starts_with(name + '=')) return word.substr(name.size() + 1);
    return std::nullopt;
}

void apply(Question::Topic topic, const std::vector<std::string>& words, std::vector<SourceFile>& sources) {
    for (const std::string& word : words) {
        if (std::ranges::any_of(sources, [&](const SourceFile& source) { return valueFor(source, word).has_value(); }))
            continue;
        for (SourceFile& source : sources) answer(source, topic, word);
    }
    for (const std::string& word : words)
        for (SourceFile& source : sources)
            if (const std::optional<std::string> value = valueFor(source, word)) answer(source, topic, *value);
}

}  // namespace

void SourceFlags::declare(Flags& flags) {
    flags.option("--source-crs", crs_, "[FILE=]CRS of files that declare none");
    flags.flag("--override-crs", overrideCrs_, "Take --source-crs over what the files declare");
    flags.option("--bands", bands_, "[FILE=]An image's bands, such as blue,green,red,nir; also grey, alpha, skip");
    flags.option("--height-unit", heightUnit_,
                 "[FILE=]Unit of heights: m, dm, cm, mm, ft, us-ft, terrain-rgb or terrarium");
    flags.option("--nodata", noData_, "[FILE=]Value of cells without data, or none");
    flags.flag("--allow-network", allowNetwork_, "Follow the addresses that a file such as a VRT points to");
}

void SourceFlags::applyToNetwork() const {
    if (allowNetwork_) allowNetwork();
}

void SourceFlags::applyTo(std::vector<SourceFile>& sources) const {
    if (overrideCrs_ && crs_.empty()) throw UsageError("--override-crs", "no CRS is given", "add --source-crs");
    apply(Question::Topic::Crs, crs_, sources);
    apply(Question::Topic::Bands, bands_, sources);
    apply(Question::Topic::HeightUnit, heightUnit_, sources);
    apply(Question::Topic::NoData, noData_, sources);
    for (SourceFile& source : sources) source.overrideCrs = overrideCrs_;
}

}  // namespace cairn::cli
