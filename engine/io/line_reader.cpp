#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <utility>

#include "engine/io/file_signature.hpp"
#include "engine/io/text.hpp"
#include "engine/io/utf8.hpp"

namespace cairn {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kBlockBytes = std::size_t{1} << 16U;
constexpr std::size_t kMaxLineBytes = std::size_t{16} << 20U;
constexpr std::size_t kMaxTextBytes = std::size_t{128} << 20U;
constexpr std::string_view kUtf8Mark = "\xef\xbb\xbf";

struct Encoding {
    std::size_t unitBytes = 1;
    bool bigEndian = false;
};

std::optional<Encoding> detectEncoding(std::string_view head) {
    if (head.starts_with("\xff\xfe\0\0"sv)) return Encoding{4, false};
    if (head.starts_with("\0\0\xfe\xff"sv)) return Encoding{4, true};
    if (head.starts_with("\xff\xfe")) return Encoding{2, false};
    if (head.starts_with("\xfe\xff")) return Encoding{2, true};

    // With no mark, mostly Latin UTF-16 shows as a zero in every other byte.
    std::array<std::size_t, 2> zeros{};
    for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0' ? 1U : 0U;
    if (zeros[0] == 0 && zeros[1] > head.size() / 4) return Encoding{2, false};
    if (zeros[1] == 0 && zeros[0] > head.size() / 4) return Encoding{2, true};
    return zeros[0] + zeros[1] == 0 ? std::optional(Encoding{}) : std::nullopt;
}

}  // namespace

struct LineReader::State {
    std::filesystem::path path;
    std::ifstream file;
    Encoding encoding;
    std::uintmax_t size = 0;
    std::string text;  // decoded, but not yet returned from `start` on
    std::size_t start = 0;
    std::uintmax_t consumed = 0;
    std::string recoded;
    std::size_t line = 0;
    char32_t highSurrogate = 0;
    bool afterCarriageReturn = false;

    void appendWide(std::string_view block) {
        const std::size_t width = encoding.unitBytes;
        for (std::size_t at = 0; at + width <= block.size(); at += width) {
            char32_t unit = 0;
            for (std::size_t i = 0; i < width; ++i)
                unit = unit << 8U | static_cast<unsigned char>(block[at + (encoding.bigEndian ? i : width - 1 - i)]);
            if (unit >= 0xd800 && unit < 0xdc00)
                highSurrogate = unit - 0xd800;
            else
                appendUtf8(text,
                           unit >= 0xdc00 && unit < 0xe000 ? 0x10000 + (highSurrogate << 10U) + unit - 0xdc00 : unit);
        }
    }

    bool refill() {
        text.erase(0, start);
        start = 0;
        if (text.size() > kMaxLineBytes)
            throw Error(path.string(), fmt::format("line {} is longer than 16 MiB", line + 1),
                        "check that it is the right file");
        std::string block(kBlockBytes, '\0');
        file.read(block.data(), kBlockBytes);
        block.resize(static_cast<std::size_t>(file.gcount()));
        if (encoding.unitBytes == 1)
            text += block;
        else
            appendWide(block);
        return !block.empty();
    }

    std::optional<std::string_view> nextRaw() {
        if (start == text.size() && !refill()) return std::nullopt;
        if (std::exchange(afterCarriageReturn, false) && text[start] == '\n') ++start;
        std::size_t length = 0;
        do {
            while (start + length < text.size() && text[start + length] != '\n' && text[start + length] != '\r')
                ++length;
        } while (start + length == text.size() && refill());

        const std::string_view found(text.data() + start, length);
        start += length;
        consumed += (length + 1) * encoding.unitBytes;
        if (start == text.size()) return found.empty() ? std::nullopt : std::optional(found);
        afterCarriageReturn = text[start++] == '\r';
        return found;
    }
};

LineReader::LineReader(const std::filesystem::path& path) : state_(std::make_unique<State>()) {
    if (const std::optional<Error> foreign = foreignFormatError(path)) throw Error(*foreign);
    const std::optional<Encoding> encoding = detectEncoding(readHead(path, 512));
    if (!encoding)
        throw Error(path.string(), "is binary, in no format that Cairn reads here", "check that it is the right file");
    state_->path = path;
    state_->encoding = *encoding;
    state_->file.open(path, std::ios::binary);
    std::error_code ignored;
    state_->size = std::filesystem::file_size(path, ignored);
}

LineReader::LineReader(LineReader&&) noexcept = default;
LineReader& LineReader::operator=(LineReader&&) noexcept = default;
LineReader::~LineReader() = default;

std::optional<std::string_view> LineReader::next() {
    std::optional<std::string_view> line = state_->nextRaw();
    if (!line) return line;
    ++state_->line;
    while (line->starts_with(kUtf8Mark)) line->remove_prefix(kUtf8Mark.size());
    // DOS's end-of-file mark, and the zeros that a loss of power leaves.
    while (line->ends_with('\x1a') || line->ends_with('\0')) line->remove_suffix(1);
    if (isUtf8(*line)) return line;
    state_->recoded = fromWindows1252(*line);
    return state_->recoded;
}

std::size_t LineReader::lineNumber() const {
    return state_->line;
}

double LineReader::fractionRead() const {
    return std::min(1.0, static_cast<double>(state_->consumed + 1) / static_cast<double>(state_->size + 1));
}

std::string readText(const std::filesystem::path& path) {
    LineReader lines(path);
    requireSizeAtMost(path, kMaxTextBytes);
    std::string text;
    while (const std::optional<std::string_view> line = lines.next()) text.append(*line) += '\n';
    return text;
}

}  // namespace cairn
