#include "engine/io/utf8.hpp"

#include <array>

namespace cairn {
namespace {

constexpr char32_t kReplacement = 0xfffd;
constexpr char32_t kInvalid = 0x110000;

bool isCharacter(char32_t code) {
    return code < 0xd800 || (code >= 0xe000 && code < kInvalid);
}

/// Takes the first character; or else one byte, and gives kInvalid.
char32_t takeCharacter(std::string_view& text) {
    constexpr std::array<char32_t, 4> kLeast{0, 0x80, 0x800, 0x10000};
    const char32_t lead = static_cast<unsigned char>(text.front());
    text.remove_prefix(1);
    if (lead < 0x80) return lead;
    const std::size_t extra = lead >= 0xf0 ? 3 : lead >= 0xe0 ? 2 : 1;
    if (lead < 0xc0 || lead > 0xf4 || extra > text.size()) return kInvalid;
    char32_t code = lead & (0x3fU >> extra);
    for (const char character : text.substr(0, extra)) {
        const char32_t byte = static_cast<unsigned char>(character);
        if ((byte & 0xc0U) != 0x80U) return kInvalid;
        code = code << 6U | (byte & 0x3fU);
    }
    if (code < kLeast[extra] || !isCharacter(code)) return kInvalid;
    text.remove_prefix(extra);
    return code;
}

}  // namespace

bool isUtf8(std::string_view text) {
    while (!text.empty())
        if (takeCharacter(text) == kInvalid) return false;
    return true;
}

void appendUtf8(std::string& out, char32_t code) {
    if (!isCharacter(code)) code = kReplacement;
    const unsigned extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr std::array<char32_t, 4> kLead{0x00, 0xc0, 0xe0, 0xf0};
    out += static_cast<char>(kLead[extra] | (code >> (6 * extra)));
    for (unsigned i = extra; i-- > 0;) out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3fU));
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

std::string plainText(std::string_view bytes) {
    std::string text;
    while (!bytes.empty()) {
        const char32_t code = takeCharacter(bytes);
        const bool control = code < 0x20 || (code >= 0x7f && code < 0xa0);
        const bool barredFromXml = code == 0xfffe || code == 0xffff;
        appendUtf8(text, control ? U' ' : barredFromXml ? kReplacement : code);
    }
    return text;
}

}  // namespace cairn
