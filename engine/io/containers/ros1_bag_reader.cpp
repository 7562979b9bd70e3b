#include <utility>

#include "engine/base/error.hpp"
#include "engine/io/containers/chunk_input.hpp"
#include "engine/io/containers/containers.hpp"

// Version 2.0 of the format: a record is a header of name=value fields and then data, each with its length before it.
namespace cairn {
namespace {

constexpr std::uint64_t kMagicBytes = 13;

enum class Op : std::uint8_t { Message = 2, BagHeader, Index, Chunk, ChunkInfo, Connection };

class Fields {
public:
    explicit Fields(ByteView bytes) : bytes_(bytes) {}

    std::optional<std::string_view> find(std::string_view name) const {
        for (CdrReader fields = CdrReader::packed(bytes_); fields.remaining() > 0;) {
            const std::string_view field = fields.string();
            if (field.size() > name.size() && field.starts_with(name) && field[name.size()] == '=')
                return field.substr(name.size() + 1);
        }
        return std::nullopt;
    }

    std::string_view text(std::string_view name) const {
        const std::optional<std::string_view> value = find(name);
        if (!value) throw MalformedData("a record lacks its " + std::string(name));
        return *value;
    }

    template <typename T>
    T number(std::string_view name) const {
        return CdrReader::packed(bytesOf(text(name))).read<T>();
    }

private:
    ByteView bytes_;
};

class Ros1BagReader final : public MessageReader {
public:
    Ros1BagReader(const std::filesystem::path& path, MessageFilter filter)
        : path_(path), file_(path), filter_(std::move(filter)) {
        try {
            readIndex();
        } catch (const MalformedData&) {
            indexStart_ = 0;  // the chunks repeat each connection
        }
    }

    std::optional<RawMessage> next() override {
        while (chunk_.remaining() > 0 || !finished_) {
            try {
                if (chunk_.remaining() == 0) {
                    stepInFile();
                    continue;
                }
                const Fields header(chunk_.blob());
                if (std::optional<RawMessage> message = interpret(header, chunk_.blob())) return message;
            } catch (const MalformedData& fault) {
                chunk_ = CdrReader::packed({});
                if (!finished_) recover(fault.what());
            }
        }
        if (indexStart_ == 0 && !std::exchange(reportedCut_, true)) addGap({latest_, cutShortAt(file_.size())});
        return std::nullopt;
    }

    double fractionRead() const override {
        return finished_ ? 1.0 : static_cast<double>(position_) / static_cast<double>(file_.size() + 1);
    }
    std::string format() const override { return "ROS 1 bag"; }
    std::vector<TopicInfo> topics() const override { return topicsOf(channels_); }

private:
    struct Record {
        Bytes header;
        std::uint64_t dataStart;
        std::uint64_t dataLength;
    };

    std::uint64_t lengthAt(std::uint64_t offset) { return loadValue<std::uint32_t>(file_.view(offset, 4).data()); }

    Record recordAt(std::uint64_t offset) {
        constexpr std::uint64_t kLongestHeader = 1U << 16U;
        const std::uint64_t length = lengthAt(offset);
        if (length > kLongestHeader) throw MalformedData("a record has the wrong length");
        const ByteView header = file_.view(offset + 4, length);
        return {Bytes(header.begin(), header.end()), offset + 8 + length, lengthAt(offset + 4 + length)};
    }

    void readIndex() {
        const Record first = recordAt(kMagicBytes);
        if (Fields(first.header).find("encryptor"))
            throw Error(path_.string(), "is an encrypted bag", "decrypt it with rosbag decrypt");
        indexStart_ = Fields(first.header).number<std::uint64_t>("index_pos");
        if (indexStart_ > file_.size()) indexStart_ = 0;
        for (std::uint64_t offset = indexStart_; offset != 0 && offset < file_.size();) {
            const Record record = recordAt(offset);
            if (Op{Fields(record.header).number<std::uint8_t>("op")} != Op::Connection) break;
            interpret(Fields(record.header), file_.view(record.dataStart, record.dataLength));
            offset = record.dataStart + record.dataLength;
        }
    }

    void stepInFile() {
        finished_ = position_ == indexStart_ || position_ == file_.size();
        if (finished_) return;
        recordStart_ = position_;
        const Record record = recordAt(position_);
        const Fields header(record.header);
        position_ = record.dataStart + record.dataLength;
        if (Op{header.number<std::uint8_t>("op")} != Op::Chunk) return;

        // A recorder fills in a chunk's sizes only when it ends the chunk.
        constexpr std::uint64_t kUnfinishedChunkBytes = 64U << 20U;
        finished_ =
            indexStart_ == 0 && (record.dataLength == 0 || position_ > file_.size()) && !findChunkAfter(recordStart_);
        const std::uint64_t size = finished_ ? kUnfinishedChunkBytes : header.number<std::uint32_t>("size");
        const ByteView packed =
            file_.view(record.dataStart, finished_ ? file_.size() - record.dataStart : record.dataLength);
        const ByteView records = decompressor_.unpack(header.text("compression"), packed, size);
        if (!finished_ && records.size() != size) throw MalformedData("a chunk has the wrong size");
        chunk_ = CdrReader::packed(records);
    }

    std::optional<RawMessage> interpret(const Fields& header, ByteView data) {
        const auto id = header.number<std::uint32_t>("conn");
        if (Op{header.number<std::uint8_t>("op")} == Op::Connection) {
            addChannel(channels_, id, header.text("topic"), Fields(data).text("type"), "ros1", filter_);
            return std::nullopt;
        }
        const auto [seconds, nanoseconds] = CdrReader::packed(bytesOf(header.text("time"))).array<std::uint32_t, 2>();
        latest_ = seconds * kSecond + nanoseconds;
        const auto channel = channels_.find(id);
        if (channel == channels_.end() || !channel->second.wanted || !filter_.takes(latest_)) return std::nullopt;
        return channel->second.message(latest_, data);
    }

    /// A chunk's header is 40 or 41 bytes long, by the name of its compression, and holds the field op=5.
    std::optional<std::uint64_t> findChunkAfter(std::uint64_t offset) {
        using namespace std::string_view_literals;
        for (++offset; offset + 49 <= file_.size(); ++offset) {
            const std::string_view bytes = textOf(file_.view(offset, 49));
            const auto length = loadValue<std::uint32_t>(bytesOf(bytes).data());
            if ((length == 40 || length == 41) && bytes.find("\x04\0\0\0op=\x05"sv) != std::string_view::npos)
                return offset;
        }
        return std::nullopt;
    }

    void recover(const std::string& cause) {
        const std::optional<std::uint64_t> resume = findChunkAfter(recordStart_);
        if (resume || indexStart_ != 0) addGap({latest_, damagedAt(recordStart_, cause)});
        position_ = resume.value_or(file_.size());
    }

    std::filesystem::path path_;
    FileWindow file_;
    MessageFilter filter_;
    Decompressor decompressor_;
    StoredChannels channels_;
    CdrReader chunk_ = CdrReader::packed({});
    std::uint64_t position_ = kMagicBytes;
    std::uint64_t recordStart_ = 0;
    std::uint64_t indexStart_ = 0;  // 0: the bag was never closed
    Time latest_ = 0;
    bool finished_ = false;
    bool reportedCut_ = false;
};

}  // namespace

std::unique_ptr<MessageReader> openRos1Bag(const std::filesystem::path& path, const MessageFilter& filter) {
    return std::make_unique<Ros1BagReader>(path, filter);
}

}  // namespace cairn
