#pragma once

#include <filesystem>
#include <string>

// Files that are compressed whole, as `ros2 bag record --compression-mode file` leaves them.
namespace cairn {

/// Up to `count` bytes from the start of the content; none if that is damaged.
std::string unpackedHead(const std::filesystem::path& path, std::size_t count);

/// The content as a temporary file, whose name goes with this object. A file that is cut short gives what it has.
class UnpackedCopy {
public:
    explicit UnpackedCopy(const std::filesystem::path& packed);
    UnpackedCopy(const UnpackedCopy&) = delete;
    ~UnpackedCopy();

    const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

}  // namespace cairn
