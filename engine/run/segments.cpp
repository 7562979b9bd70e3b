#include "engine/run/segments.hpp"

#include <fmt/format.h>

#include <charconv>

namespace cairn {
namespace {

namespace fs = std::filesystem;

fs::path segmentPath(const fs::path& folder, const std::string& stem, int number) {
    return folder / (number == 1 ? stem + ".mcap" : fmt::format("{}.{}.mcap", stem, number));
}

}  // namespace

std::vector<fs::path> segmentsOf(const fs::path& folder, const std::string& stem) {
    std::map<int, fs::path> numbered;
    std::error_code ignored;
    for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
        const std::string name = entry.path().filename().string();
        if (!name.starts_with(stem + ".")) continue;
        int number = 1;
        std::from_chars(name.data() + stem.size() + 1, name.data() + name.size(), number);
        if (segmentPath({}, stem, number) == name) numbered[number] = entry.path();
    }
    std::vector<fs::path> paths;
    for (const auto& [number, path] : numbered) paths.push_back(path);
    return paths;
}

SegmentWriter::SegmentWriter(fs::path folder, std::string stem, std::uint64_t segmentBytes, McapOptions options)
    : folder_(std::move(folder)), stem_(std::move(stem)), segmentBytes_(segmentBytes), options_(std::move(options)) {
    open();
}

template <typename Action>
void SegmentWriter::guarded(const Action& action) {
    try {
        action();
    } catch (...) {
        writer_.reset();
        flushesToRetry_ = 5;
        // Attempts on a full disk must not leave a trail of empty files.
        std::error_code ignored;
        const fs::path path = segmentPath(folder_, stem_, number_);
        if (fs::file_size(path, ignored) == 0 && fs::remove(path, ignored)) --number_;
        throw;
    }
}

void SegmentWriter::open() {
    channels_.clear();
    writer_.emplace(segmentPath(folder_, stem_, ++number_), options_);
}

void SegmentWriter::write(const RawMessage& message, const McapSchema* schema) {
    if (flushesToRetry_ > 0) return;
    guarded([&] {
        if (!writer_) open();
        if (schema == nullptr) {
            writer_->write(message);
        } else {
            auto channel = channels_.find(message.topic);
            if (channel == channels_.end())
                channel =
                    channels_.emplace(message.topic, writer_->addChannel(std::string(message.topic), *schema)).first;
            writer_->write(channel->second, message.logTime, message.bytes);
        }
    });
    if (segmentBytes_ > 0 && writer_->bytesWritten() >= segmentBytes_) close();
}

void SegmentWriter::flush() {
    if (flushesToRetry_ > 0) --flushesToRetry_;
    if (writer_) guarded([&] { writer_->flush(); });
}

void SegmentWriter::close() {
    if (writer_) guarded([&] { writer_->close(); });
    writer_.reset();
}

}  // namespace cairn
