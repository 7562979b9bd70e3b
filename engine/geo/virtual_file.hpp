#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <span>
#include <string>

namespace cairn {

/// A file that GDAL reads through a function. A thread has one at a time, which only that thread may read.
class VirtualFile {
public:
    /// Fills `bytes` from `offset` on, always within the file. It may throw.
    using Reader = std::function<void(std::uint64_t offset, std::span<char> bytes)>;

    /// For prepareGdal() alone: GDAL's list of handlers has no lock.
    static void install();

    VirtualFile(std::uint64_t size, Reader reader);
    VirtualFile(const VirtualFile&) = delete;
    VirtualFile& operator=(const VirtualFile&) = delete;
    ~VirtualFile();

    std::string nameForGdal() const;
    /// Throws what the reader threw, of which GDAL saw only a short read.
    void requireRead() const;

private:
    std::uint64_t size_;
    Reader reader_;
    std::exception_ptr failure_;
};

}  // namespace cairn
