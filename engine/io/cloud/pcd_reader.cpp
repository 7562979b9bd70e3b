#include <fmt/format.h>

#include <map>

#include "engine/io/cloud/cloud_formats.hpp"
#include "engine/io/cloud/point_fields.hpp"
#include "engine/io/text.hpp"

namespace cairn::cloud {
namespace {

using Entries = std::map<std::string, std::vector<std::string>>;

/// This coding cannot be streamed: it keeps all x, then all y, in one compressed block.
constexpr std::uint64_t kLargestUnpacked = 512U << 20U;

/// Marc Lehmann's LZF: runs of literal bytes, and copies of what came before.
std::optional<std::string> unpackLzf(std::string_view packed, std::size_t size) {
    std::string plain;
    const auto take = [&]() -> std::size_t {
        const std::size_t byte = load<std::uint8_t>(packed.data());
        packed.remove_prefix(1);
        return byte;
    };
    while (!packed.empty() && plain.size() < size) {
        const std::size_t control = take();
        std::size_t length = control >> 5U;
        if (length == 0) {
            if (packed.size() <= control) return std::nullopt;
            plain += packed.substr(0, control + 1);
            packed.remove_prefix(control + 1);
            continue;
        }
        if (packed.size() < (length == 7 ? 2U : 1U)) return std::nullopt;
        if (length == 7) length += take();
        const std::size_t distance = ((control & 31U) << 8U) + take() + 1;
        if (distance > plain.size()) return std::nullopt;
        for (std::size_t i = 0; i < length + 2; ++i) plain += plain[plain.size() - distance];
    }
    return plain.size() == size ? std::optional(std::move(plain)) : std::nullopt;
}

std::string readPlanes(InputFile& file, const RecordLayout& layout) {
    if (layout.points == 0) return "";
    const auto [packed, plain] = load<std::array<std::uint32_t, 2>>(file.read(layout.offset, 8).data());
    if (std::max(packed, plain) > kLargestUnpacked)
        throw Error(file.path().string(), "is binary_compressed and unpacks to more than 512 MiB",
                    "save it as binary PCD or as LAZ, which can be streamed");
    std::optional<std::string> planes = unpackLzf(file.read(layout.offset + 8, packed), plain);
    if (!planes || plain / layout.points != layout.recordLength()) throw file.damaged("its compressed data is damaged");
    return std::move(*planes);
}

std::vector<Column> columnsOf(const InputFile& file, const HeaderLines& lines, Entries& entries) {
    const std::vector<std::string>& names = entries[entries.contains("FIELDS") ? "FIELDS" : "COLUMNS"];
    const auto entry = [&](const std::string& key, std::size_t i, const std::string& usual) {
        if (!entries.contains(key)) return usual;
        if (entries[key].size() != names.size())
            throw file.damaged("its lines FIELDS and " + key + " differ in length");
        return entries[key][i];
    };
    std::vector<Column> columns;
    for (std::size_t i = 0; i < names.size(); ++i) {
        const Column column{fieldNamed(names[i]), entry("TYPE", i, "F")[0], lines.count(entry("SIZE", i, "4")),
                            lines.count(entry("COUNT", i, "1"))};
        if (!column.valid() || column.count == 0 || std::string_view("IUF").find(column.kind) == std::string_view::npos)
            throw file.damaged(fmt::format("its field '{}' has an impossible type", printable(names[i])));
        columns.push_back(column);
    }
    return columns;
}

}  // namespace

std::unique_ptr<CloudReader> openPcd(const std::filesystem::path& path) {
    InputFile file(path);
    HeaderLines lines(file);
    Entries entries;
    while (!entries.contains("DATA")) {
        const auto words = lines.next();
        if (words.empty() || lines.offset() > 1U << 20U) throw file.damaged("has a header that does not end");
        if (words.size() > 1) entries[std::string(words[0])].assign(words.begin() + 1, words.end());
    }
    const auto number = [&](const std::string& key) {
        return entries.contains(key) ? lines.count(entries[key][0]) : 1;
    };
    if (!entries.contains("POINTS") && !entries.contains("WIDTH")) throw file.damaged("does not count its points");

    CloudHeader header;
    header.format = "PCD";
    header.layout = entries["DATA"][0];
    RecordLayout layout;
    layout.columns = columnsOf(file, lines, entries);
    if (entries.contains("POINTS"))
        layout.points = number("POINTS");
    else if (__builtin_mul_overflow(number("WIDTH"), number("HEIGHT"), &layout.points))
        throw file.damaged("has an impossible WIDTH and HEIGHT");
    layout.offset = lines.offset();
    if (header.layout == "binary") {
        layout.coding = RecordLayout::Coding::LittleEndian;
    } else if (header.layout == "binary_compressed") {
        layout.coding = RecordLayout::Coding::Planes;
        layout.planes = readPlanes(file, layout);
    } else if (header.layout != "ascii") {
        throw file.damaged("names no kind of DATA that PCD has");
    }
    return openRecords(std::move(file), std::move(header), std::move(layout));
}

}  // namespace cairn::cloud
