#include "engine/io/cloud/cloud_formats.hpp"
#include "engine/io/cloud/point_fields.hpp"
#include "engine/io/tables/table.hpp"

namespace cairn::cloud {
namespace {

using Columns = std::vector<std::pair<std::size_t, Field>>;

constexpr int kRowsToJudgeBy = 200;

std::optional<Columns> namedColumns(const TableReader& table) {
    const auto x = table.find({"x", "easting", "east", "e", "longitude", "lon", "long"});
    const auto y = table.find({"y", "northing", "north", "n", "latitude", "lat"});
    const auto z = table.find({"z", "elevation", "elev", "height", "altitude", "alt", "h"});
    if (!x || !y || !z) return std::nullopt;
    Columns columns{{*x, Field::X}, {*y, Field::Y}, {*z, Field::Z}};
    for (std::size_t i = 0; i < table.header().size(); ++i)
        if (const Field field = fieldNamed(table.header()[i]); field > Field::Z) columns.emplace_back(i, field);
    return columns;
}

/// x y z, then an intensity, a colour, or both. Columns that could be either are left unread.
Columns unnamedColumns(const std::filesystem::path& path) {
    TableReader table(path);
    std::vector<bool> holdsBytes(table.width(), true);
    for (int row = 0; row < kRowsToJudgeBy && table.next(); ++row)
        for (std::size_t i = 3; i < holdsBytes.size(); ++i) {
            const double value = parseNumber(table.text(i)).value_or(-1.0);
            if (!(value >= 0.0 && value <= 255.0 && value == std::floor(value))) holdsBytes[i] = false;
        }
    const auto colourAt = [&](std::size_t i) {
        return i + 3 <= table.width() && holdsBytes[i] && holdsBytes[i + 1] && holdsBytes[i + 2];
    };

    Columns columns{{0, Field::X}, {1, Field::Y}, {2, Field::Z}};
    if (table.width() == 4 || (colourAt(4) && !colourAt(3))) columns.emplace_back(3, Field::Intensity);
    if (colourAt(3) != colourAt(4)) {
        const std::size_t red = colourAt(3) ? 3 : 4;
        columns.insert(columns.end(), {{red, Field::Red}, {red + 1, Field::Green}, {red + 2, Field::Blue}});
    }
    return columns;
}

class TextReader : public CloudReader {
public:
    TextReader(TableReader table, Columns columns) : table_(std::move(table)), columns_(std::move(columns)) {
        const bool named = !table_.header().empty();
        header_.format = named ? "CSV" : "XYZ";
        header_.layout = named ? "text with a header" : "text with no header";
        const std::string unit = named ? table_.unit(columns_[2].first) : "";
        if (unit == "m") header_.heightUnit = 1.0;
        if (unit == "ft" || unit == "feet") header_.heightUnit = 0.3048;
    }

    bool read(std::vector<CloudPoint>& points) override {
        points.clear();
        while (points.size() < kBatch && table_.next()) {
            CloudPoint point;
            for (const auto& [column, field] : columns_) {
                const std::string_view text = table_.text(column);
                if (field > Field::Z && table_.header().empty() && !parseNumber(text)) continue;
                assign(point, field, table_.number(column), text.find_first_of(".,") != text.npos);
            }
            if (point.position.allFinite()) points.push_back(point);
        }
        return !points.empty();
    }

    double fractionRead() const override { return table_.fractionRead(); }

private:
    TableReader table_;
    Columns columns_;
};

}  // namespace

std::unique_ptr<CloudReader> openText(const std::filesystem::path& path) {
    TableReader table(path);
    if (table.width() < 3) return nullptr;
    std::optional<Columns> columns = table.header().empty() ? unnamedColumns(path) : namedColumns(table);
    if (!columns)
        throw Error(path.string(), "has no columns x, y and z among " + listed(table.header()), "rename them so");
    return std::make_unique<TextReader>(std::move(table), std::move(*columns));
}

}  // namespace cairn::cloud
