#pragma once

#include <string>
#include <string_view>

#include "engine/localizer/settings.hpp"

namespace cairn {

/// An operator's command as the monitor link carries it and a recording keeps it.
struct CommandText {
    std::string name;       // "set_pose", "search", "set_cue" or "set_gnss"
    std::string arguments;  // a JSON object
};

CommandText textOf(const OperatorCommand& command);
/// Throws an Error that names what is missing or out of range.
OperatorCommand parseCommand(const CommandText& text);

/// What the command has done, in words.
std::string describe(const OperatorCommand& command);

/// Throws a UsageError, about `subject`, unless the claim's numbers can be used.
void requireValid(const PoseClaim& claim, const std::string& subject);

}  // namespace cairn
