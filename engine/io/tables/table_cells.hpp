#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// How TableReader splits rows and reads numbers.
namespace cairn {

inline constexpr std::size_t kMostCells = 4096;

/// Trimmed and unquoted, and at most one more than kMostCells. A space as the delimiter stands for any run of spaces
/// and tabs.
void splitCells(std::string_view row, char delimiter, std::vector<std::string>& cells);

/// Whether a quoted cell is still open at the end of the text, and so goes on in the next line.
bool endsInsideQuotes(std::string_view row);

struct LocalNumber {
    std::string plain;       // with a decimal point and no grouping
    char decimalMark = 0;    // 0: it has none
    bool ambiguous = false;  // such as 1,234, where the mark may group thousands instead
};

/// Takes decimal commas, and thousands grouped by points, commas, spaces or apostrophes.
std::optional<LocalNumber> readLocalNumber(std::string_view cell);

/// "", "NA", "null" and the like.
bool meansMissing(std::string_view cell);

struct ColumnName {
    std::string key;      // lower-case letters and digits, without a bracketed unit
    std::string bareKey;  // also without a unit that ends the name, as in time_ms
    std::string unit;
};

ColumnName readColumnName(std::string_view name);
bool looksLikeUnit(std::string_view cell);

}  // namespace cairn
