#pragma once

#include <bitset>
#include <string>

namespace cairn::fetch {

/// When a scene is to have been taken.
struct Season {
    std::bitset<12> months = std::bitset<12>().set();
    /// Days, as YYYY-MM-DD; empty for no limit.
    std::string from;
    std::string to;

    /// From "summer" (that of the hemisphere of `latitude`), months such as "11-2", a year, two days joined by a slash,
    /// or nothing. Throws a UsageError for anything else.
    static Season parse(const std::string& text, double latitude);

    /// A scene with no date is of any season.
    bool includes(const std::string& day) const;
};

/// As YYYY-MM-DD.
std::string dayBeforeNow(int days);

}  // namespace cairn::fetch
