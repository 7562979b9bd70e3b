#include "app/cli/command.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <map>

#include "app/cli/manual.hpp"
#include "engine/base/version.hpp"
#include "engine/base/writing.hpp"

namespace cairn::cli {
namespace {

using Path = std::filesystem::path;

struct Entry {
    std::string summary;
    std::function<std::unique_ptr<Command>()> make;
};

std::map<std::string, Entry>& registry() {
    static std::map<std::string, Entry> commands;
    return commands;
}

template <typename T>
T parse(const std::string& flag, const std::string& text) {
    if constexpr (std::is_arithmetic_v<T>) {
        T value{};
        const std::string trimmed = CLI::detail::trim_copy(text);
        const char* end = trimmed.data() + trimmed.size();
        const auto [stop, code] = std::from_chars(trimmed.data() + (trimmed.starts_with('+') ? 1 : 0), end, value);
        if (code != std::errc() || stop != end || !std::isfinite(static_cast<double>(value)))
            throw UsageError(flag, "'" + text + "' is not a number that fits here",
                             std::is_integral_v<T> ? "give a whole number" : "give a number such as 2.5");
        return value;
    } else {
        return T(text);
    }
}

template <typename T>
void assign(T& value, const std::string& flag, const CLI::results_t& words) {
    value = parse<T>(flag, words.back());
}

template <typename T>
void assign(std::optional<T>& value, const std::string& flag, const CLI::results_t& words) {
    value = parse<T>(flag, words.back());
}

template <typename T>
void assign(std::vector<T>& values, const std::string&, const CLI::results_t& words) {
    values.assign(words.begin(), words.end());
}

template <typename T>
CLI::Option* addOption(CLI::App& app, const std::string& name, T& value, const std::string& help) {
    const auto store = [&value, name](const CLI::results_t& words) {
        assign(value, name, words);
        return true;
    };
    CLI::Option* option = app.add_option(name, CLI::callback_t(store), help)->type_name(name[0] == '-' ? "VALUE" : "");
    if constexpr (std::is_same_v<T, std::vector<Path>> || std::is_same_v<T, std::vector<std::string>>)
        option->expected(1, -1)->allow_extra_args()->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    return option;
}

CLI::App& addCommand(CLI::App& app, const std::string& name, const std::string& summary) {
    const std::size_t space = name.find(' ');
    if (space == std::string::npos) return *app.add_subcommand(name, summary);
    const std::string groupName = name.substr(0, space);
    const auto found = app.get_subcommands([&](CLI::App* other) { return other->get_name() == groupName; });
    CLI::App* group = found.empty() ? app.add_subcommand(groupName, "Make, examine and change a site") : found[0];
    return *group->require_subcommand(1)->add_subcommand(name.substr(space + 1), summary);
}

FlagHelp helpOf(const CLI::Option& option) {
    FlagHelp flag{{}, "", option.get_description(), option.get_required(), option.get_expected_max() > 1};
    for (const std::string& name : option.get_snames()) flag.names.push_back("-" + name);
    for (const std::string& name : option.get_lnames()) flag.names.push_back("--" + name);
    if (option.get_expected_max() > 0) flag.value = flag.names.empty() ? option.get_name() : option.get_type_name();
    return flag;
}

void printManual(const std::string& format) {
    std::vector<CommandHelp> commands;
    for (const auto& [name, entry] : registry()) {
        CLI::App app;
        app.set_help_flag();
        Flags flags(app);
        const std::unique_ptr<Command> command = entry.make();
        command->declare(flags);
        commands.push_back({name, entry.summary});
        for (const CLI::Option* option : app.get_options()) commands.back().flags.push_back(helpOf(*option));
    }
    fmt::print("{}", manualOf(commands, format));
    throw CLI::Success();
}

}  // namespace

template <typename T>
void Flags::option(const std::string& name, T& value, const std::string& help) {
    addOption(app_, name, value, help);
}

template <typename T>
void Flags::required(const std::string& name, T& value, const std::string& help) {
    addOption(app_, name, value, help)->required();
}

#define CAIRN_FLAG_TYPE(T)                                                   \
    template void Flags::option(const std::string&, T&, const std::string&); \
    template void Flags::required(const std::string&, T&, const std::string&)
CAIRN_FLAG_TYPE(std::string);
CAIRN_FLAG_TYPE(Path);
CAIRN_FLAG_TYPE(int);
CAIRN_FLAG_TYPE(std::uint64_t);
CAIRN_FLAG_TYPE(double);
CAIRN_FLAG_TYPE(std::optional<std::string>);
CAIRN_FLAG_TYPE(std::optional<Path>);
CAIRN_FLAG_TYPE(std::optional<int>);
CAIRN_FLAG_TYPE(std::optional<std::uint64_t>);
CAIRN_FLAG_TYPE(std::optional<double>);
CAIRN_FLAG_TYPE(std::vector<std::string>);
CAIRN_FLAG_TYPE(std::vector<Path>);

void Flags::flag(const std::string& name, bool& value, const std::string& help) {
    app_.add_flag_callback(
        name, [&value] { value = true; }, help);
}

void Flags::repeated(const std::string& name, std::vector<std::string>& values, const std::string& help) {
    addOption(app_, name, values, help)->allow_extra_args(false);
}

void Flags::numbers(const std::string& name, const std::string& shape, std::vector<double>& values,
                    const std::string& help) {
    const auto store = [&values, name, shape](const CLI::results_t& words) {
        const std::vector<std::string> parts = CLI::detail::split(words.back(), ',');
        if (parts.size() != CLI::detail::split(shape, ',').size())
            throw UsageError(name, "'" + words.back() + "' does not have the form " + shape,
                             "join the numbers with commas, and use a point for decimals");
        for (const std::string& part : parts) values.push_back(parse<double>(name, part));
        return true;
    };
    app_.add_option(name, CLI::callback_t(store), help)->type_name(shape);
}

bool registerCommand(const std::string& name, const std::string& summary,
                     std::function<std::unique_ptr<Command>()> make) {
    return registry().emplace(name, Entry{summary, std::move(make)}).second;
}

int runCommandLine(int argc, char** argv, const Progress& progress) {
    CLI::App app("Cairn tells a ground vehicle where it is without GNSS, from maps made beforehand.", "cairn");
    app.set_version_flag("--version", "cairn " + version());
    app.add_option("--manual")->each(printManual)->group("");  // for the build, and so hidden
    app.require_subcommand(1);
    for (const auto& [name, entry] : registry()) {
        const std::shared_ptr<Command> command = entry.make();
        CLI::App& subcommand = addCommand(app, name, entry.summary);
        Flags flags(subcommand);
        command->declare(flags);
        subcommand.callback([command, &progress] { command->run(progress); });
    }

    const auto fail = [](std::string message, int status) {
        std::replace(message.begin(), message.end(), '\n', ' ');
        std::fputs(fmt::format("cairn: {}\n", message).c_str(), stderr);
        return status;
    };
    try {
        app.parse(argc, argv);
        if (std::fflush(stdout) != 0) throw writeError("standard output", errno);
    } catch (const CLI::Success& request) {
        return app.exit(request);
    } catch (const CLI::ParseError& error) {
        const std::vector<std::string> unknown = app.remaining(true);
        const std::string cause = unknown.empty() ? error.what() : "'" + unknown.front() + "' is not known here";
        return fail(cause + "; add --help to see the usage", 2);
    } catch (const UsageError& error) {
        return fail(error.what(), 2);
    } catch (const std::exception& error) {
        return fail(error.what(), 1);
    }
    return 0;
}

}  // namespace cairn::cli
