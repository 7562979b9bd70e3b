#pragma once

#include <string>

// Web addresses. One may hold a key anywhere, so only its host is ever shown or stored.
namespace cairn::fetch {

bool isWebAddress(const std::string& text);
/// With its port, and without any user or password.
std::string hostOf(const std::string& address);
/// Without the query, in lower case.
std::string pathOf(const std::string& address);

/// Names match in any letter case. Empty when the query lacks it.
std::string parameterOf(const std::string& address, const std::string& name);
/// Replaces the parameter, or adds it.
std::string withParameter(const std::string& address, const std::string& name, const std::string& value);
std::string withoutParameter(const std::string& address, const std::string& name);
/// Adds it only if the address has none.
std::string withDefault(const std::string& address, const std::string& name, const std::string& value);

/// Puts `value` for each {name}, in any letter case.
std::string filledIn(std::string pattern, const std::string& name, const std::string& value);
/// Where a link in the document at `base` leads.
std::string resolved(const std::string& base, const std::string& link);
/// A server's words, without whatever part of the address could be a key.
std::string withoutKeys(std::string text, const std::string& address);

}  // namespace cairn::fetch
