#include "engine/io/json.hpp"

#include "engine/io/utf8.hpp"

namespace cairn {

void refuseJson(const std::string& cause) {
    constexpr int kCode = 599;  // not one of the library's
    throw nlohmann::json::other_error::create(kCode, cause, nullptr);
}

void requireShallowJson(std::string_view text) {
    constexpr std::ptrdiff_t kDeepest = 16;
    std::ptrdiff_t depth = 0;
    bool quoted = false;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const char character = text[at];
        if (character == '"') quoted = !quoted;
        if (character == '\\') ++at;
        if (quoted) continue;
        if (character == ']' || character == '}') --depth;
        if ((character == '[' || character == '{') && ++depth > kDeepest) refuseJson("it is nested too deeply");
    }
}

std::string complaintOf(const nlohmann::json::exception& fault) {
    constexpr std::size_t kLongest = 160;
    const std::string_view text = fault.what();
    return plainText(text.substr(text.find(' ') + 1, kLongest));
}

}  // namespace cairn
