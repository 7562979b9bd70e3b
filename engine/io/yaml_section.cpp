#include "engine/io/yaml_section.hpp"

#include <fmt/format.h>
#include <yaml-cpp/depthguard.h>

#include <algorithm>

#include "engine/io/text.hpp"

namespace cairn {
namespace {

constexpr std::size_t kMostItems = 64;
constexpr std::size_t kLongestName = 1024;  // aliases can repeat one many thousand times
constexpr int kDeepestMerge = 4;

std::string canonical(std::string_view word) {
    std::string lower = lowerCase(trimmed(word));
    std::ranges::replace_if(
        lower, [](char character) { return character == '-' || character == ' '; }, '_');
    return lower;
}

std::string suggestion(const std::string& word, const std::vector<std::string>& words) {
    const std::optional<std::string> guess = closestWord(word, words);
    return guess ? fmt::format("did you mean '{}'?", *guess) : "choose from: " + listed(words);
}

}  // namespace

YamlSection YamlSection::parse(const std::string& text, const std::string& source) {
    std::string plain;  // text pasted from a web page has no-break spaces
    for (const char character : text) {
        if (character == '\xa0' && plain.ends_with('\xc2'))
            plain.back() = ' ';
        else
            plain += character;
    }
    try {
        return {YAML::Load(plain), source, ""};
    } catch (const YAML::DeepRecursion&) {
        throw Error(source, "is not valid YAML (it is nested too deeply)", "check that it is the right file");
    } catch (const YAML::Exception& fault) {
        throw Error(fmt::format("{}, line {}", source, fault.mark.line + 1),
                    "is not valid YAML (" + printable(fault.msg) + ")",
                    text.find('\t') != std::string::npos ? "indent with spaces, not tabs"
                                                         : "check the indentation, colons and brackets there");
    }
}

YamlSection::YamlSection(const YAML::Node& node, std::string source, std::string path, int mergeDepth)
    : source_(std::move(source)), path_(std::move(path)), line_(node.Mark().line) {
    if (node.size() > kMostItems) throw error("", "has more than 64 entries", "shorten it");
    if (!node.IsMap() || mergeDepth > kDeepestMerge)
        throw error("", "is not a set of keys and values", "write it as key: value, as docs/vehicle.md shows");
    std::optional<YamlSection> merged;
    for (const auto& entry : node) {
        const std::string key = canonical(entry.first.Scalar());
        if (key == "<<" && !merged) {
            merged.emplace(YamlSection(entry.second, source_, path_, mergeDepth + 1));
        } else if (!entries_.try_emplace(key, Entry{entry.second, entry.first.Mark().line}).second) {
            throw error(key, "is given twice", "remove one");
        }
    }
    if (merged) entries_.merge(merged->entries_);
}

std::string YamlSection::pathOf(const std::string& key) const {
    return path_.empty() || key.empty() ? path_ + printable(key) : path_ + '.' + printable(key);
}

Error YamlSection::error(const std::string& key, const std::string& cause, const std::string& remedy) const {
    const int line = entries_.contains(key) ? entries_.at(key).line : line_;
    const std::string path = pathOf(key);
    return {fmt::format("{}, line {}", source_, std::max(line, 0) + 1),
            (path.empty() ? "the file" : path) + ' ' + cause, remedy};
}

void YamlSection::allowOnly(const std::vector<std::string>& keys) const {
    for (const auto& [key, entry] : entries_) {
        if (std::ranges::count(keys, key) > 0) continue;
        if (parseNumber(key))
            throw error("", "has a stray " + printable(key), "write numbers with a decimal point, not a comma");
        if (key.find(':') != std::string::npos) throw error(key, "is not a known key", "put a space after the colon");
        throw error(key, "is not a known key", suggestion(key, keys));
    }
}

bool YamlSection::has(const std::string& key) const {
    return entries_.contains(key) && !entries_.at(key).value.IsNull();
}

std::vector<YAML::Node> YamlSection::items(const std::string& key) const {
    if (!has(key)) return {};
    const YAML::Node& value = entries_.at(key).value;
    if (!value.IsSequence()) return {value};
    if (value.size() > kMostItems) throw error(key, "has more than 64 entries", "shorten it");
    std::vector<YAML::Node> found;
    for (const YAML::Node& item : value) found.push_back(item);
    return found;
}

std::optional<YamlSection> YamlSection::section(const std::string& key) const {
    const std::vector<YAML::Node> found = items(key);
    if (found.size() > 1) throw error(key, "is a list", "give only one");
    if (found.empty()) return std::nullopt;
    return YamlSection(found.front(), source_, pathOf(key));
}

std::vector<YamlSection> YamlSection::sections(const std::string& key) const {
    std::vector<YamlSection> found;
    for (const YAML::Node& item : items(key))
        found.push_back({item, source_, fmt::format("{}[{}]", pathOf(key), found.size())});
    return found;
}

std::string YamlSection::text(const std::string& key) const {
    if (!has(key)) return "";
    if (!entries_.at(key).value.IsScalar())
        throw error(key, "is not plain text", "give one value, in quotes if need be");
    return std::string(trimmed(entries_.at(key).value.Scalar()));
}

std::vector<std::string> YamlSection::texts(const std::string& key) const {
    std::vector<std::string> found;
    for (const YAML::Node& item : items(key)) {
        if (!item.IsScalar()) throw error(key, "is not a list of names", "write it as [one, two]");
        if (item.Scalar().size() > kLongestName) throw error(key, "has a name longer than 1 KiB", "shorten it");
        found.emplace_back(trimmed(item.Scalar()));
    }
    return found;
}

std::map<std::string, std::string> YamlSection::textMap(const std::string& key) const {
    std::map<std::string, std::string> found;
    if (const std::optional<YamlSection> values = section(key))
        for (const auto& [name, entry] : values->entries_)
            for (const std::string& item : values->texts(name)) found[name] += found[name].empty() ? item : ", " + item;
    return found;
}

std::size_t YamlSection::choice(const std::string& key, const std::vector<std::string>& words) const {
    if (!has(key)) return 0;
    const auto found = std::ranges::find(words, canonical(text(key)), canonical);
    if (found == words.end())
        throw error(key, fmt::format("cannot be '{}'", printable(text(key))), suggestion(text(key), words));
    return static_cast<std::size_t>(found - words.begin());
}

double YamlSection::numberIn(const YAML::Node& node, const std::string& key, double least, double most) const {
    std::string written = node.Scalar();
    std::ranges::replace(written, ',', '.');
    const std::optional<double> value = parseNumber(written);
    if (!value)
        throw error(key, fmt::format("is '{}', not a number", printable(node.Scalar())),
                    "give a plain number, with no unit");
    if (!(*value >= least && *value <= most))
        throw error(key, fmt::format("is {}", *value),
                    fmt::format("give a value from {} to {}; lengths are in metres", least, most));
    return *value;
}

std::optional<double> YamlSection::number(const std::string& key, double least, double most) const {
    if (!has(key)) return std::nullopt;
    return numberIn(entries_.at(key).value, key, least, most);
}

std::optional<Vec3> YamlSection::vector(const std::string& key, double largest) const {
    if (!has(key)) return std::nullopt;
    const std::vector<YAML::Node> values = items(key);
    if (values.size() != 3) throw error(key, "is not three numbers", "write it as [x, y, z], with decimal points");
    const auto at = [&](std::size_t i) { return numberIn(values[i], key, -largest, largest); };
    return Vec3(at(0), at(1), at(2));
}

}  // namespace cairn
