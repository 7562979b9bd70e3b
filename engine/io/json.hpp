#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <utility>

// JSON that comes from a file or from the link. Every refusal is one of nlohmann's exceptions.
namespace cairn {

[[noreturn]] void refuseJson(const std::string& cause);

/// The library copies and prints by recursion, so deep nesting would overflow the stack.
void requireShallowJson(std::string_view text);

template <typename Json = nlohmann::json>
Json parseJson(std::string_view text) {
    requireShallowJson(text);
    return Json::parse(text);
}

/// The library's own conversion wraps round, and is undefined for a large real.
template <std::integral Whole, typename Json>
Whole wholeNumber(const Json& json) {
    const auto checked = [](auto value) {
        if (!std::in_range<Whole>(value)) refuseJson("a number is out of range");
        return static_cast<Whole>(value);
    };
    if (json.is_number_unsigned()) return checked(json.template get<std::uint64_t>());
    if (json.is_number_integer()) return checked(json.template get<std::int64_t>());
    const auto real = json.template get<double>();
    if (std::abs(real) > 9e18 || real != std::floor(real)) refuseJson("a number is not whole, or is out of range");
    return checked(static_cast<std::int64_t>(real));
}

/// What an exception says, without its code, and fit for a one-line message.
std::string complaintOf(const nlohmann::json::exception& fault);

}  // namespace cairn
