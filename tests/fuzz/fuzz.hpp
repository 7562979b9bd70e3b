#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/io/containers/messages.hpp"
#include "engine/sensors/vehicle.hpp"

namespace cairn::fuzz {

using Seeds = std::vector<std::string>;

struct Target {
    /// May throw a cairn::Error of one printable line; any other exception is a finding.
    std::function<void(std::string_view input)> read;
    /// Inputs that `read` must accept.
    std::function<Seeds()> seeds;
};

bool registerTargets(const std::vector<std::pair<std::string, Target>>& targets);

/// Ends the process with a finding, unless the condition holds.
void require(bool condition, std::string_view what);
/// Lets a target go on after a refusal, which is checked like any other.
void allowRefusal(const std::function<void()>& action);

/// In a folder of this process's own.
std::filesystem::path scratchPath(const std::string& name);
std::filesystem::path scratchFile(std::string_view content, const std::string& name = "input");

/// An input of several parts has marks between them, not lengths, so that a mutation may resize any part.
std::string joined(const std::vector<std::string>& parts);
std::vector<std::string_view> partsOf(std::string_view input);

inline std::string stringOf(const Bytes& bytes) {
    return std::string(textOf(bytes));
}

/// A vehicle with a sensor of each kind, and a message on each of its topics.
const Vehicle& sampleVehicle();
const std::vector<RawMessage>& sampleMessages();

}  // namespace cairn::fuzz
