#include "engine/cues/appearance/appearance_scoring.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cues/appearance/appearance_scoring.cpp"
#include <hwy/foreach_target.h>

// After foreach_target.h, which includes this file again for each target.
#include "engine/cues/map_window_simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace cairn::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR
void scoreAppearanceLanes(const AppearanceReading& reading, const Raster& codes, const PoseBatch& poses,
                          std::span<float> logRatio) {
    scoreAppearanceScalar(reading, codes, poses, logRatio);
}
#else
using IntTag = hn::RebindToSigned<FloatTag>;
using Ints = hn::Vec<IntTag>;

/// A byte shuffle stands in for a gather. The upper bytes of each lane look up bin 0, and are shifted away.
template <int kPair>
HWY_INLINE Ints stepsOf(const AppearanceReading::Cell& cell, Ints code) {
    const auto table = hn::LoadDup128(hn::Repartition<std::int8_t, FloatTag>(), cell.steps[kPair].data());
    const Ints bin = hn::And(hn::ShiftRight<4 * kPair>(code), hn::Set(IntTag(), 15));
    return hn::ShiftRight<24>(hn::ShiftLeft<24>(hn::TableLookupBytes(hn::BitCast(IntTag(), table), bin)));
}

void scoreAppearanceLanes(const AppearanceReading& reading, const Raster& codes, const PoseBatch& poses,
                          std::span<float> logRatio) {
    const FloatTag d;
    const IntTag di;
    MapWindow map(codes, 0, poses.origin);
    map.columnAtOrigin += 0.5F;
    map.rowAtOrigin += 0.5F;
    const Floats lastColumn = all(static_cast<float>(map.columns - 1));
    const Floats lastRow = all(static_cast<float>(map.rows - 1));
    const float perStep = reading.temper / static_cast<float>(AppearanceReading::kStepsPerNat);
    const float perCell = reading.baseline / static_cast<float>(std::max<std::size_t>(reading.cells.size(), 1));
    for (std::size_t first = 0; first < poses.size(); first += hn::Lanes(d)) {
        const PoseLanes lanes = loadPoses(map, poses, first);
        Ints steps = hn::Zero(di);
        Ints covered = hn::Zero(di);
        for (const AppearanceReading::Cell& cell : reading.cells) {
            const Floats column =
                hn::NegMulAdd(lanes.sine, all(cell.left), hn::MulAdd(lanes.cosine, all(cell.ahead), lanes.column));
            const Floats row =
                hn::NegMulAdd(lanes.cosine, all(cell.left), hn::NegMulAdd(lanes.sine, all(cell.ahead), lanes.row));
            const Ints index =
                hn::Add(hn::Mul(hn::ConvertTo(di, hn::Clamp(row, hn::Zero(d), lastRow)), hn::Set(di, map.columns)),
                        hn::ConvertTo(di, hn::Clamp(column, hn::Zero(d), lastColumn)));
            const Floats value = hn::GatherIndex(d, map.values, index);
            const Ints code = hn::ConvertTo(di, hn::IfThenElseZero(hn::Gt(value, hn::Zero(d)), value));
            steps = hn::Add(steps, hn::Add(hn::Add(stepsOf<0>(cell, code), stepsOf<1>(cell, code)),
                                           hn::Add(stepsOf<2>(cell, code), stepsOf<3>(cell, code))));
            covered = hn::Add(covered, hn::Min(code, hn::Set(di, 1)));
        }
        storeTo(hn::NegMulAdd(hn::ConvertTo(d, covered), all(perCell), hn::Mul(hn::ConvertTo(d, steps), all(perStep))),
                logRatio, first);
    }
}
#endif

}  // namespace cairn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cairn {

HWY_EXPORT(scoreAppearanceLanes);

AppearanceReading::AppearanceReading(const AppearanceModel& model, const std::vector<SeenCell>& seen) {
    for (const SeenCell& cell : seen) cells.push_back({.ahead = cell.ahead, .left = cell.left});
    for (std::size_t pair = 0; pair < model.pairs.size(); ++pair) {
        const Histogram& histogram = model.pairs[pair];
        const Histogram::Table logRatios = histogram.logRatios();
        std::array<std::array<std::int8_t, kBins>, kBins> steps{};
        for (std::size_t bin = 0; bin < kBins; ++bin) {
            std::ranges::transform(logRatios[bin], steps[bin].begin(), [](double nats) {
                return static_cast<std::int8_t>(std::clamp(std::round(nats * kStepsPerNat), -127.0, 127.0));
            });
        }
        for (std::size_t i = 0; i < seen.size(); ++i)
            cells[i].steps[pair] = steps[histogram.sensorBins.binOf(seen[i][histogram.sensor])];
    }
}

void scoreAppearance(const AppearanceReading& reading, const Raster& codes, const PoseBatch& poses,
                     std::span<float> logRatio) {
    HWY_DYNAMIC_DISPATCH(scoreAppearanceLanes)(reading, codes, poses, logRatio);
}

void scoreAppearanceScalar(const AppearanceReading& reading, const Raster& codes, const PoseBatch& poses,
                           std::span<float> logRatio) {
    const MapWindow map(codes, 0, poses.origin);
    const float perStep = reading.temper / static_cast<float>(AppearanceReading::kStepsPerNat);
    const float perCell = reading.baseline / static_cast<float>(std::max<std::size_t>(reading.cells.size(), 1));
    const auto whole = [](float at, int count) {
        return static_cast<int>(std::clamp(at + 0.5F, 0.0F, static_cast<float>(count - 1)));
    };
    for (std::size_t pose = 0; pose < poses.size(); ++pose) {
        int steps = 0;
        int covered = 0;
        for (const AppearanceReading::Cell& cell : reading.cells) {
            const float x = poses.x[pose] + poses.cosYaw[pose] * cell.ahead - poses.sinYaw[pose] * cell.left;
            const float y = poses.y[pose] + poses.sinYaw[pose] * cell.ahead + poses.cosYaw[pose] * cell.left;
            const float value = codes.at(whole(map.columnAtOrigin + x * map.cellsPerMetre, map.columns),
                                         whole(map.rowAtOrigin - y * map.cellsPerMetre, map.rows));
            if (!(value > 0.0F)) continue;
            ++covered;
            for (std::size_t pair = 0; pair < cell.steps.size(); ++pair)
                steps += cell.steps[pair][static_cast<std::size_t>(value) >> (4 * pair) & 15U];
        }
        logRatio[pose] = static_cast<float>(steps) * perStep - static_cast<float>(covered) * perCell;
    }
}

}  // namespace cairn
#endif
