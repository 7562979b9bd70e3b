#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/io/text.hpp"

namespace cairn {

/// Streams a table of numbers as people save them: any encoding that LineReader takes; commas, semicolons, tabs, bars
/// or spaces between cells; quotes; decimal commas; titles above the header, or no header; blank rows and # comments.
class TableReader {
public:
    explicit TableReader(const std::filesystem::path& path);
    TableReader(TableReader&&) noexcept;
    ~TableReader();

    /// As written; empty when the table has no header.
    const std::vector<std::string>& header() const;
    /// The number of cells in the first row of data.
    std::size_t width() const;
    /// The column of the first of `names` that the header has, whatever its letter case, spaces and punctuation, and
    /// without a unit in brackets: "Gyro Z (deg/s)" is "gyro_z".
    std::optional<std::size_t> find(const std::vector<std::string>& names) const;
    /// The same, but an Error lists the columns there are.
    std::size_t require(const std::vector<std::string>& names) const;
    /// What the header gives in brackets after the name, in lower case.
    std::string unit(std::size_t column) const;

    /// Moves to the next row of data, the first at the first call.
    bool next();
    /// Empty beyond the end of the row.
    std::string_view text(std::size_t column) const;
    /// NaN for an empty cell, "NA" and the like. Other text is an Error that names the line and the value.
    double number(std::size_t column) const;
    /// ISO 8601, or a count of `unit`s. With no unit it takes the header's; or else the one, of s, ms, us and ns, that
    /// makes the first row a date after 2000; or else seconds.
    Time time(std::size_t column, std::optional<Time> unit = {}) const;

    /// "FILE, line N", for errors.
    std::string where() const;
    double fractionRead() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// For "s", "ms", "us", "ns" and their longer spellings.
std::optional<Time> timeUnitNamed(std::string_view name);

}  // namespace cairn
