#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace cairn {

enum class SourceRole { Image, Dem, Dsm, Cloud };

/// A map file, with what the user says about it. Whatever is left empty is read from the file.
struct SourceFile {
    std::filesystem::path path;
    SourceRole role = SourceRole::Image;
    /// As for Crs::fromUserInput. It serves a file that declares none, or any file with `overrideCrs`.
    std::string crs = {};
    bool overrideCrs = false;
    /// One word a band: red, green, blue, nir, grey, intensity, alpha or skip.
    std::vector<std::string> bands = {};
    /// "m", "cm", "mm", "ft" or "us-ft".
    std::string heightUnit = {};
    /// The value of cells without data. NaN says that no value means this, whatever the file's tag.
    std::optional<double> noData = {};
};

/// Something that a file leaves open.
struct Question {
    enum class Topic { Crs, Bands, HeightUnit, NoData };

    Topic topic = Topic::Crs;
    std::string text;
    /// Likely answers, as they would be typed after flag().
    std::vector<std::string> choices = {};
    /// The answer that Cairn takes because it is clearly the likeliest. Without one the file cannot be imported.
    std::optional<std::string> assumed = {};

    /// The flag of `map build` that settles it.
    std::string flag() const;
    /// What to type, for a file that has or has not a CRS so far.
    std::string remedy(bool hasCrs) const;
};

/// Records an answer, typed as on the command line, in `source`. Throws a UsageError if it makes no sense.
void answer(SourceFile& source, Question::Topic topic, const std::string& text);

/// For the names that SourceFile::heightUnit takes, and their usual spellings in files.
std::optional<double> metresPerUnit(const std::string& unit);

/// The other way round.
std::string heightUnitName(double metres);

}  // namespace cairn
