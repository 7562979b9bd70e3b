#include "engine/link/onboard/last_pose.hpp"

#include <algorithm>
#include <chrono>
#include <fstream>
#include <sstream>

#include "engine/io/text.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr double kLongestBlindDrive = 30.0;  // seconds: a vehicle with no pose does not drive on for long

/// The mark is the file's time, which a full disk still takes.
const fs::file_time_type kOutrun = std::chrono::file_clock::from_sys(std::chrono::system_clock::time_point());

struct TrackRow {
    Pose2 pose;
    Mat2 covariance;
    double yawVariance = 0.0;
    double speed = 0.0;
    bool lost = false;
};

std::optional<TrackRow> parseRow(const std::string& line) {
    constexpr std::size_t kColumns = 18;
    std::vector<double> numbers;
    std::istringstream cells(line);
    for (std::string cell; std::getline(cells, cell, ',');) numbers.push_back(parseNumber(cell).value_or(0.0));
    if (numbers.size() < kColumns || line.starts_with("time") || line.find('\0') != std::string::npos ||
        !std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); }))
        return std::nullopt;
    Mat2 covariance;
    covariance << numbers[7], numbers[8], numbers[8], numbers[9];
    return TrackRow{{numbers[1], numbers[2], numbers[6]},
                    covariance,
                    numbers[12],
                    numbers[16],
                    line.find(",lost,") != std::string::npos};
}

/// A loss of power can leave anything at a file's end, so it is the last row that is whole.
std::optional<TrackRow> lastRow(const fs::path& track) {
    constexpr std::streamoff kTailBytes = 1 << 16;
    std::ifstream in(track, std::ios::binary | std::ios::ate);
    std::string line;
    std::getline(in.seekg(std::max<std::streamoff>(0, in.tellg() - kTailBytes)), line);
    std::optional<TrackRow> last;
    while (std::getline(in, line) && !in.eof())
        if (const std::optional<TrackRow> row = parseRow(line)) last = row;
    return last;
}

PoseClaim claimAfterPause(const Pose2& pose, const TrackRow& row, const fs::path& track) {
    const std::chrono::duration<double> pause = fs::file_time_type::clock::now() - fs::last_write_time(track);
    // A clock that restarted with the computer says nothing of the pause.
    const double blind = pause.count() < 0.0 ? kLongestBlindDrive : std::min(pause.count() + 1.0, kLongestBlindDrive);
    const double driven = std::abs(row.speed) * blind;
    const PoseClaim least;
    return {pose, std::min(std::hypot(std::max(least.sigma, std::sqrt(std::abs(row.covariance.trace()))), driven), 1e4),
            std::min(std::hypot(std::max(least.yawSigma, std::sqrt(std::abs(row.yawVariance))), radians(2.0) * driven),
                     kPi)};
}

}  // namespace

std::optional<Pose2> poseOnSite(const Pose2& pose, const std::string& wkt, const Site& site) {
    Pose2 moved = pose;
    if (wkt != site.crs().wkt()) {
        const Crs former = Crs::fromUserInput(wkt);
        const std::optional<LatLon> place = former.toLatLon(pose.position());
        const std::optional<Vec2> at = place ? site.crs().fromLatLon(*place) : std::nullopt;
        if (!at) return std::nullopt;
        moved = {at->x(), at->y(),
                 wrapAngle(pose.yaw - former.gridYawOfTrueEast(pose.position()) + site.crs().gridYawOfTrueEast(*at))};
    }
    return site.bounds().contains(moved.position()) ? std::optional(moved) : std::nullopt;
}

std::optional<LastPose> lastPoseOf(const fs::path& run, const Site& site) {
    const std::optional<TrackRow> row = isRun(run) ? lastRow(run / "track.csv") : std::nullopt;
    if (!row) return std::nullopt;
    const RunSummary summary = readRunSummary(run);
    LastPose last{std::nullopt, !summary.complete};
    if (fs::last_write_time(run / "track.csv") == kOutrun) return LastPose{std::nullopt, true};
    if (const std::optional<Pose2> pose = poseOnSite(row->pose, summary.crsWkt, site); pose && !row->lost)
        last.claim = claimAfterPause(*pose, *row, run / "track.csv");
    return last;
}

bool markOutrun(const fs::path& run) {
    if (!isRun(run) || !lastRow(run / "track.csv")) return false;
    std::error_code ignored;
    fs::last_write_time(run / "track.csv", kOutrun, ignored);
    return true;
}

}  // namespace cairn
