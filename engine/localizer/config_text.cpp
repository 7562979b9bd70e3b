#include "engine/localizer/config_text.hpp"

#include <fmt/format.h>
#include <sstream>

#include "engine/base/error.hpp"
#include "engine/io/json.hpp"
#include "engine/io/text.hpp"
#include "engine/io/yaml_section.hpp"

namespace cairn {
namespace {

struct Fault {
    std::string cause;
    std::string remedy;
};

std::string sectionOf(const ConfigField& field) {
    return std::string(field.about.key.substr(0, field.about.key.find('.')));
}

std::string nameIn(const ConfigField& field) {
    return std::string(field.about.key.substr(field.about.key.find('.') + 1));
}

std::string rangeOf(const ConfigField& field) {
    const Setting& about = field.about;
    if (std::holds_alternative<bool*>(field.value)) return "true or false";
    return fmt::format("{} to {}{}{}", about.least, about.most, about.unit.empty() ? "" : " ", about.unit);
}

std::optional<Fault> assign(const ConfigField& field, std::string_view text) {
    const auto fault = [&](const char* cause) {
        return Fault{fmt::format("'{}' {}", printable(text), cause), "give " + rangeOf(field)};
    };
    if (bool* const* flag = std::get_if<bool*>(&field.value)) {
        const std::string word = lowerCase(trimmed(text));
        const bool on = word == "true" || word == "on" || word == "yes" || word == "1";
        if (!on && word != "false" && word != "off" && word != "no" && word != "0") return fault("is not a switch");
        **flag = on;
        return std::nullopt;
    }
    const std::optional<double> number = parseNumber(trimmed(text));
    if (!number) return fault("is not a number");
    if (!(*number >= field.about.least && *number <= field.about.most)) return fault("is out of range");
    if (int* const* count = std::get_if<int*>(&field.value)) {
        if (*number != std::floor(*number)) return fault("is not a whole number");
        **count = static_cast<int>(*number);
    } else {
        *std::get<double*>(field.value) = *number;
    }
    return std::nullopt;
}

bool holdsOnlyComments(const std::string& yaml) {
    std::istringstream lines(yaml);
    for (std::string line; std::getline(lines, line);)
        if (!trimmed(line).empty() && !trimmed(line).starts_with('#')) return false;
    return true;
}

}  // namespace

std::string toYaml(Config config) {
    std::string yaml = "# Cairn's settings, for --config. Whatever is left out keeps its default.\n";
    std::string section;
    for (const ConfigField& field : fieldsOf(config)) {
        if (std::exchange(section, sectionOf(field)) != sectionOf(field)) yaml += "\n" + section + ":\n";
        yaml += fmt::format("  # {} ({})\n  {}: {}\n", field.about.help, rangeOf(field), nameIn(field),
                            std::visit([](const auto* value) { return fmt::format("{}", *value); }, field.value));
    }
    return yaml;
}

nlohmann::ordered_json toJson(Config config) {
    nlohmann::ordered_json json;
    for (const ConfigField& field : fieldsOf(config))
        std::visit([&](const auto* value) { json[std::string(field.about.key)] = *value; }, field.value);
    return json;
}

void applyConfigFile(Config& config, const std::filesystem::path& file) {
    const std::string text = readText(file);
    if (holdsOnlyComments(text)) return;
    const YamlSection root = YamlSection::parse(text, file.string());
    const std::vector<ConfigField> fields = fieldsOf(config);
    std::map<std::string, std::vector<std::string>> names;
    std::vector<std::string> sections;
    for (const ConfigField& field : fields) {
        if (!names.contains(sectionOf(field))) sections.push_back(sectionOf(field));
        names[sectionOf(field)].push_back(nameIn(field));
    }
    root.allowOnly(sections);
    for (const ConfigField& field : fields) {
        const std::optional<YamlSection> section = root.section(sectionOf(field));
        if (!section) continue;
        section->allowOnly(names[sectionOf(field)]);
        if (!section->has(nameIn(field))) continue;
        if (const std::optional<Fault> fault = assign(field, section->text(nameIn(field))))
            throw section->error(nameIn(field), fault->cause, fault->remedy);
    }
}

void applyAssignment(Config& config, const std::string& assignment) {
    const std::size_t equals = assignment.find('=');
    const std::string key = lowerCase(trimmed(std::string_view(assignment).substr(0, equals)));
    const std::string subject = "--set " + printable(key);
    std::vector<std::string> keys;
    for (const ConfigField& field : fieldsOf(config)) {
        keys.emplace_back(field.about.key);
        if (key != field.about.key) continue;
        if (equals == std::string::npos) throw UsageError(subject, "has no value", "write KEY=VALUE");
        if (const std::optional<Fault> fault = assign(field, assignment.substr(equals + 1)))
            throw UsageError(subject, fault->cause, fault->remedy);
        return;
    }
    const std::optional<std::string> meant = closestWord(key, keys);
    throw UsageError(subject, "there is no such setting",
                     meant ? "did you mean " + *meant + "?" : "'cairn config' lists them");
}

void applyRecorded(Config& config, const nlohmann::ordered_json& recorded) {
    for (const ConfigField& field : fieldsOf(config)) {
        const std::string key(field.about.key);
        if (!recorded.contains(key)) continue;
        if (const std::optional<Fault> fault = assign(field, recorded.at(key).dump()))
            refuseJson(key + ": " + fault->cause);
    }
}

}  // namespace cairn
