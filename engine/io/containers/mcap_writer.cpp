#include "engine/io/containers/mcap_writer.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <zstd.h>

#include <cerrno>
#include <utility>

#include "engine/base/version.hpp"
#include "engine/base/writing.hpp"
#include "engine/io/containers/mcap_format.hpp"
#include "engine/io/ros/ros_messages.hpp"

namespace cairn {
namespace {

using namespace mcap;
using std::uint16_t, std::uint32_t, std::uint64_t;

constexpr int kZstdLevel = 1;

template <typename T>
requires std::is_integral_v<T>
void put(std::string& out, T value) {
    out.append(reinterpret_cast<const char*>(&value), sizeof(value));
}

void put(std::string& out, std::string_view text) {
    put(out, static_cast<uint32_t>(text.size()));
    out += text;
}

template <typename Key, typename Value>
void put(std::string& out, const std::map<Key, Value>& values) {
    std::string entries;
    for (const auto& [key, value] : values) {
        put(entries, key);
        put(entries, value);
    }
    put(out, entries);
}

/// A record of `fields`, to be followed by `extra` more bytes.
template <typename... Fields>
void putOpenRecord(std::string& out, Opcode opcode, uint64_t extra, const Fields&... fields) {
    out += static_cast<char>(opcode);
    put(out, uint64_t{0});
    const std::size_t start = out.size();
    (put(out, fields), ...);
    const uint64_t length = out.size() - start + extra;
    std::memcpy(out.data() + start - sizeof(length), &length, sizeof(length));
}

template <typename... Fields>
std::string record(Opcode opcode, const Fields&... fields) {
    std::string out;
    putOpenRecord(out, opcode, 0, fields...);
    return out;
}

struct TimeSpan {
    uint64_t first = std::numeric_limits<uint64_t>::max();
    uint64_t last = 0;

    void include(uint64_t time) { *this = {std::min(first, time), std::max(last, time)}; }
};

}  // namespace

struct McapWriter::State {
    std::filesystem::path path;
    McapOptions options;
    int descriptor = -1;
    uint64_t written = 0;
    std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> zstd{ZSTD_createCCtx(), &ZSTD_freeCCtx};

    std::string chunk;
    std::string packed;
    TimeSpan chunkSpan;
    std::map<ChannelId, std::string> messageIndexes;

    std::map<std::string, uint16_t> schemaIds;
    std::map<std::string, ChannelId, std::less<>> channelIds;
    std::map<ChannelId, uint64_t> counts;
    std::map<Opcode, std::string> summary;
    TimeSpan span;
    uint32_t chunks = 0;
    uint32_t metadataRecords = 0;

    ~State() {
        if (descriptor >= 0) ::close(descriptor);
    }

    [[noreturn]] void fail() const { throw writeError(path, errno); }

    /// Writes at `written`, which moves only on success, so that a retry overwrites what a full disk left.
    void emit(std::string_view bytes) {
        for (std::size_t done = 0; done < bytes.size();) {
            const ssize_t count =
                ::pwrite(descriptor, bytes.data() + done, bytes.size() - done, static_cast<off_t>(written + done));
            if (count < 0 && errno != EINTR) fail();
            done += static_cast<std::size_t>(std::max<ssize_t>(count, 0));
        }
        written += bytes.size();
    }

    /// Definitions stand outside the chunks, where a damaged chunk cannot take them along.
    void define(Opcode opcode, const std::string& definition) {
        emit(definition);
        summary[opcode] += definition;
    }

    std::string_view compressChunk() {
        if (!options.compress) return chunk;
        packed.resize(ZSTD_compressBound(chunk.size()));
        const std::size_t size =
            ZSTD_compressCCtx(zstd.get(), packed.data(), packed.size(), chunk.data(), chunk.size(), kZstdLevel);
        if (ZSTD_isError(size) != 0) throw std::bad_alloc();
        return {packed.data(), size};
    }

    void endChunk() {
        if (chunk.empty()) return;
        const std::string_view compression = options.compress ? "zstd" : "";
        const std::string_view data = compressChunk();
        std::string out;
        putOpenRecord(out, Opcode::Chunk, data.size(), chunkSpan.first, chunkSpan.last, uint64_t{chunk.size()},
                      checksum(bytesOf(chunk)), compression, uint64_t{data.size()});
        out += data;

        const uint64_t start = written;
        const uint64_t length = out.size();
        std::map<ChannelId, uint64_t> indexOffsets;
        for (const auto& [channel, entries] : messageIndexes) {
            indexOffsets[channel] = start + out.size();
            out += record(Opcode::MessageIndex, channel, entries);
        }
        emit(out);
        summary[Opcode::ChunkIndex] +=
            record(Opcode::ChunkIndex, chunkSpan.first, chunkSpan.last, start, length, indexOffsets,
                   uint64_t{out.size() - length}, compression, uint64_t{data.size()}, uint64_t{chunk.size()});
        ++chunks;
        chunk.clear();
        messageIndexes.clear();
        chunkSpan = {};
    }

