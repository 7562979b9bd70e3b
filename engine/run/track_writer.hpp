#pragma once

#include <filesystem>
#include <string>

#include "engine/base/descriptor.hpp"
#include "engine/localizer/estimate.hpp"

namespace cairn {

/// Writes track.csv. The file only ever holds whole rows: those that the disk refuses wait for the next flush.
class TrackWriter {
public:
    explicit TrackWriter(std::filesystem::path path);

    void add(const Estimate& estimate);
    /// Hands the rows to the operating system, or throws Error.
    void write();
    void writeWhenFull();
    /// Also waits for the disk.
    void flush();

private:
    std::filesystem::path path_;
    Descriptor descriptor_;
    std::int64_t size_ = 0;
    std::string pending_;
};

}  // namespace cairn
