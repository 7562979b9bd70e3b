#pragma once

#include <string>
#include <string_view>

namespace cairn {

bool isUtf8(std::string_view text);
void appendUtf8(std::string& out, char32_t code);
std::string fromWindows1252(std::string_view text);

/// Any bytes, made fit for a terminal, XML and JSON: control characters become spaces, and what is not UTF-8 U+FFFD.
std::string plainText(std::string_view bytes);

}  // namespace cairn
