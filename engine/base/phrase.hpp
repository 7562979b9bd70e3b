#pragma once

namespace cairn {

/// English words that the studio shows, and so translates. With no text, it stands for something that is not shown.
struct Phrase {
    const char* context = nullptr;
    const char* text = nullptr;
};

/// Give it two literals: `lupdate` collects the calls of this function for the catalogues.
constexpr Phrase phrase(const char* context, const char* text) {
    return {context, text};
}

}  // namespace cairn
