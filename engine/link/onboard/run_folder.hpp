#pragma once

#include <filesystem>
#include <optional>

#include "engine/base/folder_lock.hpp"
#include "engine/link/monitor/site_upload.hpp"
#include "engine/link/onboard/last_pose.hpp"

namespace cairn {

/// The folder that an onboard process writes to, from one start to the next. Nothing in it is ever overwritten: former
/// runs move to earlier/1, earlier/2..., and uploaded sites lie in sites/.
class OnboardFolder {
public:
    /// Throws an Error for a folder that holds something else, or that another process is using.
    explicit OnboardFolder(std::filesystem::path path);
    /// Removes the folder again if it was made here and is still empty.
    ~OnboardFolder();

    std::filesystem::path sites() const { return path_ / "sites"; }

    /// Of the latest run here that has a track.
    std::optional<LastPose> lastPose(const Site& site) const;
    /// If this is cut short, no run is left in two halves: the next start completes it.
    void setPreviousRunAside() const;

    /// Checks an upload and moves it into sites/. Throws an Error when it is no sound site.
    Site keep(const SiteUpload& upload) const;
    /// For as long as `configured` is what the command line names, `uploaded` takes its place at each start.
    void prefer(const Site& uploaded, const Site& configured) const;
    Site siteInsteadOf(const Site& configured) const;

private:
    std::filesystem::path runOnItsWay() const;

    std::filesystem::path path_;
    bool created_ = false;
    std::optional<FolderLock> lock_;
};

/// The vehicle drives on while its track cannot be written, so no restart may resume from what the folder holds.
void forgetLastPose(const std::filesystem::path& folder);

/// Keeps the newest sensor recordings of an onboard folder, its earlier runs' included, up to a total size.
void removeOldestSensors(const std::filesystem::path& folder, std::uint64_t keepBytes);

}  // namespace cairn
