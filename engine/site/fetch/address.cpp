#include "engine/site/fetch/address.hpp"

#include <algorithm>
#include <filesystem>
#include <sstream>
#include <utility>

#include "engine/io/text.hpp"

namespace cairn::fetch {
namespace {

std::vector<std::string> queryOf(const std::string& address) {
    const std::size_t mark = address.find('?');
    std::vector<std::string> pairs;
    std::istringstream query(mark == std::string::npos ? "" : address.substr(mark + 1));
    for (std::string pair; std::getline(query, pair, '&');)
        if (!pair.empty()) pairs.push_back(pair);
    return pairs;
}

bool isNamed(const std::string& pair, const std::string& name) {
    return lowerCase(pair.substr(0, pair.find('='))) == lowerCase(name);
}

std::string decoded(const std::string& text) {
    std::string plain;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto isDigit = [&](std::size_t at) { return std::isxdigit(static_cast<unsigned char>(text[at])) != 0; };
        const bool escape = text[i] == '%' && i + 2 < text.size() && isDigit(i + 1) && isDigit(i + 2);
        plain += escape ? static_cast<char>(std::stoi(text.substr(i + 1, 2), nullptr, 16)) : text[i];
        if (escape) i += 2;
    }
    return plain;
}

std::size_t endOfHost(const std::string& address) {
    return std::min(address.size(), address.find_first_of("/?", address.find("//") + 2));
}

}  // namespace

bool isWebAddress(const std::string& text) {
    const std::string start = lowerCase(text.substr(0, 8));
    return start.starts_with("http://") || start == "https://";
}

std::string hostOf(const std::string& address) {
    const std::string front = address.substr(0, endOfHost(address));
    return front.substr(front.find_last_of("/@") + 1);
}

std::string pathOf(const std::string& address) {
    return lowerCase(address.substr(0, address.find('?')));
}

std::string parameterOf(const std::string& address, const std::string& name) {
    for (const std::string& pair : queryOf(address))
        if (isNamed(pair, name) && pair.size() > name.size()) return decoded(pair.substr(name.size() + 1));
    return {};
}

std::string withoutParameter(const std::string& address, const std::string& name) {
    std::string result = address.substr(0, address.find('?'));
    char separator = '?';
    for (const std::string& pair : queryOf(address))
        if (!isNamed(pair, name)) result += std::exchange(separator, '&') + pair;
    return result;
}

std::string withParameter(const std::string& address, const std::string& name, const std::string& value) {
    const std::string rest = withoutParameter(address, name);
    std::string result = rest + (rest.find('?') == std::string::npos ? '?' : '&') + name + '=';
    for (const char letter : value) result += letter == ' ' ? "%20" : letter == '+' ? "%2B" : std::string(1, letter);
    return result;
}

std::string withDefault(const std::string& address, const std::string& name, const std::string& value) {
    return parameterOf(address, name).empty() ? withParameter(address, name, value) : address;
}

std::string filledIn(std::string pattern, const std::string& name, const std::string& value) {
    const std::string hole = '{' + lowerCase(name) + '}';
    for (std::size_t at = 0; (at = lowerCase(pattern).find(hole, at)) != std::string::npos; at += value.size())
        pattern.replace(at, hole.size(), value);
    return pattern;
}

std::string resolved(const std::string& base, const std::string& link) {
    if (link.starts_with("s3://"))
        return "https://" + hostOf(link) + ".s3.amazonaws.com" + link.substr(endOfHost(link));
    if (link.substr(0, link.find('?')).find("://") != std::string::npos) return link;
    const std::string document = base.substr(0, base.find('?'));
    if (link.starts_with('?')) return document + link;
    const std::size_t query = std::min(link.size(), link.find('?'));
    const std::filesystem::path own = document.substr(endOfHost(document));
    const std::filesystem::path path = ("/" / own).parent_path() / link.substr(0, query);
    return document.substr(0, endOfHost(document)) + path.lexically_normal().string() + link.substr(query);
}

std::string withoutKeys(std::string text, const std::string& address) {
    constexpr std::size_t kShortestKey = 6;
    const auto hide = [&](const std::string& secret) {
        if (secret.size() < kShortestKey) return;
        for (std::size_t at = 0; (at = text.find(secret, at)) != std::string::npos;)
            text.replace(at, secret.size(), "***");
    };
    for (const std::string& pair : queryOf(address)) {
        hide(pair.substr(pair.find('=') + 1));
        hide(decoded(pair.substr(pair.find('=') + 1)));
    }
    std::string front = address.substr(0, address.find('?'));
    std::ranges::replace_if(
        front, [](char letter) { return letter == ':' || letter == '@'; }, '/');
    std::istringstream parts(front);
    for (std::string part; std::getline(parts, part, '/');)
        if (!hostOf(address).starts_with(part)) hide(part);
    return text;
}

}  // namespace cairn::fetch
