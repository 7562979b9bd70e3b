#include "engine/io/tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>

#include "engine/base/error.hpp"
#include "engine/io/tables/table_cells.hpp"

namespace cairn {
namespace {

constexpr std::size_t kSampleRows = 100;
constexpr std::size_t kSampleBytes = std::size_t{1} << 18U;
constexpr std::size_t kMostComments = 1000;

using Cells = std::vector<std::string>;

struct Row {
    std::string text;  // of a comment, without its mark
    std::size_t line = 0;
    bool comment = false;
};

Cells cellsOf(const Row& row, char delimiter) {
    Cells cells;
    splitCells(row.text, delimiter, cells);
    return cells;
}

/// Such as #N/A or #DIV/0!, which must not pass for a comment.
bool startsWithSheetError(std::string_view row) {
    const std::string_view cell = row.substr(0, row.find_first_of(",;|\t "));
    return cell == "#N/A" || cell == "#NV" ||
           (cell.size() > 4 && cell[1] >= 'A' && cell[1] <= 'Z' && (cell.ends_with('!') || cell.ends_with('?')));
}

bool isValue(const std::string& cell) {
    return readLocalNumber(cell) || parseIsoTime(cell);
}

std::ptrdiff_t valuesIn(const Cells& cells) {
    return std::ranges::count_if(cells, isValue);
}

std::size_t filledIn(const Cells& cells) {
    return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, std::string()));
}

/// The one that leaves the most numbers and the least other text.
char chooseDelimiter(const std::deque<Row>& sample) {
    char best = ';';  // so that a single column may have decimal commas
    std::ptrdiff_t bestScore = 0;
    for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
        std::ptrdiff_t score = 0;
        for (const Row& row : sample) {
            const Cells cells = row.comment ? Cells() : cellsOf(row, delimiter);
            const std::ptrdiff_t values = valuesIn(cells);
            const auto words = static_cast<std::ptrdiff_t>(filledIn(cells)) - values;
            if (cells.size() > 1) score += std::max<std::ptrdiff_t>(1, 8 * values - words);
        }
        if (score > bestScore) best = delimiter;
        bestScore = std::max(bestScore, score);
    }
    return best;
}

std::size_t commonestWidth(const std::deque<Row>& sample, char delimiter) {
    std::map<std::size_t, int> counts{{0, 0}};
    for (const Row& row : sample)
        if (const Cells cells = cellsOf(row, delimiter); !row.comment && valuesIn(cells) > 0) ++counts[cells.size()];
    return std::max_element(counts.rbegin(), counts.rend(),
                            [](const auto& a, const auto& b) { return a.second < b.second; })
        ->first;
}

bool isUnitRow(const Cells& cells) {
    const auto units = std::ranges::count_if(cells, [](const std::string& cell) {
        return looksLikeUnit(cell) || cell == "-" || cell.starts_with('[') || cell.starts_with('(');
    });
    return 2 * static_cast<std::size_t>(units) > filledIn(cells);
}

}  // namespace

struct TableReader::State {
    std::filesystem::path path;
    LineReader lines{path};
    std::deque<Row> ahead;
    char delimiter = 0;
    char decimalMark = 0;
    Cells header;
    std::vector<ColumnName> names;
    Cells first;
    Cells cells;
    std::size_t narrowest = 0;
    std::size_t line = 0;
    mutable std::map<std::size_t, Time> timeUnits;

    explicit State(std::filesystem::path file) : path(std::move(file)) {}

    bool readAhead(bool withComments) {
        while (const std::optional<std::string_view> raw = lines.next()) {
            const std::string_view text = trimmed(*raw);
            if (text.find_first_not_of(",;|\t \"") == std::string_view::npos) continue;
            const bool comment = (text.starts_with('#') && !startsWithSheetError(text)) || text.starts_with('%') ||
                                 text.starts_with("//");
            if (comment && !withComments) continue;
            Row row{std::string(comment ? text.substr(std::min(text.find_first_not_of("#%/ "), text.size())) : *raw),
                    lines.lineNumber(), comment};
            for (int extra = 0; !comment && extra < 20 && endsInsideQuotes(row.text); ++extra)
                row.text.append(" ").append(lines.next().value_or(""));
            ahead.push_back(std::move(row));
            return true;
        }
        return false;
    }

    void readSample() {
        for (std::size_t rows = 0, bytes = 0;
             rows < kSampleRows && (bytes < kSampleBytes || rows < 3) && readAhead(ahead.size() < kMostComments);) {
            rows += ahead.back().comment ? 0U : 1U;
            bytes += ahead.back().text.size();
        }
        const bool excelHint =
            !ahead.empty() && lowerCase(ahead.front().text).starts_with("sep=") && ahead.front().text.size() == 5;
        delimiter = excelHint ? ahead.front().text.back() : chooseDelimiter(ahead);
        if (excelHint) ahead.pop_front();
    }

