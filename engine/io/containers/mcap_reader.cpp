#include <set>
#include <utility>

#include "engine/io/containers/chunk_input.hpp"
#include "engine/io/containers/containers.hpp"
#include "engine/io/containers/mcap_format.hpp"

namespace cairn {
namespace {

using namespace mcap;

struct RecordHeader {
    Opcode opcode;
    std::uint64_t length;
};

RecordHeader readRecordHeader(CdrReader& fields) {
    return {Opcode{fields.read<std::uint8_t>()}, fields.read<std::uint64_t>()};
}

class McapReader final : public MessageReader {
public:
    McapReader(const std::filesystem::path& path, MessageFilter filter) : file_(path), filter_(std::move(filter)) {
        try {
            readSummary();
        } catch (const MalformedData&) {
            // The summary only repeats what the data section says.
            schemas_.clear();
            channels_.clear();
            unwantedChunks_.clear();
        }
    }

    std::optional<RawMessage> next() override {
        while (chunk_.remaining() > 0 || !finished_) {
            const bool inChunk = chunk_.remaining() > 0;
            try {
                if (std::optional<RawMessage> message = inChunk ? stepInChunk() : stepInFile()) return message;
            } catch (const MalformedData& fault) {
                chunk_ = CdrReader::packed({});
                if (!finished_) recover(fault.what());
            }
        }
        if (std::exchange(cutShort_, false)) addGap({latest_, cutShortAt(file_.size())});
        return std::nullopt;
    }

    double fractionRead() const override {
        return finished_ ? 1.0 : static_cast<double>(position_) / static_cast<double>(file_.size() + 1);
    }
    std::string format() const override { return "MCAP"; }
    std::vector<TopicInfo> topics() const override { return topicsOf(channels_); }
    LogMetadata metadata() const override { return metadata_; }

private:
    RecordHeader headerAt(std::uint64_t offset) {
        CdrReader fields = CdrReader::packed(file_.view(offset, kRecordHeaderBytes));
        return readRecordHeader(fields);
    }

    bool fits(std::uint64_t offset, const RecordHeader& header) const {
        return header.length <= file_.size() - offset - kRecordHeaderBytes;
    }

    std::optional<RawMessage> stepInChunk() {
        const RecordHeader header = readRecordHeader(chunk_);
        if (header.opcode == Opcode{0}) throw MalformedData("a record has no type");
        const ByteView content = chunk_.take(header.length);
        // The format keeps metadata out of chunks, from which it could pile up in memory far beyond the file's size.
        return header.opcode == Opcode::Metadata ? std::nullopt : interpret(header.opcode, content);
    }

    std::optional<RawMessage> stepInFile() {
        recordStart_ = position_;
        const RecordHeader header = headerAt(position_);
        if (header.opcode == Opcode{0}) throw MalformedData("a record has no type");
        chunked_ = chunked_ || header.opcode == Opcode::Chunk;
        if (!fits(position_, header)) throw MalformedData("a record runs past the end of the file");
        const std::uint64_t content = position_ + kRecordHeaderBytes;
        position_ = content + header.length;

        switch (header.opcode) {
            case Opcode::DataEnd:
            case Opcode::Footer:
                if (header.length != (header.opcode == Opcode::Footer ? 20 : 4))
                    throw MalformedData("a record has the wrong length");
                finished_ = true;
                return std::nullopt;
            case Opcode::Chunk:
                if (!unwantedChunks_.contains(recordStart_)) openChunk(file_.view(content, header.length), true);
                lastSound_ = recordStart_;
                return std::nullopt;
            case Opcode::Schema:
            case Opcode::Channel:
            case Opcode::Message:
            case Opcode::Metadata:
                lastSound_ = recordStart_;
                return interpret(header.opcode, file_.view(content, header.length));
            case Opcode::MessageIndex:
                return std::nullopt;
            default:
                if (startsChunk(recordStart_, header)) throw MalformedData("a chunk has the wrong type");
                return std::nullopt;
        }
    }

