#include "engine/link/run_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <sstream>

#include "engine/base/files.hpp"
#include "engine/io/text.hpp"
#include "engine/run/segments.hpp"
#include "engine/site/pack.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr const char* kEarlier = "earlier";
constexpr std::array<std::string_view, 4> kRunFiles{"track.csv", "smoothed.csv", "summary.json", "vehicle.yaml"};
constexpr double kLongestBlindDrive = 30.0;  // seconds: a vehicle with no pose does not drive on for long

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

std::optional<Pose2> onSite(const Pose2& pose, const std::string& wkt, const Site& site) {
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

std::string fileNameOf(const Site& site) {
    std::string name = site.checksum();
    std::erase_if(name,
                  [](char letter) { return !(letter >= '0' && letter <= '9') && !(letter >= 'a' && letter <= 'f'); });
    return name.substr(0, 24);
}

std::vector<fs::path> earlierRuns(const fs::path& folder) {
    std::map<double, fs::path, std::greater<>> numbered;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder / kEarlier, ignored))
        if (const auto number = parseNumber(entry.path().filename().string()); number && *number >= 1 && *number < 1e9)
            numbered[*number] = entry.path();
    std::vector<fs::path> newestFirst;
    for (const auto& [number, run] : numbered) newestFirst.push_back(run);
    return newestFirst;
}

}  // namespace

OnboardFolder::OnboardFolder(fs::path path) : path_(std::move(path)) {
    if (fs::exists(path_) && !(fs::is_directory(path_) && (fs::is_empty(path_) || fs::exists(path_ / "track.csv") ||
                                                           fs::exists(path_ / kEarlier) || fs::exists(sites()))))
        throw Error(path_.string(), "exists and is not a run", "choose another name, or remove it first");
    std::error_code code;
    created_ = fs::create_directories(path_, code);
    lock_ = Descriptor(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!lock_ || ::access(path_.c_str(), W_OK) != 0)
        throw Error(path_.string(), "cannot be written", "choose a place that you may write to");
    if (::flock(lock_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        throw Error(path_.string(), "is being written by another 'cairn onboard'", "stop that, or choose another name");
    for (const fs::directory_entry& entry : fs::directory_iterator(sites(), code))
        if (entry.path().filename().string().starts_with(".partial-")) fs::remove(entry.path(), code);
}

OnboardFolder::~OnboardFolder() {
    if (created_) ::rmdir(path_.c_str());
}

std::optional<OnboardFolder::LastPose> OnboardFolder::lastPose(const Site& site) const {
    std::vector<fs::path> runs = earlierRuns(path_);
    runs.insert(runs.begin(), path_);
    for (const fs::path& run : runs) {
        const std::optional<TrackRow> row = isRun(run) ? lastRow(run / "track.csv") : std::nullopt;
        if (!row) continue;
        try {
            const RunSummary summary = readRunSummary(run);
            if (!summary.onboard) return std::nullopt;
            LastPose last{std::nullopt, !summary.complete};
            if (const std::optional<Pose2> pose = onSite(row->pose, summary.crsWkt, site); pose && !row->lost)
                last.claim = claimAfterPause(*pose, *row, run / "track.csv");
            return last;
        } catch (const Error&) {
            return std::nullopt;  // a damaged run must not keep the vehicle from starting
        }
    }
    return std::nullopt;
}

void OnboardFolder::setPreviousRunAside() {
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_))
        if (const fs::path extension = entry.path().extension();
            extension == ".mcap" || std::ranges::count(kRunFiles, entry.path().filename().string()) > 0)
            files.push_back(entry.path());
    if (files.empty()) return;
    const std::vector<fs::path> earlier = earlierRuns(path_);
    const long latest = earlier.empty() ? 0 : std::lround(*parseNumber(earlier.front().filename().string()));
    const fs::path aside = path_ / kEarlier / std::to_string(latest + 1);
    std::error_code code;
    fs::create_directories(aside, code);
    for (const fs::path& file : files)
        if (!code) fs::rename(file, aside / file.filename(), code);
    if (code)
        throw Error(aside.string(), "cannot take the previous run (" + code.message() + ")", "free some disk space");
}

Site OnboardFolder::keep(const SiteUpload& upload) const {
    const Site received = Site::open(upload.path());
    verifySite(received);
    const fs::path kept = sites() / (fileNameOf(received) + ".cairnpack");
    fs::rename(upload.path(), kept);
    ::syncfs(lock_.get());
    return Site::open(kept);
}

void OnboardFolder::prefer(const Site& uploaded, const Site& configured) const {
    writeFile(sites() / ("instead-of-" + fileNameOf(configured)), uploaded.path().filename().string() + "\n");
}

Site OnboardFolder::siteInsteadOf(const Site& configured) const {
    const fs::path choice = sites() / ("instead-of-" + fileNameOf(configured));
    if (!fs::exists(choice)) return configured;
    const std::string name = readText(choice);
    const fs::path uploaded = sites() / fs::path(name.substr(0, name.find('\n'))).filename();
    return fs::is_regular_file(uploaded) ? Site::open(uploaded) : configured;
}

void removeOldestSensors(const fs::path& folder, std::uint64_t keepBytes) {
    std::vector<fs::path> runs = earlierRuns(folder);
    runs.insert(runs.begin(), folder);
    std::uintmax_t bytes = 0;
    for (const fs::path& run : runs) {
        const std::vector<fs::path> segments = segmentsOf(run, kSensorsStem);
        for (auto segment = segments.rbegin(); segment != segments.rend(); ++segment) {
            const bool open = run == folder && segment == segments.rbegin();
            if ((bytes += fs::file_size(*segment)) > keepBytes && !open) fs::remove(*segment);
        }
    }
}

}  // namespace cairn
