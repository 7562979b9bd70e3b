#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <string>

#include "engine/base/error.hpp"
#include "engine/base/files.hpp"

namespace cairn::cloud {

static_assert(std::endian::native == std::endian::little);

template <typename T>
T load(const char* bytes) {
    T value;
    std::memcpy(&value, bytes, sizeof(T));
    return value;
}

template <typename... T>
void append(std::string& bytes, const T&... values) {
    (bytes.append(reinterpret_cast<const char*>(&values), sizeof(T)), ...);
}

/// A file whose every read is checked against its size.
class InputFile {
public:
    explicit InputFile(const std::filesystem::path& path) : path_(path) {
        requireReadable(path);
        if (!std::filesystem::is_regular_file(path)) throw Error(path.string(), "is not a file", "name a cloud's file");
        size_ = std::filesystem::file_size(path);
        stream_.open(path, std::ios::binary);
    }

    const std::filesystem::path& path() const { return path_; }
    std::uint64_t size() const { return size_; }
    bool holds(std::uint64_t offset, std::uint64_t count) const { return offset <= size_ && count <= size_ - offset; }

    std::string read(std::uint64_t offset, std::uint64_t count) {
        if (!holds(offset, count)) throw damaged("is cut short");
        std::string bytes(count, '\0');
        stream_.seekg(static_cast<std::streamoff>(offset));
        if (!stream_.read(bytes.data(), static_cast<std::streamsize>(count)))
            throw damaged("cannot be read to its end");
        return bytes;
    }

    std::string readUpTo(std::uint64_t offset, std::uint64_t count) {
        return offset >= size_ ? std::string() : read(offset, std::min(count, size_ - offset));
    }

    Error damaged(const std::string& cause) const { return {path_.string(), cause, "copy or export the cloud again"}; }

private:
    std::filesystem::path path_;
    std::uint64_t size_ = 0;
    std::ifstream stream_;
};

}  // namespace cairn::cloud
