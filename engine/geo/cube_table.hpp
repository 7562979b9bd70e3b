#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "engine/geo/pose.hpp"

namespace cairn {

/// Numbers the occupied cubes of a lattice in the order in which they are met. Open addressing, so no cube allocates.
class CubeTable {
public:
    static constexpr std::uint32_t kAbsent = 0xFFFFFFFF;
    static constexpr float kReach = 1e6F;  // in cubes from the origin

    /// `most` bounds the number of cubes.
    explicit CubeTable(std::size_t most)
        : slots_(std::bit_ceil(2 * most + 2)), shift_(64 - std::countr_zero(slots_.size())) {}

    static bool reaches(const Eigen::Vector3f& inCubes) { return (inCubes.array().abs() < kReach).all(); }
    static Eigen::Vector3i cubeOf(const Eigen::Vector3f& inCubes) {
        const Eigen::Array3i towardsZero = inCubes.cast<int>();
        return towardsZero - (inCubes.array() < towardsZero.cast<float>()).cast<int>();
    }

    std::uint32_t find(const Eigen::Vector3i& cube) const { return slots_[slotOf(keyOf(cube))].number; }

    std::uint32_t insert(const Eigen::Vector3i& cube) {
        Slot& slot = slots_[slotOf(keyOf(cube))];
        if (slot.number == kAbsent) slot = {keyOf(cube), count_++};
        return slot.number;
    }

private:
    struct Slot {
        std::uint64_t key = 0;
        std::uint32_t number = kAbsent;
    };

    static std::uint64_t keyOf(const Eigen::Vector3i& cube) {
        const auto bits = [&](int axis) { return static_cast<std::uint64_t>(cube[axis]) & 0x1FFFFFU; };
        return bits(0) << 42U | bits(1) << 21U | bits(2);
    }

    std::size_t slotOf(std::uint64_t key) const {
        std::size_t at = key * 0x9e3779b97f4a7c15U >> shift_;
        while (slots_[at].number != kAbsent && slots_[at].key != key) at = (at + 1) & (slots_.size() - 1);
        return at;
    }

    std::vector<Slot> slots_;
    int shift_;
    std::uint32_t count_ = 0;
};

}  // namespace cairn
