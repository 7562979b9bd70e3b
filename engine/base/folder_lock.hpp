#pragma once

#include <filesystem>

#include "engine/base/descriptor.hpp"

namespace cairn {

/// The right to change or replace a folder. It is held on the folder itself, and the system lets go of it when the
/// process ends, however it ends.
class FolderLock {
public:
    /// Waits three seconds for another holder, then throws an Error.
    explicit FolderLock(const std::filesystem::path& folder);

private:
    Descriptor held_;
};

}  // namespace cairn
