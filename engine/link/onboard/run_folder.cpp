#include "engine/link/onboard/run_folder.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <map>

#include "engine/base/files.hpp"
#include "engine/base/staging.hpp"
#include "engine/base/writing.hpp"
#include "engine/io/text.hpp"
#include "engine/run/segments.hpp"
#include "engine/site/pack.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

constexpr const char* kEarlier = "earlier";
constexpr std::array<std::string_view, 4> kRunFiles{"track.csv", "smoothed.csv", "summary.json", "vehicle.yaml"};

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
    if (code || ::access(path_.c_str(), W_OK) != 0) throw writeError(path_, code ? code.value() : errno);
    lock_.emplace(path_);
    for (const fs::directory_entry& entry : fs::directory_iterator(sites(), code))
        if (entry.path().filename().string().starts_with(kStagingPrefix)) fs::remove(entry.path(), code);
    try {
        if (fs::exists(runOnItsWay())) setPreviousRunAside();
    } catch (const Error&) {
        // The recorder tries again, and reports it.
    }
}

OnboardFolder::~OnboardFolder() {
    if (created_) ::rmdir(path_.c_str());
}

std::optional<LastPose> OnboardFolder::lastPose(const Site& site) const {
    std::vector<fs::path> runs = earlierRuns(path_);
    runs.insert(runs.begin(), path_);
    try {
        for (const fs::path& run : runs)
            if (const std::optional<LastPose> last = lastPoseOf(run, site))
                return readRunSummary(run).onboard ? last : std::nullopt;
    } catch (const Error&) {
        // A damaged run must not keep the vehicle from starting.
    }
    return std::nullopt;
}

fs::path OnboardFolder::runOnItsWay() const {
    return path_ / kEarlier / fmt::format("{}run", kStagingPrefix);
}

void OnboardFolder::setPreviousRunAside() const {
    std::vector<fs::path> files;
    for (const fs::directory_entry& entry : fs::directory_iterator(path_))
        if (const fs::path extension = entry.path().extension();
            extension == ".mcap" || std::ranges::count(kRunFiles, entry.path().filename().string()) > 0)
            files.push_back(entry.path());
    if (files.empty() && !fs::exists(runOnItsWay())) return;

    // The summary goes first, so that what remains is never taken for a run.
    std::ranges::partition(files, [](const fs::path& file) { return file.filename() == RunSummary::kFileName; });
    makeFolders(runOnItsWay());
    for (const fs::path& file : files) renamePath(file, runOnItsWay() / file.filename());
    const std::vector<fs::path> earlier = earlierRuns(path_);
    const long latest = earlier.empty() ? 0 : std::lround(*parseNumber(earlier.front().filename().string()));
    renamePath(runOnItsWay(), path_ / kEarlier / std::to_string(latest + 1));
    flushToDisk(path_ / kEarlier);
}

Site OnboardFolder::keep(const SiteUpload& upload) const {
    const Site received = Site::open(upload.path());
    verifySite(received);
    const fs::path kept = sites() / (fileNameOf(received) + ".cairnpack");
    flushToDisk(upload.path());
    renamePath(upload.path(), kept);
    flushToDisk(sites());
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

void forgetLastPose(const fs::path& folder) {
    if (markOutrun(folder)) return;
    for (const fs::path& run : earlierRuns(folder))
        if (markOutrun(run)) return;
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
