#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "engine/base/error.hpp"

// What all writers of files share, beyond StagedPath.
namespace cairn {

/// Says why `path` cannot be written, from an `errno`. A staged path is named by where it was to be.
Error writeError(const std::filesystem::path& path, int code);

/// Waits until a file's content, or a folder's list of names, would survive a loss of power.
void flushToDisk(const std::filesystem::path& path);

void makeFolders(const std::filesystem::path& path);
void renamePath(const std::filesystem::path& from, const std::filesystem::path& to);

/// For a staged path, a pipe or a device: a failure leaves the file half written.
void writeInPlace(const std::filesystem::path& path, std::string_view content);

struct FileContent {
    std::filesystem::path path;
    std::string bytes;
};

/// For files that belong together: none is replaced until all are on the disk, and then in the order given.
void writeFiles(const std::vector<FileContent>& files);

}  // namespace cairn
