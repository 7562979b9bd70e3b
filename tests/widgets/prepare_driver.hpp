#pragma once

#include "tests/support/test.hpp"
#include "tests/widgets/user.hpp"

// Each of these works one step of Prepare, which must be the workspace on show, and throws if it does not succeed.
namespace cairn::test {

/// With no site open.
void importSite(User& user, const std::vector<std::filesystem::path>& files, const std::filesystem::path& site);
/// Moves the imagery on to a trusted image, automatically.
void alignImagery(User& user, const std::filesystem::path& reference);
void meshAndView(User& user);
/// Opens a description of the vehicle, calibrates it from a log and saves it under another name.
void calibrateVehicle(User& user, const std::filesystem::path& nominal, const std::filesystem::path& log,
                      const std::filesystem::path& calibrated);
void trainOn(User& user, const std::filesystem::path& log);

/// What the step bar says of "import", "align", "mesh", "vehicle", "train", "plan" or "pack".
QString stateOfStep(const User& user, const QString& step);

struct PreparedMission {
    std::filesystem::path site;
    std::filesystem::path vehicle;
    std::filesystem::path survey;  // a folder with log.mcap and truth.csv
};

/// From the forest's files in the shared data to a site that is trained on a simulated survey, and open.
PreparedMission prepareForest(User& user, const Scratch& scratch);

}  // namespace cairn::test