    /// Consumes the rows above the data. The header is the one whose width fits the data best.
    void findHeader() {
        const std::size_t width = commonestWidth(ahead, delimiter);
        std::size_t leastMisfit = std::numeric_limits<std::size_t>::max();
        Cells units;
        bool hasPlainHeader = false;
        for (; !ahead.empty(); ahead.pop_front()) {
            const Cells row = cellsOf(ahead.front(), delimiter);
            const std::size_t filled = filledIn(row);
            const auto values = static_cast<std::size_t>(valuesIn(row));
            const bool isData = values > 0 && (values >= 2 || !header.empty() || width == 1) &&
                                (2 * row.size() > width || !header.empty());
            if (!ahead.front().comment && isData) break;
            const std::size_t misfit = std::max(filled, width) - std::min(filled, width);
            if (values > 0 || (ahead.front().comment ? misfit > 0 : 2 * filled <= width)) continue;
            if (!header.empty() && isUnitRow(row)) {
                units = row;
            } else if (misfit <= leastMisfit && !(ahead.front().comment && hasPlainHeader)) {
                leastMisfit = misfit;
                header = row;
                hasPlainHeader = !ahead.front().comment;
            }
        }
        if (ahead.empty()) throw Error(path.string(), "holds no rows of numbers", "check that it is the right file");
        first = cellsOf(ahead.front(), delimiter);
        if (std::max(first.size(), header.size()) > kMostCells)
            throw Error(path.string(), "has more than 4,096 columns", "remove those that are not needed");
        nameColumns(units);
    }

    void nameColumns(const Cells& units) {
        // Some recorders repeat names that have no values of their own.
        Cells distinct;
        for (const std::string& name : header)
            if (std::ranges::count(distinct, name) == 0) distinct.push_back(name);
        if (header.size() > first.size() && distinct.size() == first.size()) header = distinct;

        for (const std::string& name : header) names.push_back(readColumnName(name));
        for (std::size_t i = 0; i < std::min(units.size(), names.size()); ++i) {
            const bool bracketed = units[i].starts_with('[') || units[i].starts_with('(');
            if (!meansMissing(units[i]))
                names[i].unit = bracketed ? readColumnName("x" + units[i]).unit : lowerCase(units[i]);
        }
    }

    void studyData() {
        std::erase_if(ahead, [](const Row& row) { return row.comment; });
        std::map<char, int> marks;
        narrowest = first.size();
        for (const Row& row : ahead) {
            const Cells values = cellsOf(row, delimiter);
            if (&row != &ahead.back()) narrowest = std::min(narrowest, values.size());
            for (const std::string& cell : values)
                if (const auto number = readLocalNumber(cell); number && !number->ambiguous)
                    ++marks[number->decimalMark];
        }
        decimalMark = marks[','] > marks['.'] ? ',' : marks['.'] > 0 || delimiter == ',' ? '.' : '\0';
    }

    std::string where() const { return fmt::format("{}, line {}", path.string(), line); }

    Error cellError(std::size_t column, const std::string& cell, const std::string& cause,
                    const std::string& remedy) const {
        const std::string name =
            column < header.size() ? printable(header[column]) : fmt::format("column {}", column + 1);
        return {where(), fmt::format("{} is '{}', {}", name, printable(cell), cause), remedy};
    }

    std::optional<std::string> plainNumber(std::size_t column, const std::string& cell) const {
        const std::optional<LocalNumber> number = readLocalNumber(cell);
        if (number && number->ambiguous && decimalMark != 0 && number->decimalMark != decimalMark)
            throw cellError(column, cell, "which may be a decimal or a count of thousands",
                            "save the file with one decimal mark and no thousands separators");
        return number ? std::optional(number->plain) : std::nullopt;
    }

    Time unitOfTime(std::size_t column, double firstValue) const {
        constexpr double kYear2000 = 946'684'800.0;
        const auto [known, isNew] = timeUnits.try_emplace(column, kSecond);
        if (!isNew) return known->second;
        if (const auto named = timeUnitNamed(column < names.size() ? names[column].unit : ""))
            return known->second = *named;
        for (const Time unit : {Time{1}, Time{1000}, kMillisecond})
            if (firstValue * toSeconds(unit) > kYear2000) return known->second = unit;
        return kSecond;
    }
};

TableReader::TableReader(const std::filesystem::path& path) : state_(std::make_unique<State>(path)) {
    state_->readSample();
    state_->findHeader();
    state_->studyData();
}

