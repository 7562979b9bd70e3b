#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <utility>

#include "engine/io/file_signature.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kBlockBytes = std::size_t{1} << 16U;
constexpr std::size_t kMaxLineBytes = std::size_t{16} << 20U;
constexpr std::size_t kMaxTextBytes = std::size_t{256} << 20U;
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

void appendUtf8(std::string& out, char32_t code) {
    if (code > 0x10ffff) code = 0xfffd;
    const unsigned extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr std::array<char32_t, 4> kLead{0x00, 0xc0, 0xe0, 0xf0};
    out += static_cast<char>(kLead[extra] | (code >> (6 * extra)));
    for (unsigned i = extra; i-- > 0;) out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3fU));
}

bool isUtf8(std::string_view text) {
    unsigned owed = 0;
    for (const char character : text) {
        const auto byte = static_cast<unsigned char>(character);
        if ((owed > 0) != ((byte & 0xc0U) == 0x80U)) return false;
        if (owed > 0)
            --owed;
        else if (byte >= 0x80) {
            if (byte < 0xc2 || byte > 0xf4) return false;
            owed = byte >= 0xf0 ? 3 : byte >= 0xe0 ? 2 : 1;
        }
    }
    return owed == 0;
}

std::string fromWindows1252(std::string_view text) {
    constexpr std::u32string_view kFrom0x80 = U"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
    static_assert(kFrom0x80.size() == 32);
    std::string out;
    for (const char character : text) {
        const auto byte = static_cast<unsigned char>(character);
        appendUtf8(out, byte >= 0x80 && byte < 0xa0 ? kFrom0x80[byte - 0x80U] : char32_t{byte});
    }
    return out;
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
            throw Error(path.string(), fmt::format("line {} is longer than 16 MB", line + 1),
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
    std::string text;
    while (const std::optional<std::string_view> line = lines.next()) {
        text.append(*line) += '\n';
        if (text.size() > kMaxTextBytes)
            throw Error(path.string(), "is larger than 256 MB", "check that it is the right file");
    }
    return text;
}

}  // namespace cairn