    void openChunk(ByteView content, bool whole) {
        CdrReader fields = CdrReader::packed(content);
        fields.take(16);
        const auto size = fields.read<std::uint64_t>();
        const auto crc = fields.read<std::uint32_t>();
        const std::string_view compression = fields.string();
        const auto packedSize = fields.read<std::uint64_t>();
        const ByteView records =
            decompressor_.unpack(compression, fields.take(whole ? packedSize : fields.remaining()), size);
        if (whole && (records.size() != size || (crc != 0 && checksum(records) != crc)))
            throw MalformedData("a chunk fails its checksum");
        chunk_ = CdrReader::packed(records);
    }

    std::optional<RawMessage> interpret(Opcode opcode, ByteView content) {
        CdrReader fields = CdrReader::packed(content);
        if (opcode == Opcode::Message) return readMessage(fields);
        if (opcode == Opcode::Schema) {
            const auto id = fields.read<std::uint16_t>();
            schemas_.try_emplace(id, storedName(fields.string()));
        } else if (opcode == Opcode::Channel) {
            const auto [id, schema] = fields.array<std::uint16_t, 2>();
            const std::string_view topic = fields.string();
            const auto type = schemas_.find(schema);
            // Its schema may have been in a damaged chunk, or be left out of the summary.
            if (schema == 0 || type != schemas_.end())
                addChannel(channels_, id, topic, schema == 0 ? std::string() : type->second, fields.string(), filter_);
        } else if (opcode == Opcode::Metadata) {
            auto& values = metadata_[std::string(fields.string())];
            for (CdrReader entries = CdrReader::packed(fields.blob()); entries.remaining() > 0;) {
                const std::string key(entries.string());
                values[key] = entries.string();
            }
        }
        return std::nullopt;
    }

    std::optional<RawMessage> readMessage(CdrReader& fields) {
        const ByteView header = fields.take(kMessageHeaderBytes);
        const auto channel = channels_.find(loadValue<std::uint16_t>(header.data()));
        if (channel == channels_.end()) {
            if (gaps().empty()) addGap({latest_, damagedAt(recordStart_, "a message belongs to no topic")});
            return std::nullopt;
        }
        latest_ = boundedTime(loadValue<std::uint64_t>(header.data() + 6));
        if (!channel->second.wanted || !filter_.takes(latest_)) return std::nullopt;
        return channel->second.message(latest_, fields.take(fields.remaining()));
    }

    /// A chunk states its length twice, which other bytes hardly do by chance.
    bool startsChunk(std::uint64_t offset, const RecordHeader& header) {
        constexpr std::uint64_t kBeforeName = 28;
        constexpr std::uint64_t kLongestHeader = kBeforeName + 4 + 4 + 8;
        if (header.length < kLongestHeader || !fits(offset, header)) return false;
        const std::uint8_t* name =
            file_.view(offset, kRecordHeaderBytes + kLongestHeader).data() + kRecordHeaderBytes + kBeforeName;
        const auto nameLength = loadValue<std::uint32_t>(name);
        return nameLength <= 4 && Decompressor::knows(textOf({name + 4, nameLength})) &&
               loadValue<std::uint64_t>(name + 4 + nameLength) == header.length - kBeforeName - 12 - nameLength &&
               loadValue<std::uint64_t>(name - 12) >= kRecordHeaderBytes;
    }

    bool startsMessage(std::uint64_t offset, const RecordHeader& header) {
        constexpr Time kLongestSilence = 3600 * kSecond;
        if (header.length < kMessageHeaderBytes || !fits(offset, header)) return false;
        const std::uint8_t* fields =
            file_.view(offset, kRecordHeaderBytes + kMessageHeaderBytes).data() + kRecordHeaderBytes;
        return channels_.contains(loadValue<std::uint16_t>(fields)) &&
               (latest_ == 0 ||
                std::abs(boundedTime(loadValue<std::uint64_t>(fields + 6)) - latest_) < kLongestSilence);
    }

    /// Messages are sought only in a file that has them outside chunks, lest those of a damaged chunk be found.
    /// The search starts behind the fault, since a wrong length may have jumped over sound records.
    std::optional<std::uint64_t> findSoundRecord() {
        for (std::uint64_t offset = lastSound_ + 1; offset + kRecordHeaderBytes <= file_.size(); ++offset) {
            if (offset == recordStart_) continue;
            const RecordHeader header = headerAt(offset);
            if (header.opcode == Opcode::Chunk && startsChunk(offset, header)) return offset;
            if (header.opcode == Opcode::Message && !chunked_ && startsMessage(offset, header)) return offset;
        }
        return std::nullopt;
    }

