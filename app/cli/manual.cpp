#include "app/cli/manual.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "engine/base/error.hpp"
#include "engine/base/version.hpp"

namespace cairn::cli {
namespace {

constexpr const char* kConventions =
    "Results go to standard output, and progress to standard error. The exit status is 0 when done, 2 for wrong\n"
    "usage, and 1 otherwise, with one line that names the file, the cause and the remedy. Every command takes --help.";

std::string escaped(const std::string& text, const std::map<char, std::string>& escapes) {
    std::string result;
    for (const char letter : text) result += escapes.contains(letter) ? escapes.at(letter) : std::string(1, letter);
    return result;
}

std::string spellingOf(const FlagHelp& flag, const std::vector<std::string>& names) {
    return fmt::format("{}{}{}{}", fmt::join(names, ", "), names.empty() || flag.value.empty() ? "" : " ", flag.value,
                       flag.repeated ? "..." : "");
}

std::string synopsisOf(const CommandHelp& command) {
    std::string text = "cairn " + command.name;
    for (const FlagHelp& flag : command.flags)
        if (flag.names.empty()) text += flag.required ? " " + spellingOf(flag, {}) : " [" + spellingOf(flag, {}) + "]";
    for (const FlagHelp& flag : command.flags)
        if (!flag.names.empty() && flag.required) text += " " + spellingOf(flag, {flag.names.front()});
    const auto isOptional = [](const FlagHelp& flag) { return !flag.names.empty() && !flag.required; };
    return std::ranges::any_of(command.flags, isOptional) ? text + " [flags]" : text;
}

std::string markdownOf(const std::vector<CommandHelp>& commands) {
    const auto cell = [](const std::string& text) { return escaped(text, {{'|', "\\|"}, {'*', "\\*"}, {'<', "\\<"}}); };
    std::string text = fmt::format(
        "# Commands\n\n<!-- Made by `cmake --build build --target update_commands`; do not edit. -->\n\n{}\n\n"
        "| Command | Does |\n|---|---|\n",
        kConventions);
    for (const CommandHelp& command : commands)
        text += fmt::format("| [`{}`](#{}) | {} |\n", command.name, escaped(command.name, {{' ', "-"}}),
                            cell(command.summary));
    for (const CommandHelp& command : commands) {
        text += fmt::format("\n## {}\n\n```\n{}\n```\n\n| Argument | Meaning |\n|---|---|\n", command.name,
                            synopsisOf(command));
        for (const FlagHelp& flag : command.flags)
            text += fmt::format("| `{}` | {} |\n", spellingOf(flag, flag.names), cell(flag.help));
    }
    return text;
}

std::string manPageOf(const std::vector<CommandHelp>& commands) {
    // The leading \& keeps a text that begins with a point from being read as a request.
    const auto roff = [](const std::string& text) { return "\\&" + escaped(text, {{'\\', "\\e"}, {'-', "\\-"}}); };
    std::string text = fmt::format(
        ".TH CAIRN 1 \"\" \"Cairn {}\"\n.nh\n.ad l\n.SH NAME\n"
        "cairn \\- tell a ground vehicle where it is without GNSS, from maps made beforehand\n"
        ".SH SYNOPSIS\n.B cairn\n.I COMMAND\n.RI [ ARGUMENTS ]\n.SH DESCRIPTION\n{}\n.SH COMMANDS\n",
        version(), roff(kConventions));
    for (const CommandHelp& command : commands) {
        text += fmt::format(".SS {}\n{}.\n", roff(synopsisOf(command)), roff(command.summary));
        for (const FlagHelp& flag : command.flags)
            text += fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(spellingOf(flag, flag.names)), roff(flag.help));
    }
    return text +
           ".SH FILES\n.TP\n.I /etc/cairn/onboard.env\nThe settings of the systemd service\n.BR cairn\\-onboard .\n"
           ".TP\n.I /usr/share/doc/cairn/\nThe whole manual.\n";
}

std::string completionOf(const std::vector<CommandHelp>& commands) {
    std::map<std::string, std::set<std::string>> groups;
    std::string flagCases;
    for (const CommandHelp& command : commands) {
        const std::size_t space = command.name.find(' ');
        groups[""].insert(command.name.substr(0, space));
        if (space != std::string::npos) groups[command.name.substr(0, space)].insert(command.name.substr(space + 1));
        std::string names;
        for (const FlagHelp& flag : command.flags)
            for (const std::string& name : flag.names) names += name + " ";
        flagCases +=
            fmt::format("    '{0}' | '{0} '*) [[ $word == -* ]] && words='{1}--help' ;;\n", command.name, names);
    }
    groups[""].insert({"--help", "--version"});
    std::string groupCases;
    for (const auto& [group, names] : groups)
        groupCases += fmt::format("    '{}') words='{}' ;;\n", group, fmt::join(names, " "));
    return "_cairn() {\n    local word=${COMP_WORDS[COMP_CWORD]} words=''\n"
           "    case ${COMP_WORDS[*]:1:COMP_CWORD-1} in\n" +
           groupCases + flagCases +
           "    esac\n    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n}\n"
           "complete -o default -F _cairn cairn\n";
}

}  // namespace

std::string manualOf(const std::vector<CommandHelp>& commands, const std::string& format) {
    if (format == "markdown") return markdownOf(commands);
    if (format == "man") return manPageOf(commands);
    if (format == "bash") return completionOf(commands);
    throw UsageError("--manual", "'" + format + "' is not a format", "choose markdown, man or bash");
}

}  // namespace cairn::cli
