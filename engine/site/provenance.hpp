#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"
#include "engine/site/source.hpp"

// What a site remembers of its files, so that it can be built again.
namespace cairn {

struct SourceRecord;

/// Of a file that was read in `crs`. Only those of the user's answers that bear on it are kept.
SourceRecord recordOf(const SourceFile& source, const Crs& crs, const Progress& progress);

struct RecordedSource {
    std::filesystem::path path;
    SourceRole role = SourceRole::Image;
    /// For answer(). A CRS among them overrides the file's own.
    std::map<Question::Topic, std::string> answers = {};
};

/// Each file once, whether it is still there or not; those of one role in the order in which they were given.
std::vector<RecordedSource> recordedSources(const Site& site);

}  // namespace cairn
