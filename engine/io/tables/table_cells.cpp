#include "engine/io/tables/table_cells.hpp"

#include <algorithm>
#include <array>

#include "engine/io/text.hpp"

namespace cairn {
namespace {

constexpr auto npos = std::string_view::npos;

template <std::size_t Count>
bool isOneOf(std::string_view word, const std::array<const char*, Count>& words) {
    return std::ranges::any_of(words, [&](const char* other) { return word == other; });
}

/// `at` is at the opening quote, and ends up after the closing one.
std::string takeQuoted(std::string_view row, std::size_t& at) {
    std::string cell;
    const char quote = row[at];
    for (++at; at < row.size(); ++at) {
        if (row[at] == quote && (++at == row.size() || row[at] != quote)) break;
        cell += row[at];
    }
    return cell;
}

std::string keyOf(std::string_view name) {
    std::string key = lowerCase(name);
    std::erase_if(key, [](unsigned char c) { return c < 0x80 && !(c >= 'a' && c <= 'z') && !(c >= '0' && c <= '9'); });
    return key;
}

/// Digits in groups of three after the first, which has no leading zero.
bool isGrouped(std::string_view whole) {
    whole.remove_prefix(std::min(whole.find_first_of("0123456789"), whole.size()));
    if (whole.size() < 5 || whole.size() % 4 == 0 || whole.front() == '0') return false;
    for (std::size_t i = 0; i < whole.size(); ++i)
        if (((whole.size() - i) % 4 == 0) == (whole[i] >= '0' && whole[i] <= '9')) return false;
    return true;
}

}  // namespace

void splitCells(std::string_view row, char delimiter, std::vector<std::string>& cells) {
    const bool spaced = delimiter == ' ';
    if (spaced) row = trimmed(row);
    std::size_t count = 0;
    for (std::size_t at = 0; at <= row.size() && count <= kMostCells; ++at) {
        if (count == cells.size()) cells.emplace_back();
        std::string& cell = cells[count++];
        while (at < row.size() && (row[at] == ' ' || (spaced && row[at] == '\t'))) ++at;
        const bool quoted = at < row.size() && row[at] == '"';
        if (quoted) cell = std::string(trimmed(takeQuoted(row, at)));
        const std::size_t end = std::min(spaced ? row.find_first_of(" \t", at) : row.find(delimiter, at), row.size());
        if (!quoted) cell.clear();
        cell += trimmed(row.substr(at, end - at));
        at = end;
    }
    cells.resize(count);
}

bool endsInsideQuotes(std::string_view row) {
    bool open = false;
    for (std::size_t at = row.find('"'); at != npos; at = row.find('"', at + 1))
        open = !open && (at == 0 || std::string_view(",;\t|\"").find(row[at - 1]) != npos);
    return open;
}

std::optional<LocalNumber> readLocalNumber(std::string_view cell) {
    if (cell.empty() || cell.back() == ',') return std::nullopt;
    std::string text(cell);
    for (const std::string_view wide : {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x99"})
        for (std::size_t at = 0; text.size() < 100 && (at = text.find(wide)) != npos;)
            text.erase(at, wide.size() - 1)[at] = ' ';

    std::size_t mark = text.find_last_of(".,");
    if (mark != npos && text.find(text[mark]) != mark) mark = npos;  // a mark that repeats only groups
    LocalNumber number{text.substr(0, mark), mark == npos ? '\0' : text[mark], false};
    if (number.plain.find_first_of(".,' ") != npos) {
        if (!isGrouped(number.plain)) return std::nullopt;
        std::erase_if(number.plain, [](char c) { return c == '.' || c == ',' || c == '\'' || c == ' '; });
    } else {
        number.ambiguous = mark != npos && isGrouped(text);
    }
    if (mark != npos) number.plain += '.' + text.substr(mark + 1);
    return parseNumber(number.plain) ? std::optional(number) : std::nullopt;
}

bool meansMissing(std::string_view cell) {
    return cell.size() <= 4 &&
           isOneOf(lowerCase(cell), std::array{"", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--"});
}

ColumnName readColumnName(std::string_view name) {
    name = trimmed(name);
    ColumnName column;
    const std::size_t open = name.find_last_of("([");
    if (open != npos && open > 0 && (name.ends_with(')') || name.ends_with(']'))) {
        const std::string_view inside = trimmed(name.substr(open + 1, name.size() - open - 2));
        if (!parseNumber(inside)) {  // velocity[0] is an index
            column.unit = lowerCase(inside);
            name = name.substr(0, open);
        }
    }
    column.key = column.bareKey = keyOf(name);
    const std::size_t last = name.find_last_of("_ ");
    if (column.unit.empty() && last != npos && looksLikeUnit(name.substr(last + 1))) {
        column.unit = lowerCase(name.substr(last + 1));
        std::string_view bare = name.substr(0, last);
        if (const std::size_t before = bare.find_last_of("_ ");
            column.unit == "s" && before != npos && looksLikeUnit(bare.substr(before + 1))) {
            column.unit = lowerCase(bare.substr(before + 1)) + "/s";  // as in gyro_z_deg_s
            bare = bare.substr(0, before);
        }
        column.bareKey = keyOf(bare);
    }
    return column;
}

bool looksLikeUnit(std::string_view cell) {
    return isOneOf(lowerCase(cell),
                   std::array{"s",     "sec", "seconds", "ms",  "us",   "µs",    "usec", "ns",   "m",   "cm",  "mm",
                              "km",    "ft",  "deg",     "°",   "rad",  "m/s",   "mps",  "km/h", "kmh", "mph", "rad/s",
                              "deg/s", "°/s", "dps",     "rpm", "m/s2", "m/s^2", "m/s²", "mps2", "g"});
}

}  // namespace cairn
