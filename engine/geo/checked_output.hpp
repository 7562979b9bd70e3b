#pragma once

#include <filesystem>
#include <string>

namespace cairn {

/// A file that GDAL writes through Cairn's own calls. Left to itself GDAL overlooks some writes that fail, and goes on
/// to close a damaged file without complaint. One at a time on a thread.
class CheckedOutput {
public:
    /// For prepareGdal() alone: GDAL's list of handlers has no lock.
    static void install();

    explicit CheckedOutput(std::filesystem::path path);

    const std::filesystem::path& path() const { return path_; }
    std::string nameForGdal() const;
    /// Throws an Error if any write so far has failed.
    void requireWritten() const;

private:
    std::filesystem::path path_;
};

}  // namespace cairn
