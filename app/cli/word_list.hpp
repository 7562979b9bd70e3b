#pragma once

#include <sstream>
#include <string>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/io/text.hpp"

namespace cairn::cli {

/// The words of a flag's value such as "slope, Image", in lower case. There is at least one.
inline std::vector<std::string> wordList(const std::string& flag, const std::string& text) {
    std::vector<std::string> words;
    std::istringstream parts(text);
    for (std::string part; std::getline(parts, part, ',');)
        if (!trimmed(part).empty()) words.push_back(lowerCase(trimmed(part)));
    if (words.empty()) throw UsageError(flag, "names nothing", "add --help to see the choices");
    return words;
}

}  // namespace cairn::cli
