#pragma once

#include "engine/io/cloud/input_file.hpp"

namespace cairn::cloud {

/// The layout of a LAS point record.
struct LasFormat {
    static constexpr unsigned kNewest = 10;

    unsigned number = 0;
    std::size_t recordLength = 0;

    bool extended() const { return number >= 6; }
    bool hasNir() const { return number == 8 || number == 10; }
    /// 0 in a format without colour.
    std::size_t colourOffset() const {
        return std::array<std::size_t, 11>{0, 0, 20, 28, 0, 28, 0, 30, 30, 0, 30}[number];
    }
    std::size_t shortestRecord() const {
        return std::array<std::size_t, 11>{20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67}[number];
    }
    std::size_t extraBytes() const { return recordLength - shortestRecord(); }
};

/// The fields of a record that Cairn uses, and those that their decompression rests on.
struct LasRecord {
    std::uint32_t x = 0;  // the bits of signed integers
    std::uint32_t y = 0;
    std::uint32_t z = 0;
    std::uint32_t intensity = 0;
    std::uint32_t returnNumber = 0;
    std::uint32_t returns = 0;
    std::uint32_t classByte = 0;  // before format 6, with three flags above the class
    std::uint32_t flags = 0;      // from format 6: four class flags, scan direction, edge
    std::array<std::uint16_t, 3> colour{};
    std::uint16_t nir = 0;

    static LasRecord unpack(const char* bytes, const LasFormat& format) {
        const auto byte = [&](std::size_t at) -> std::uint32_t { return load<std::uint8_t>(bytes + at); };
        const bool extended = format.extended();
        LasRecord record{.x = load<std::uint32_t>(bytes),
                         .y = load<std::uint32_t>(bytes + 4),
                         .z = load<std::uint32_t>(bytes + 8),
                         .intensity = load<std::uint16_t>(bytes + 12),
                         .returnNumber = byte(14) & (extended ? 15U : 7U),
                         .returns = extended ? byte(14) >> 4U : byte(14) >> 3U & 7U,
                         .classByte = byte(extended ? 16 : 15),
                         .flags = extended ? (byte(15) & 15U) | (byte(15) >> 6U << 4U) : 0};
        if (format.colourOffset() != 0) std::memcpy(record.colour.data(), bytes + format.colourOffset(), 6);
        if (format.hasNir()) record.nir = load<std::uint16_t>(bytes + 36);
        return record;
    }
};

}  // namespace cairn::cloud
