#include "engine/site/inspect.hpp"

#include "app/cli/print_json.hpp"
#include "app/cli/source_flags.hpp"
#include "engine/base/files.hpp"
#include "engine/io/file_signature.hpp"
#include "engine/io/log.hpp"
#include "engine/io/text.hpp"

namespace cairn::cli {
namespace {

using Json = nlohmann::ordered_json;

std::string shown(const Json& value) {
    if (value.is_string()) return value;
    if (value.is_number_float()) return fmt::format("{:.12g}", value.get<double>());
    if (!value.is_structured()) return value.is_null() ? "none" : value.dump();
    std::vector<std::string> parts;
    for (const auto& [name, part] : value.items())
        parts.push_back(value.is_array() ? shown(part) : name + ": " + shown(part));
    return fmt::format("{}", fmt::join(parts, ", "));
}

void printQuestion(const Question& question, bool hasCrs) {
    if (question.assumed)
        fmt::print("Assumed: {} {}, since {}\n", question.flag(), *question.assumed, question.text);
    else
        fmt::print("Open: {}; {}\n", question.text, question.remedy(hasCrs));
}

void printLog(const LogInfo& info) {
    fmt::print("{}: {} messages over {:.1f} s\n", info.format, info.messages,
               static_cast<double>(info.end - info.start) / 1e9);
    std::size_t width = 0;
    for (const LogTopic& topic : info.topics) width = std::max(width, topic.name.size());
    for (const LogTopic& topic : info.topics) {
        fmt::print("{:{}} {:>9}  {}", topic.name, width, topic.count, topic.type);
        if (!topic.fields.empty()) fmt::print(" ({})", fmt::join(topic.fields, ", "));
        fmt::print("\n");
    }
    if (!info.gaps.empty()) fmt::print("Damaged stretches: {}; --json lists them\n", info.gaps.size());
}

/// Any other text is tried as a table; what a table's reader says of it helps only if it was meant to be one.
LogInfo inspectAsLog(const std::filesystem::path& path, const Progress& progress) {
    try {
        return inspectLog(path, progress);
    } catch (const Error&) {
        const bool meantAsLog =
            isRecording(path) || std::filesystem::is_directory(path) || lowerCase(path.extension().string()) == ".csv";
        if (meantAsLog || foreignFormatError(path)) throw;
        throw Error(path.string(), "is no raster, point cloud, site or log", "give one in a format that the docs list");
    }
}

class Inspect : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("FILE", path_, "A raster, a point cloud, a site or a log");
        flags.numbers("--at", "X,Y", at_, "Also show a raster's raw values at this place, in its own CRS");
        sourceFlags_.declare(flags);
        flags.flag("--json", json_, "Print JSON");
    }

    void run(const Progress& progress) override {
        requireReadable(path_);
        sourceFlags_.applyToNetwork();
        const std::optional<MapFileKind> kind = isRecording(path_) ? std::nullopt : mapFileKind(path_);
        if (!at_.empty() && kind != MapFileKind::Raster)
            throw UsageError("--at", path_.string() + " is no raster", "for a site, use 'cairn map sample'");
        if (kind) return inspectMap(progress);
        const LogInfo info = inspectAsLog(path_, progress);
        json_ ? printJson(toJson(info)) : printLog(info);
    }

private:
    void inspectMap(const Progress& progress) const {
        std::vector<SourceFile> source{{path_, likelyRole(path_)}};
        sourceFlags_.applyTo(source);
        const MapFileInfo info = inspectMapFile(source.front(), progress);
        Json json = toJson(info);
        if (!at_.empty()) json["values"] = rawValuesAt(source.front(), {at_[0], at_[1]});
        if (json_) return printJson(json);
        for (const auto& [name, value] : json.items())
            if (name != "questions" && name != "warnings" && name != "crs_wkt")
                fmt::print("{:16}{}\n", name, shown(value));
        for (const Question& question : info.questions) printQuestion(question, info.crs.has_value());
        for (const std::string& warning : info.warnings) fmt::print("Warning: {}\n", warning);
    }

    std::filesystem::path path_;
    std::vector<double> at_;
    SourceFlags sourceFlags_;
    bool json_ = false;
};

const bool kRegistered = registerCommand<Inspect>("inspect", "Show what a map file or a log holds");

}  // namespace
}  // namespace cairn::cli
