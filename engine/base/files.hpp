#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace cairn {

/// Throws an Error that says why, unless `path` exists and can be read.
void requireReadable(const std::filesystem::path& path);

std::string readFile(const std::filesystem::path& path);

/// Replaces the file in one step: a kill or a full disk leaves the old one whole.
void writeFile(const std::filesystem::path& path, std::string_view content);

/// A file or folder that is written beside its target and takes its place in one step. Without commit() it vanishes.
class StagedPath {
public:
    /// The caller creates path(). It keeps the target's extension, for writers that choose a format by it.
    static StagedPath file(const std::filesystem::path& target);
    /// Creates path(). An existing target is replaced only if it is empty or holds a file named `marker`, so that
    /// a slip of the hand cannot remove a folder of something else.
    static StagedPath folder(const std::filesystem::path& target, const std::string& marker);

    StagedPath(StagedPath&& other) noexcept;
    StagedPath& operator=(StagedPath&&) = delete;
    ~StagedPath();

    const std::filesystem::path& path() const { return staged_; }
    void commit();

private:
    explicit StagedPath(const std::filesystem::path& target);

    std::filesystem::path target_;
    std::filesystem::path staged_;
};

}  // namespace cairn
