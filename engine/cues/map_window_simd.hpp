// Included once for each of Highway's targets, hence the toggle in place of #pragma once.
#if defined(CAIRN_MAP_WINDOW_SIMD) == defined(HWY_TARGET_TOGGLE)
#ifdef CAIRN_MAP_WINDOW_SIMD
#undef CAIRN_MAP_WINDOW_SIMD
#else
#define CAIRN_MAP_WINDOW_SIMD
#endif

#include <hwy/highway.h>

#include "engine/cues/cue.hpp"
#include "engine/cues/map_window.hpp"

HWY_BEFORE_NAMESPACE();
namespace cairn::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::ScalableTag<float>;
using Floats = hn::Vec<FloatTag>;

HWY_INLINE Floats all(float value) {
    return hn::Set(FloatTag(), value);
}

/// A vector from `first` on; lanes past the end repeat the last value.
HWY_INLINE Floats loadFrom(std::span<const float> values, std::size_t first) {
    const FloatTag d;
    if (first + hn::Lanes(d) <= values.size()) return hn::LoadU(d, values.data() + first);
    HWY_ALIGN float padded[hn::MaxLanes(d)];
    for (std::size_t i = 0; i < hn::Lanes(d); ++i) padded[i] = values[std::min(first + i, values.size() - 1)];
    return hn::Load(d, padded);
}

/// Stores the lanes that fit.
HWY_INLINE void storeTo(Floats lanes, std::span<float> values, std::size_t first) {
    const FloatTag d;
    if (first + hn::Lanes(d) <= values.size()) return hn::StoreU(lanes, d, values.data() + first);
    HWY_ALIGN float padded[hn::MaxLanes(d)];
    hn::Store(lanes, d, padded);
    std::copy_n(padded, values.size() - first, values.data() + first);
}

/// A vector of poses, in a window's columns and rows.
struct PoseLanes {
    Floats column;
    Floats row;
    Floats cosine;  // times the cells in a metre
    Floats sine;
};

HWY_INLINE PoseLanes loadPoses(const MapWindow& map, const PoseBatch& poses, std::size_t first) {
    const Floats scale = all(map.cellsPerMetre);
    return {hn::MulAdd(loadFrom(poses.x, first), scale, all(map.columnAtOrigin)),
            hn::NegMulAdd(loadFrom(poses.y, first), scale, all(map.rowAtOrigin)),
            hn::Mul(loadFrom(poses.cosYaw, first), scale), hn::Mul(loadFrom(poses.sinYaw, first), scale)};
}

/// The map at a point fixed to each pose: bilinear, and NaN outside and beside gaps. The window is at least 2 x 2.
HWY_INLINE Floats sampleMap(const MapWindow& map, const PoseLanes& poses, float ahead, float left) {
    const FloatTag d;
    const hn::RebindToSigned<FloatTag> di;
    const Floats column = hn::NegMulAdd(poses.sine, all(left), hn::MulAdd(poses.cosine, all(ahead), poses.column));
    const Floats row = hn::NegMulAdd(poses.cosine, all(left), hn::NegMulAdd(poses.sine, all(ahead), poses.row));
    const auto inside =
        hn::And(hn::And(hn::Ge(column, hn::Zero(d)), hn::Lt(column, all(static_cast<float>(map.columns - 1)))),
                hn::And(hn::Ge(row, hn::Zero(d)), hn::Lt(row, all(static_cast<float>(map.rows - 1)))));
    const auto wholeColumn = hn::ConvertTo(di, hn::IfThenElseZero(inside, column));
    const auto wholeRow = hn::ConvertTo(di, hn::IfThenElseZero(inside, row));
    const auto index = hn::Add(hn::Mul(wholeRow, hn::Set(di, map.columns)), wholeColumn);

    const Floats across = hn::Sub(column, hn::ConvertTo(d, wholeColumn));
    const Floats upperLeft = hn::GatherIndex(d, map.values, index);
    const Floats lowerLeft = hn::GatherIndex(d, map.values + map.columns, index);
    const Floats upper = hn::MulAdd(across, hn::Sub(hn::GatherIndex(d, map.values + 1, index), upperLeft), upperLeft);
    const Floats lower =
        hn::MulAdd(across, hn::Sub(hn::GatherIndex(d, map.values + map.columns + 1, index), lowerLeft), lowerLeft);
    const Floats value = hn::MulAdd(hn::Sub(row, hn::ConvertTo(d, wholeRow)), hn::Sub(lower, upper), upper);
    return hn::IfThenElse(inside, value, hn::NaN(d));
}

}  // namespace cairn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
