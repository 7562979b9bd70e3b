#pragma once

#include <filesystem>
#include <string>

#include "engine/fusion/estimate.hpp"

namespace cairn {

/// Writes track.csv. The file only ever holds whole rows: those that the disk refuses wait for the next flush.
class TrackWriter {
public:
    explicit TrackWriter(std::filesystem::path path);
    TrackWriter(const TrackWriter&) = delete;
    TrackWriter& operator=(const TrackWriter&) = delete;
    ~TrackWriter();

    void add(const Estimate& estimate);
    /// Hands the rows to the operating system, or throws Error.
    void write();
    void writeWhenFull();
    /// Also waits for the disk.
    void flush();

private:
    std::filesystem::path path_;
    int descriptor_;
    std::int64_t size_ = 0;
    std::string pending_;
};

}  // namespace cairn