    void writeSummary() {
        emit(record(Opcode::DataEnd, uint32_t{0}));
        uint64_t messages = 0;
        for (const auto& [channel, count] : counts) messages += count;
        summary[Opcode::Statistics] = record(Opcode::Statistics, messages, static_cast<uint16_t>(schemaIds.size()),
                                             static_cast<uint32_t>(counts.size()), uint32_t{0}, metadataRecords, chunks,
                                             std::min(span.first, span.last), span.last, counts);

        std::string out;
        std::string offsets;
        for (const auto& [opcode, group] : summary) {
            offsets += record(Opcode::SummaryOffset, static_cast<std::uint8_t>(opcode), uint64_t{written + out.size()},
                              uint64_t{group.size()});
            out += group;
        }
        const uint64_t offsetsStart = written + out.size();
        out += offsets;
        putOpenRecord(out, Opcode::Footer, sizeof(uint32_t), written, offsetsStart);
        put(out, checksum(bytesOf(out)));
        emit(out.append(kMagic));
    }
};

McapWriter::McapWriter(const std::filesystem::path& path, const McapOptions& options)
    : state_(std::make_unique<State>()) {
    state_->path = path;
    state_->options = options;
    state_->descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (state_->descriptor < 0) state_->fail();
    state_->emit(std::string(kMagic) + record(Opcode::Header, options.profile, "cairn " + version()));
}

McapWriter::McapWriter(McapWriter&&) noexcept = default;

McapWriter::~McapWriter() {
    try {
        if (state_) close();
    } catch (const std::exception&) {
        // What was written can still be read without the summary.
    }
}

McapWriter::ChannelId McapWriter::addChannel(const std::string& topic, const McapSchema& schema,
                                             const std::string& encoding,
                                             const std::map<std::string, std::string>& metadata) {
    State& state = *state_;
    uint16_t schemaId = 0;
    if (!schema.name.empty()) {
        const auto [known, isNew] = state.schemaIds.try_emplace(schema.name + '\n' + schema.text,
                                                                static_cast<uint16_t>(state.schemaIds.size() + 1));
        schemaId = known->second;
        if (isNew)
            state.define(Opcode::Schema, record(Opcode::Schema, schemaId, schema.name, schema.encoding, schema.text));
    }
    std::map<std::string, std::string> values = metadata;
    if (state.options.profile == "ros2") values.try_emplace("offered_qos_profiles");
    const auto id = static_cast<ChannelId>(state.counts.size() + 1);
    state.define(Opcode::Channel, record(Opcode::Channel, id, schemaId, topic, encoding, values));
    state.counts[id] = 0;
    state.channelIds[topic] = id;
    return id;
}

void McapWriter::write(ChannelId channel, Time logTime, ByteView bytes) {
    State& state = *state_;
    if (state.descriptor < 0) throw std::logic_error("an MCAP file was written to after it was closed");
    const auto time = static_cast<uint64_t>(std::max<Time>(logTime, 0));
    const auto sequence = static_cast<uint32_t>(state.counts.at(channel)++);
    std::string& index = state.messageIndexes[channel];
    put(index, time);
    put(index, uint64_t{state.chunk.size()});
    putOpenRecord(state.chunk, Opcode::Message, bytes.size(), channel, sequence, time, time);
    state.chunk += textOf(bytes);
    state.chunkSpan.include(time);
    state.span.include(time);
    if (state.chunk.size() >= state.options.chunkBytes) state.endChunk();
}

void McapWriter::write(const RawMessage& message) {
    const auto known = state_->channelIds.find(message.topic);
    write(known != state_->channelIds.end()
              ? known->second
              : addChannel(std::string(message.topic), ros2Schema(message.type), std::string(message.encoding)),
          message.logTime, message.bytes);
}

void McapWriter::addMetadata(const std::string& name, const std::map<std::string, std::string>& values) {
    const std::string metadata = record(Opcode::Metadata, name, values);
    const uint64_t offset = state_->written;
    state_->emit(metadata);
    state_->summary[Opcode::MetadataIndex] += record(Opcode::MetadataIndex, offset, uint64_t{metadata.size()}, name);
    ++state_->metadataRecords;
}

void McapWriter::flush() {
    if (state_->descriptor < 0) return;
    state_->endChunk();
    if (::fdatasync(state_->descriptor) != 0 && errno != EINVAL) state_->fail();
}

void McapWriter::close() {
    if (state_->descriptor < 0) return;
    state_->endChunk();
    state_->writeSummary();
    flush();
    if (::close(std::exchange(state_->descriptor, -1)) != 0) state_->fail();
}

std::uint64_t McapWriter::bytesWritten() const {
    return state_->written;
}

}  // namespace cairn
