#include <fmt/format.h>

#include <map>

#include "engine/io/cloud/cloud_crs.hpp"
#include "engine/io/cloud/cloud_formats.hpp"
#include "engine/io/cloud/point_fields.hpp"
#include "engine/io/text.hpp"

namespace cairn::cloud {
namespace {

using Coding = RecordLayout::Coding;

struct Element {
    std::string name;
    RecordLayout layout{};
    bool hasList = false;
};

Column columnOf(const InputFile& file, std::string_view type, std::string_view name) {
    static const std::map<std::string_view, std::pair<char, std::size_t>> kTypes{
        {"char", {'I', 1}},    {"int8", {'I', 1}},   {"uchar", {'U', 1}},  {"uint8", {'U', 1}},  {"short", {'I', 2}},
        {"int16", {'I', 2}},   {"ushort", {'U', 2}}, {"uint16", {'U', 2}}, {"int", {'I', 4}},    {"int32", {'I', 4}},
        {"uint", {'U', 4}},    {"uint32", {'U', 4}}, {"int64", {'I', 8}},  {"uint64", {'U', 8}}, {"float", {'F', 4}},
        {"float32", {'F', 4}}, {"double", {'F', 8}}, {"float64", {'F', 8}}};
    const auto found = kTypes.find(type);
    if (found == kTypes.end())
        throw file.damaged(fmt::format("has a property of the unknown type '{}'", printable(type)));
    return {fieldNamed(name), found->second.first, found->second.second};
}

Coding codingNamed(const InputFile& file, std::string_view name) {
    if (name == "ascii") return Coding::Text;
    if (name == "binary_little_endian") return Coding::LittleEndian;
    if (name == "binary_big_endian") return Coding::BigEndian;
    throw file.damaged("names no format that PLY has");
}

std::vector<Element> readHeader(InputFile& file, HeaderLines& lines, CloudHeader& header) {
    std::vector<Element> elements;
    std::string wkt;
    for (auto words = lines.next(); words.empty() || words[0] != "end_header"; words = lines.next()) {
        if (words.empty() || lines.offset() > 1U << 20U) throw file.damaged("has a header that does not end");
        if (words.size() < 3) continue;
        if (words[0] == "format") header.layout = words[1];
        if (words[0] == "comment" && words[1] == "crs")
            wkt.assign(words[2].data(), lines.line().data() + lines.line().size());
        if (words[0] == "element") {
            elements.push_back({std::string(words[1])});
            elements.back().layout.points = lines.count(words[2]);
        }
        if (words[0] != "property" || elements.empty()) continue;
        if (words[1] == "list")
            elements.back().hasList = true;
        else
            elements.back().layout.columns.push_back(columnOf(file, words[1], words[2]));
    }
    if (!wkt.empty()) declareCrs({wkt, "", "", ""}, header);
    return elements;
}

}  // namespace

std::unique_ptr<CloudReader> openPly(const std::filesystem::path& path) {
    InputFile file(path);
    HeaderLines lines(file);
    CloudHeader header;
    header.format = "PLY";
    std::vector<Element> elements = readHeader(file, lines, header);
    const Coding coding = codingNamed(file, header.layout);

    std::uint64_t skipped = 0;
    for (Element& element : elements) {
        RecordLayout& layout = element.layout;
        const bool vertices = element.name == "vertex";
        if (element.hasList && layout.points > 0 && (vertices || coding != Coding::Text))
            throw Error(path.string(), "has lists in or before its vertices", "export the points alone");
        if (vertices) {
            layout.coding = coding;
            layout.offset = lines.offset() + skipped;
            if (layout.offset > file.size()) break;
            return openRecords(std::move(file), std::move(header), std::move(layout));
        }
        if (coding == Coding::Text)
            while (layout.points > 0 && !lines.next().empty()) --layout.points;
        else
            skipped = std::min(file.size(), skipped + layout.points * layout.recordLength());
    }
    throw file.damaged("holds no vertices");
}

}  // namespace cairn::cloud