    void recover(const std::string& cause) {
        if (const std::optional<std::uint64_t> resume = findSoundRecord()) {
            addGap({latest_, damagedAt(recordStart_, cause)});
            position_ = lastSound_ = *resume;
            return;
        }
        finished_ = true;
        cutShort_ = !hasFooter_;
        if (hasFooter_)
            addGap({latest_, damagedAt(recordStart_, cause)});
        else
            salvageLastChunk();
    }

    void salvageLastChunk() {
        try {
            const RecordHeader header = headerAt(recordStart_);
            const std::uint64_t content = recordStart_ + kRecordHeaderBytes;
            if (header.opcode == Opcode::Chunk && !fits(recordStart_, header))
                openChunk(file_.view(content, file_.size() - content), false);
        } catch (const MalformedData&) {
            chunk_ = CdrReader::packed({});
        }
    }

    void readSummary() {
        const std::uint64_t footer = file_.size() - kMagic.size() - kFooterBytes;
        CdrReader fields = CdrReader::packed(file_.view(footer, kFooterBytes + kMagic.size()));
        const Opcode opcode = readRecordHeader(fields).opcode;
        const std::uint64_t start = fields.array<std::uint64_t, 2>()[0];
        const auto crc = fields.read<std::uint32_t>();
        hasFooter_ = opcode == Opcode::Footer && textOf(fields.take(kMagic.size())) == kMagic;
        if (!hasFooter_ || start == 0 || start > footer) return;

        const ByteView summary = file_.view(start, footer - start + kFooterBytes - sizeof(crc));
        if (crc != 0 && checksum(summary) != crc) return;
        std::set<std::uint64_t> metadataOffsets;
        for (const Opcode kind : {Opcode::Schema, Opcode::Channel, Opcode::ChunkIndex, Opcode::MetadataIndex})
            for (CdrReader records = CdrReader::packed(summary.first(footer - start)); records.remaining() > 0;) {
                const RecordHeader header = readRecordHeader(records);
                const ByteView content = records.take(header.length);
                if (header.opcode != kind) continue;
                if (kind == Opcode::ChunkIndex) readChunkIndex(content);
                if (kind == Opcode::MetadataIndex)
                    metadataOffsets.insert(CdrReader::packed(content).read<std::uint64_t>());
                interpret(kind, content);
            }
        for (const std::uint64_t offset : metadataOffsets)
            if (const RecordHeader header = headerAt(offset); header.opcode == Opcode::Metadata)
                interpret(header.opcode, file_.view(offset + kRecordHeaderBytes, header.length));
    }

    void readChunkIndex(ByteView content) {
        CdrReader fields = CdrReader::packed(content);
        const auto [first, last, offset, length] = fields.array<std::uint64_t, 4>();
        CdrReader entries = CdrReader::packed(fields.blob());
        bool topicWanted = entries.remaining() == 0;
        while (entries.remaining() > 0) {
            const auto channel = channels_.find(entries.read<std::uint16_t>());
            entries.take(8);
            topicWanted = topicWanted || channel == channels_.end() || channel->second.wanted;
        }
        const bool timeWanted = boundedTime(last) >= filter_.from && boundedTime(first) <= filter_.to;
        if (!channels_.empty() && !(topicWanted && timeWanted)) unwantedChunks_.insert(offset);
    }

    FileWindow file_;
    MessageFilter filter_;
    Decompressor decompressor_;
    std::map<std::uint16_t, std::string> schemas_;
    StoredChannels channels_;
    LogMetadata metadata_;
    std::set<std::uint64_t> unwantedChunks_;
    CdrReader chunk_ = CdrReader::packed({});
    std::uint64_t position_ = kMagic.size();
    std::uint64_t recordStart_ = 0;
    std::uint64_t lastSound_ = 0;
    Time latest_ = 0;
    bool hasFooter_ = false;
    bool chunked_ = false;
    bool finished_ = false;
    bool cutShort_ = false;
};

}  // namespace

std::unique_ptr<MessageReader> openMcap(const std::filesystem::path& path, const MessageFilter& filter) {
    return std::make_unique<McapReader>(path, filter);
}

}  // namespace cairn
