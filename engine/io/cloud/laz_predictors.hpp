#pragma once

#include "engine/io/cloud/las_record.hpp"
#include "engine/io/cloud/laz_arithmetic.hpp"

// The codings that the interleaved and the layered point formats share.
namespace cairn::laz {

class MedianOfFive {
public:
    U32 prediction() const { return static_cast<U32>(sorted_[2]); }

    void feed(U32 step) {
        const auto value = static_cast<std::int32_t>(step);
        const std::int32_t middle = sorted_[2];
        std::size_t at = high_ ? 4 : 0;
        if (high_)
            for (; at > 0 && sorted_[at - 1] > value; --at) sorted_[at] = sorted_[at - 1];
        else
            for (; at < 4 && sorted_[at + 1] < value; ++at) sorted_[at] = sorted_[at + 1];
        sorted_[at] = value;
        high_ = high_ ? value < middle : value <= middle;
    }

private:
    std::array<std::int32_t, 5> sorted_{};
    bool high_ = true;
};

class Coordinates {
public:
    explicit Coordinates(U32 height) { heights_.fill(height); }

    void readXy(Stream& stream, U32 median, cloud::LasRecord& point) {
        const U32 single = point.returns == 1 ? 1 : 0;
        const U32 east = x_.read(stream, xMedians_[median].prediction(), single);
        const U32 north = y_.read(stream, yMedians_[median].prediction(), single + even(x_.magnitude(), 20));
        xMedians_[median].feed(east);
        yMedians_[median].feed(north);
        point.x += east;
        point.y += north;
    }

    void readZ(Stream& stream, cloud::LasRecord& point) {
        const U32 apart = std::max(point.returns, point.returnNumber) - std::min(point.returns, point.returnNumber);
        U32& height = heights_[std::min(apart, 7U)];
        const U32 context = (point.returns == 1 ? 1 : 0) + even((x_.magnitude() + y_.magnitude()) / 2, 18);
        point.z = height = z_.read(stream, height, context);
    }

private:
    static U32 even(U32 value, U32 most) { return std::min(value, most) & ~1U; }

    Integers<32, 2> x_;
    Integers<32, 22> y_;
    Integers<32, 20> z_;
    std::array<MedianOfFive, 16> xMedians_;
    std::array<MedianOfFive, 16> yMedians_;
    std::array<U32, 8> heights_{};
};

class Colours {
public:
    /// Replaces the reference colour with the next.
    void read(Stream& stream, std::array<std::uint16_t, 3>& colour) {
        const U32 mask = mask_.read(stream);
        std::array<int, 6> bytes{};  // low and high of red, green and blue, in the order of the mask's bits
        for (U32 i = 0; i < 6; ++i) bytes[i] = colour[i / 2] >> (i % 2 * 8) & 255;

        const auto change = [&](U32 i, int expected) {
            if ((mask >> i & 1U) == 0) return 0;
            const int before = bytes[i];
            bytes[i] = (static_cast<int>(bytes_[i].read(stream)) + std::clamp(before + expected, 0, 255)) & 255;
            return bytes[i] - before;
        };
        const std::array red{change(0, 0), change(1, 0)};
        const bool grey = (mask & 64U) == 0;
        for (U32 half = 0; half < 2 && !grey; ++half) change(4 + half, (red[half] + change(2 + half, red[half])) / 2);
        for (U32 i = 0; i < 3; ++i)
            colour[i] = static_cast<std::uint16_t>(bytes[grey ? 0 : 2 * i] | bytes[grey ? 1 : 2 * i + 1] << 8);
    }

private:
    Symbols<128> mask_;
    std::array<Symbols<256>, 6> bytes_;
};

}  // namespace cairn::laz
