#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/base/progress.hpp"

namespace CLI {
class App;
}

namespace cairn::cli {

/// The flags of one command. It wraps CLI11, whose header is slow to compile, so that only one file includes it.
/// Names are CLI11's: "-o,--output" is an option, and "SITE" a positional argument.
class Flags {
public:
    explicit Flags(CLI::App& app) : app_(app) {}

    /// T is std::string, path, int, std::uint64_t or double, a std::optional of one, or a vector of strings or paths.
    template <typename T>
    void option(const std::string& name, T& value, const std::string& help);
    template <typename T>
    void required(const std::string& name, T& value, const std::string& help);
    /// An option that takes one value each time it is given.
    void repeated(const std::string& name, std::vector<std::string>& values, const std::string& help);
    void flag(const std::string& name, bool& value, const std::string& help);
    /// Numbers joined by commas, as many as `shape` names, such as "X,Y,HEADING". Empty when not given.
    void numbers(const std::string& name, const std::string& shape, std::vector<double>& values,
                 const std::string& help);

private:
    CLI::App& app_;
};

class Command {
public:
    virtual ~Command() = default;
    virtual void declare(Flags& flags) = 0;
    /// Results go to standard output. `progress` draws on standard error, and stops on SIGINT and SIGTERM.
    virtual void run(const Progress& progress) = 0;
};

/// `name` is one word, or two for a command within a group, such as "map build".
bool registerCommand(const std::string& name, const std::string& summary,
                     std::function<std::unique_ptr<Command>()> make);

template <typename T>
bool registerCommand(const std::string& name, const std::string& summary) {
    return registerCommand(name, summary, [] { return std::make_unique<T>(); });
}

/// Parses the command line, runs the command that it names, and returns the exit status.
int runCommandLine(int argc, char** argv, const Progress& progress);

}  // namespace cairn::cli
