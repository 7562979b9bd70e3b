#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "engine/localizer/settings.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// What a track's error is measured against. A GNSS reference has no attitude of its own.
enum class ReferenceKind { None, Truth, Gnss };

std::string_view nameOf(ReferenceKind kind);
ReferenceKind referenceKindNamed(std::string_view name);

struct RunTotals {
    std::uint64_t estimates = 0;
    double duration = 0.0;
    double distance = 0.0;
    double tracking = 0.0;  // the share of the estimates with each status
    double coasting = 0.0;
    double lost = 0.0;
    std::optional<double> medianError = {};  // against the reference, once per metre
};

/// RUN/summary.json: all that is needed to make the run again.
struct RunSummary {
    static constexpr int kFormat = 1;
    static constexpr const char* kFileName = "summary.json";

    std::string version;
    std::filesystem::path site;  // empty for dead reckoning alone
    std::string siteChecksum;
    std::string crsName;
    std::string crsWkt;
    std::string vehicleName;
    std::filesystem::path vehicle;
    std::filesystem::path log;    // empty when the sensors were live
    std::filesystem::path truth;  // the file that the reference came from, if any
    std::string truthTopic;
    LocalizerSettings settings;
    ReferenceKind reference = ReferenceKind::None;
    bool onboard = false;   // the run holds the raw sensors too, so it can be localised again like a log
    bool complete = false;  // false: it is still being written, or was cut short
    RunTotals totals;

    void describeSite(const Site& opened);
};

bool isRun(const std::filesystem::path& folder);
RunSummary readRunSummary(const std::filesystem::path& folder);
void writeRunSummary(const std::filesystem::path& folder, const RunSummary& summary);
std::string toJson(const RunSummary& summary);

}  // namespace cairn
