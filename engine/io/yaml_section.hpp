#pragma once

#include <yaml-cpp/yaml.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/error.hpp"
#include "engine/geo/pose.hpp"

namespace cairn {

/// One mapping of a YAML file. Keys match in any letter case, and every Error names the file, the line and the key.
class YamlSection {
public:
    static YamlSection parse(const std::string& text, const std::string& source);

    /// Throws for any other key, suggesting the one that was probably meant.
    void allowOnly(const std::vector<std::string>& keys) const;
    bool has(const std::string& key) const;

    std::optional<YamlSection> section(const std::string& key) const;
    /// One mapping counts as a list of one, here and in texts().
    std::vector<YamlSection> sections(const std::string& key) const;
    std::string text(const std::string& key) const;
    std::vector<std::string> texts(const std::string& key) const;
    /// A list as a value is joined by commas.
    std::map<std::string, std::string> textMap(const std::string& key) const;
    /// The index of the value among `words`, or 0 when the key is absent.
    std::size_t choice(const std::string& key, const std::vector<std::string>& words) const;
    std::optional<double> number(const std::string& key, double least, double most) const;
    std::optional<Vec3> vector(const std::string& key, double largest) const;

    Error error(const std::string& key, const std::string& cause, const std::string& remedy) const;

private:
    struct Entry {
        YAML::Node value;
        int line = 0;
    };

    YamlSection(const YAML::Node& node, std::string source, std::string path, int mergeDepth = 0);
    std::vector<YAML::Node> items(const std::string& key) const;
    double numberIn(const YAML::Node& node, const std::string& key, double least, double most) const;
    std::string pathOf(const std::string& key) const;

    std::string source_;
    std::string path_;
    int line_ = 0;
    std::map<std::string, Entry> entries_;
};

}  // namespace cairn
