#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/geo/time.hpp"

// Text as people save it. UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and Windows-1252 all come out as
// UTF-8; lines may end in LF, CRLF or CR. Nothing here depends on the locale.
namespace cairn {

/// The whole of a small file, with LF line ends.
std::string readText(const std::filesystem::path& path);

/// Streams a file of any size. A binary file, or a line of over 16 MB, is an Error.
class LineReader {
public:
    explicit LineReader(const std::filesystem::path& path);
    LineReader(LineReader&&) noexcept;
    LineReader& operator=(LineReader&&) noexcept;
    ~LineReader();

    /// Without its line end; it lasts until the next call.
    std::optional<std::string_view> next();
    /// Of the line last returned, from 1.
    std::size_t lineNumber() const;
    double fractionRead() const;

private:
    struct State;
    std::unique_ptr<State> state_;
};

/// Without the spaces, no-break ones included, at its ends.
std::string_view trimmed(std::string_view text);
std::string lowerCase(std::string_view text);

/// The whole text as a number, with a decimal point; "nan" and "inf" count as numbers.
std::optional<double> parseNumber(std::string_view text);
/// A decimal count of `unit`s (kSecond, kMillisecond...), exact to the nanosecond.
std::optional<Time> parseTimeCount(std::string_view text, Time unit);
/// ISO 8601, with a T or a space before the time; UTC unless it names an offset.
std::optional<Time> parseIsoTime(std::string_view text);
/// Such as 2025-06-15T15:06:40.050Z.
std::string formatIsoTime(Time time);
/// Seconds, with as many decimals as lose nothing.
std::string formatSeconds(Time time);

/// The candidate that a mistyped word most likely means, if any is close.
std::optional<std::string> closestWord(std::string_view word, const std::vector<std::string>& candidates);
/// "a, b, c", or "none"; a long list is cut short.
std::string listed(const std::vector<std::string>& words);
/// Text from a file, made fit for a one-line message: short, and with no control characters.
std::string printable(std::string_view text);

}  // namespace cairn