TableReader::TableReader(TableReader&&) noexcept = default;
TableReader::~TableReader() = default;

const std::vector<std::string>& TableReader::header() const {
    return state_->header;
}

std::size_t TableReader::width() const {
    return state_->first.size();
}

std::optional<std::size_t> TableReader::find(const std::vector<std::string>& names) const {
    const std::vector<ColumnName>& columns = state_->names;
    for (const std::string& name : names) {
        const std::string key = readColumnName(name).key;
        if (const auto exact = std::ranges::find(header(), name); exact != header().end())
            return static_cast<std::size_t>(exact - header().begin());
        for (const auto member : {&ColumnName::key, &ColumnName::bareKey})
            if (const auto found = std::ranges::find(columns, key, member); found != columns.end() && !key.empty())
                return static_cast<std::size_t>(found - columns.begin());
        if (const std::optional<double> number = parseNumber(name);
            number >= 1.0 && number <= static_cast<double>(width()))
            return static_cast<std::size_t>(*number) - 1;
    }
    return std::nullopt;
}

std::size_t TableReader::require(const std::vector<std::string>& names) const {
    if (const std::optional<std::size_t> column = find(names)) return *column;
    throw Error(state_->path.string(), fmt::format("has no column '{}'", printable(names.at(0))),
                header().empty() ? "add a header row that names the columns" : "its columns are: " + listed(header()));
}

std::string TableReader::unit(std::size_t column) const {
    return column < state_->names.size() ? state_->names[column].unit : "";
}

bool TableReader::next() {
    State& state = *state_;
    do {
        if (state.ahead.empty()) return false;
        splitCells(state.ahead.front().text, state.delimiter, state.cells);
        state.line = state.ahead.front().line;
        state.ahead.pop_front();
        if (state.ahead.empty()) state.readAhead(false);
    } while (state.cells == state.header);  // files joined end to end repeat it

    if (state.ahead.empty() && state.cells.size() < state.narrowest) return false;  // the writer was cut off
    const std::size_t expected = state.header.empty() ? state.first.size() : state.header.size();
    if (state.cells.size() > expected &&
        filledIn(Cells(state.cells.begin() + static_cast<std::ptrdiff_t>(expected), state.cells.end())) > 0)
        throw Error(where(), fmt::format("has {} cells where the table has {} columns", state.cells.size(), expected),
                    "quote any value that holds the delimiter, and name every column");
    return true;
}

std::string_view TableReader::text(std::size_t column) const {
    return column < state_->cells.size() ? std::string_view(state_->cells[column]) : "";
}

double TableReader::number(std::size_t column) const {
    if (state_->decimalMark != ',')
        if (const std::optional<double> value = parseNumber(text(column))) return *value;
    const std::string cell(text(column));
    if (meansMissing(cell)) return std::nan("");
    if (const std::optional<std::string> plain = state_->plainNumber(column, cell)) return *parseNumber(*plain);
    throw state_->cellError(column, cell, "not a number", "mend or remove that row");
}

Time TableReader::time(std::size_t column, std::optional<Time> unit) const {
    const std::string cell(text(column));
    const std::optional<std::string> plain =
        state_->decimalMark != ',' && parseNumber(cell) ? cell : state_->plainNumber(column, cell);
    if (!plain) {
        if (const std::optional<Time> time = parseIsoTime(cell)) return *time;
        throw state_->cellError(column, cell, "not a time",
                                "give a count of s, ms, us or ns, or ISO 8601 as in 2025-06-15T15:06:40.05Z");
    }
    const double value = *parseNumber(*plain);
    if (value > 1e8 && plain->find('E') < 10)
        throw state_->cellError(column, cell, "a time that a spreadsheet has rounded",
                                "use the original file, or format the column as text");
    if (const std::optional<Time> time = parseTimeCount(*plain, unit ? *unit : state_->unitOfTime(column, value)))
        return *time;
    throw state_->cellError(column, cell, "which is out of range for a time", "check the column's unit");
}

std::string TableReader::where() const {
    return state_->where();
}

double TableReader::fractionRead() const {
    return state_->lines.fractionRead();
}

std::optional<Time> timeUnitNamed(std::string_view name) {
    static const std::map<std::string, Time> kUnits{
        {"s", kSecond},       {"sec", kSecond},       {"seconds", kSecond},
        {"ms", kMillisecond}, {"msec", kMillisecond}, {"milliseconds", kMillisecond},
        {"us", 1000},         {"µs", 1000},           {"μs", 1000},
        {"usec", 1000},       {"microseconds", 1000}, {"ns", 1},
        {"nsec", 1},          {"nanoseconds", 1}};
    const auto found = kUnits.find(lowerCase(name));
    return found == kUnits.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace cairn
