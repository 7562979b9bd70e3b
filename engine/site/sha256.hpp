#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace cairn {

/// A run of bytes in a file: all of it, or a member of an archive.
struct FileSpan {
    std::filesystem::path path;
    std::uint64_t start = 0;
    std::uint64_t bytes = 0;

    static FileSpan whole(const std::filesystem::path& path);
};

/// In lower-case hexadecimal.
std::string sha256Of(std::string_view bytes);

/// Also hands each piece to `onPiece` as it is read. Throws if the file ends too soon.
std::string sha256Of(const FileSpan& span, const std::function<void(std::string_view)>& onPiece);

}  // namespace cairn
