#pragma once

#include <string>
#include <vector>

// The manual page, the shell's completion and docs/commands.md, all made from the commands' own definitions.
namespace cairn::cli {

struct FlagHelp {
    std::vector<std::string> names;  // such as "-o" and "--output"; none for a positional argument
    std::string value;               // its placeholder; empty for a switch
    std::string help;
    bool required = false;
    bool repeated = false;
};

struct CommandHelp {
    std::string name;
    std::string summary;
    std::vector<FlagHelp> flags = {};
};

/// `format` is "markdown", "man" or "bash".
std::string manualOf(const std::vector<CommandHelp>& commands, const std::string& format);

}  // namespace cairn::cli
