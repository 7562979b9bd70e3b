#pragma once

#include <string>
#include <string_view>

#include "engine/io/utf8.hpp"

// What the XML, SVG and HTML writers share.
namespace cairn {

/// Safe as the content of an element or of a quoted attribute.
inline std::string escaped(std::string_view text) {
    std::string safe;
    for (const char character : plainText(text)) {
        if (std::string_view("&<>\"'").find(character) != std::string_view::npos)
            safe.append("&#").append(std::to_string(character)) += ';';
        else
            safe += character;
    }
    return safe;
}

// Okabe and Ito's colours, which colour-blind readers can tell apart.
inline constexpr std::string_view kBlue = "#0072b2";
inline constexpr std::string_view kGreen = "#009e73";
inline constexpr std::string_view kOrange = "#e69f00";
inline constexpr std::string_view kVermilion = "#d55e00";
inline constexpr std::string_view kDarkRed = "#a50f15";  // their vermilion is too like their orange on a map

inline bool isKnownStatus(std::string_view status) {
    return status == "tracking" || status == "coasting" || status == "lost";
}

inline std::string_view colourOfStatus(std::string_view status) {
    return status == "tracking" ? kGreen : status == "coasting" ? kOrange : status == "lost" ? kDarkRed : kBlue;
}

}  // namespace cairn
