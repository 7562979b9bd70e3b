#include <fcntl.h>
#include <sqlite3.h>
#include <sys/mman.h>
#include <unistd.h>

#include "engine/base/error.hpp"
#include "engine/io/containers/containers.hpp"
#include "engine/io/file_signature.hpp"
#include "engine/io/ros/cdr.hpp"

namespace cairn {
namespace {

using Database = std::unique_ptr<sqlite3, decltype(&sqlite3_close)>;
using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

/// An immutable database needs no locks and gains no side files, but ignores a write-ahead log left by a crash.
std::string uriOf(const std::filesystem::path& path) {
    std::string uri = "file://";
    for (const char character : std::filesystem::absolute(path).string())
        uri += character == '%'   ? "%25"
               : character == '?' ? "%3f"
               : character == '#' ? "%23"
                                  : std::string(1, character);
    return std::filesystem::exists(path.string() + "-wal") ? uri : uri + "?immutable=1";
}

/// SQLite pads a page that was cut short with zeros, which would pass for data. Such a file is therefore mapped into
/// memory without that page; the result keeps the mapping alive.
std::shared_ptr<void> hideTornPage(sqlite3* database, const std::filesystem::path& path) {
    constexpr std::size_t kPageSizeAt = 16;
    constexpr std::size_t kJournalModeAt = 18;
    const std::string head = readHead(path, 100);
    if (head.size() < 100) return nullptr;
    const std::size_t stated = loadValue<std::uint16_t>(bytesOf(head).data() + kPageSizeAt, true);
    const std::size_t page = stated <= 1 ? 65'536 : stated;
    const std::size_t size = std::filesystem::file_size(path);
    if (size % page == 0) return nullptr;

    const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
    void* mapped = ::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_NORESERVE, descriptor, 0);
    ::close(descriptor);
    if (mapped == MAP_FAILED)
        throw Error(path.string(), "is cut short and cannot be mapped into memory", "copy it to a local disk");
    auto* bytes = static_cast<unsigned char*>(mapped);
    bytes[kJournalModeAt] = bytes[kJournalModeAt + 1] = 1;  // a database in memory has no write-ahead log
    const auto whole = static_cast<sqlite3_int64>(size - size % page);
    sqlite3_deserialize(database, "main", bytes, whole, whole, SQLITE_DESERIALIZE_READONLY);
    return {mapped, [size](void* start) { ::munmap(start, size); }};
}

class Rosbag2Reader final : public MessageReader {
public:
    Rosbag2Reader(const std::filesystem::path& path, MessageFilter filter) : path_(path), filter_(std::move(filter)) {
        sqlite3* opened = nullptr;
        sqlite3_open_v2(uriOf(path).c_str(), &opened, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
        database_.reset(opened);
        mapping_ = hideTornPage(opened, path);
        // A view could compute without end, and a file shorter than its header says still has rows worth reading.
        sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
        sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
        sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);

        readTopics();
        const Statement last = prepare("SELECT max(rowid) FROM messages");
        if (sqlite3_step(last.get()) == SQLITE_ROW) rows_ = sqlite3_column_double(last.get(), 0);
        messages_ = prepare("SELECT topic_id, timestamp, data FROM messages ORDER BY rowid");
    }

    std::optional<RawMessage> next() override {
        while (messages_) {
            const int status = sqlite3_step(messages_.get());
            if (status != SQLITE_ROW) {
                if (status != SQLITE_DONE)
                    addGap({latest_, std::string("the rest is lost: ") + sqlite3_errstr(status)});
                messages_.reset();
                break;
            }
            rowsRead_ += 1.0;
            const auto channel = channels_.find(sqlite3_column_int64(messages_.get(), 0));
            if (channel == channels_.end()) continue;
            latest_ = boundedTime(static_cast<std::uint64_t>(sqlite3_column_int64(messages_.get(), 1)));
            if (channel->second.wanted && filter_.takes(latest_))
                return channel->second.message(latest_, column(messages_, 2));
        }
        return std::nullopt;
    }

    double fractionRead() const override { return messages_ ? rowsRead_ / std::max(rows_, rowsRead_ + 1.0) : 1.0; }
    std::string format() const override { return "rosbag2 db3"; }
    std::vector<TopicInfo> topics() const override { return topicsOf(channels_); }

private:
    void readTopics() {
        const Statement topics = prepare("SELECT id, name, type, serialization_format FROM topics");
        try {
            while (sqlite3_step(topics.get()) == SQLITE_ROW)
                addChannel(channels_, sqlite3_column_int64(topics.get(), 0), textOf(column(topics, 1)),
                           textOf(column(topics, 2)), textOf(column(topics, 3)), filter_);
        } catch (const MalformedData& fault) {
            throw Error(path_.string(), std::string("is damaged (") + fault.what() + ")",
                        "use another copy of the log");
        }
    }

    Statement prepare(const char* sql) {
        sqlite3_stmt* statement = nullptr;
        if (sqlite3_prepare_v2(database_.get(), sql, -1, &statement, nullptr) != SQLITE_OK)
            throw Error(path_.string(),
                        std::string("is an SQLite database, but no readable rosbag2 (") +
                            sqlite3_errstr(sqlite3_errcode(database_.get())) + ")",
                        "give the .db3 file that ros2 bag record wrote");
        return {statement, &sqlite3_finalize};
    }

    static ByteView column(const Statement& row, int index) {
        const auto* bytes = static_cast<const std::uint8_t*>(sqlite3_column_blob(row.get(), index));
        return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(row.get(), index))};
    }

    std::filesystem::path path_;
    MessageFilter filter_;
    std::shared_ptr<void> mapping_;
    Database database_{nullptr, &sqlite3_close};
    Statement messages_{nullptr, &sqlite3_finalize};
    StoredChannels channels_;
    Time latest_ = 0;
    double rows_ = 0.0;
    double rowsRead_ = 0.0;
};

}  // namespace

std::unique_ptr<MessageReader> openRosbag2Database(const std::filesystem::path& path, const MessageFilter& filter) {
    return std::make_unique<Rosbag2Reader>(path, filter);
}

}  // namespace cairn
