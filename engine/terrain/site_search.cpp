#include "engine/terrain/site_search.hpp"

#include <numeric>

#include "engine/base/parallel.hpp"
#include "engine/cues/pose_set.hpp"

namespace cairn {
namespace {

constexpr double kCoarseMetres = 20.0;  // any further back, the lattice's error in yaw has moved the trail too far
constexpr int kTileSteps = 64;
constexpr int kYawSteps = 36;
constexpr std::size_t kTilesPerStep = 4;
constexpr std::size_t kSurvivors = 192;
constexpr std::size_t kChildren = 8;
constexpr int kChancesToBeMapped = 3;
constexpr float kWorstReading = -3.0F;       // so that one changed spot does not rule a place out
constexpr float kWorstStaleReading = -0.3F;  // nor a map that is often out of date, while a steadier one has a say

bool isSteady(const CueReading& reading) {
    return reading.traits->misfitCost > 0.0F;
}

/// Poses of the present body, with the sum of their scores.
struct Beam {
    PoseSet poses;
    std::vector<float> scores;

    void add(const CueReading& reading, const Pose2& T_now_then, bool anySteady) {
        PoseSet then;
        then.origin = poses.origin;
        then.resize(poses.size());
        const auto count = static_cast<Eigen::Index>(poses.size());
        const auto lanes = [count](std::vector<float>& values) {
            return Eigen::Map<Eigen::ArrayXf>(values.data(), count);
        };
        const Eigen::Array4f step =
            Eigen::Array4d(T_now_then.x, T_now_then.y, std::cos(T_now_then.yaw), std::sin(T_now_then.yaw))
                .cast<float>();
        lanes(then.x) = lanes(poses.x) + lanes(poses.cosYaw) * step[0] - lanes(poses.sinYaw) * step[1];
        lanes(then.y) = lanes(poses.y) + lanes(poses.sinYaw) * step[0] + lanes(poses.cosYaw) * step[1];
        lanes(then.cosYaw) = lanes(poses.cosYaw) * step[2] - lanes(poses.sinYaw) * step[3];
        lanes(then.sinYaw) = lanes(poses.sinYaw) * step[2] + lanes(poses.cosYaw) * step[3];

        std::vector<float> logRatio(poses.size());
        reading.likelihood->screen(then.batch(), logRatio);
        scores.resize(poses.size());
        lanes(scores) +=
            reading.share * lanes(logRatio).max(isSteady(reading) || !anySteady ? kWorstReading : kWorstStaleReading);
    }

    /// A score of exactly nothing means that the map has had no data there.
    void dropUnmapped() {
        keepIf([](float score) { return score != 0.0F; });
    }

    void keepBest(std::size_t count) {
        if (count >= scores.size()) return;
        std::vector<float> ranked = scores;
        std::nth_element(ranked.begin(), ranked.begin() + static_cast<std::ptrdiff_t>(count), ranked.end(),
                         std::greater());
        keepIf([least = ranked[count]](float score) { return score > least; });
    }

    template <typename Predicate>
    void keepIf(const Predicate& keeps) {
        std::size_t kept = 0;
        for (std::size_t i = 0; i < scores.size(); ++i) {
            if (!keeps(scores[i])) continue;
            for (std::vector<float>* values : {&poses.x, &poses.y, &poses.cosYaw, &poses.sinYaw, &scores})
                (*values)[kept] = (*values)[i];
            ++kept;
        }
        poses.resize(kept);
        scores.resize(kept);
    }
};

Beam latticeOver(const Bounds& tile, double spacing) {
    Beam beam;
    PoseSet& poses = beam.poses;
    poses.origin = tile.centre();
    PoseSet headings;
    for (int turn = 0; turn < kYawSteps; ++turn) headings.add({0.0, 0.0, 2.0 * kPi * turn / kYawSteps});
    const Grid grid = Grid::covering(tile, spacing);
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            const Eigen::Vector2f place = (grid.centreOf(column, row) - poses.origin).cast<float>();
            poses.x.insert(poses.x.end(), kYawSteps, place.x());
            poses.y.insert(poses.y.end(), kYawSteps, place.y());
            poses.cosYaw.insert(poses.cosYaw.end(), headings.cosYaw.begin(), headings.cosYaw.end());
            poses.sinYaw.insert(poses.sinYaw.end(), headings.sinYaw.begin(), headings.sinYaw.end());
        }
    }
    return beam;
}

/// Each parent, and others scattered about it.
Beam childrenOf(const Beam& parents, double sigma, double yawSigma, Random& random) {
    Beam children;
    children.poses.origin = parents.poses.origin;
    const PoseBatch batch = parents.poses.batch();
    for (std::size_t i = 0; i < batch.size(); ++i) {
        const Pose2 parent = batch.pose(i);
        children.poses.add(parent);
        for (std::size_t child = 1; child < kChildren; ++child)
            children.poses.add({parent.x + random.normal(sigma), parent.y + random.normal(sigma),
                                parent.yaw + random.normal(yawSigma)});
    }
    return children;
}

}  // namespace

void SiteSearch::remember(const Readings& readings, const Odometer& odometer, int stride) {
    stride_ = stride;
    for (CueReading reading : readings) {
        reading.fix.reset();
        if (reading.likelihood) history_.push_front({std::move(reading), odometer.T_local_body, odometer.travelled});
    }
    std::erase_if(history_, [&](const Memory& memory) {
        return memory.travelled < odometer.travelled - memory.reading.traits->searchMetres;
    });
}

bool SiteSearch::ready() const {
    if (history_.empty()) return false;
    const Memory& oldest = history_.back();
    return history_.front().travelled - oldest.travelled >=
           std::min(stride_ * kCoarseMetres, oldest.reading.traits->searchMetres / 2.0);
}

void SiteSearch::begin(const Bounds& area, const Vec2& focus, double resolution) {
    spacing_ = std::max(2.0, resolution);
    tiles_.clear();
    if (area.empty()) return;
    const auto parts = [&](double length) {
        return std::max(1, static_cast<int>(std::ceil(length / (kTileSteps * spacing_))));
    };
    const int columns = parts(area.width());
    const int rows = parts(area.height());
    const auto corner = [&](int column, int row) {
        return Vec2(area.west + area.width() * column / columns, area.south + area.height() * row / rows);
    };
    for (int row = 0; row < rows; ++row)
        for (int column = 0; column < columns; ++column)
            tiles_.push_back({corner(column, row).x(), corner(column, row).y(), corner(column + 1, row + 1).x(),
                              corner(column + 1, row + 1).y()});
    std::ranges::stable_sort(tiles_, std::greater(),
                             [&](const Bounds& tile) { return (tile.centre() - focus).squaredNorm(); });
}

std::vector<SiteSearch::Candidate> SiteSearch::step(const Odometer& odometer) {
    const std::size_t count = std::min(kTilesPerStep, tiles_.size());
    const std::uint64_t seed = random_.bits();
    std::vector<std::vector<Candidate>> found(count);
    forEachBlock(count, 1, [&](std::size_t i, std::size_t) {
        found[i] = searchTile(tiles_[tiles_.size() - 1 - i], odometer, seed + i);
    });
    tiles_.resize(tiles_.size() - count);

    std::vector<Candidate> all;
    for (const std::vector<Candidate>& ofTile : found) all.insert(all.end(), ofTile.begin(), ofTile.end());
    return all;
}

std::vector<SiteSearch::Candidate> SiteSearch::searchTile(const Bounds& tile, const Odometer& odometer,
                                                          std::uint64_t seed) const {
    const Pose2 T_now_local = odometer.T_local_body.inverse();
    const bool anySteady = std::ranges::any_of(history_, isSteady, &Memory::reading);

    // The readings that tell most come first, and cut deepest.
    std::vector<const Memory*> recent;
    for (const Memory& memory : history_)
        if (memory.travelled >= odometer.travelled - stride_ * kCoarseMetres) recent.push_back(&memory);
    std::ranges::stable_sort(recent, {}, [](const Memory* memory) { return memory->reading.traits->searchKeeps; });

    Beam beam = latticeOver(tile, spacing_);
    int asked = 0;
    for (const Memory* memory : recent) {
        if (beam.poses.size() <= kSurvivors) break;
        beam.add(memory->reading, T_now_local * memory->T_local_body, anySteady);
        if (++asked == kChancesToBeMapped) beam.dropUnmapped();
        if (std::ranges::all_of(beam.scores, [](float score) { return score == 0.0F; })) continue;
        const double kept = std::pow(memory->reading.traits->searchKeeps, memory->reading.share);
        beam.keepBest(std::max(kSurvivors, static_cast<std::size_t>(kept * static_cast<double>(beam.scores.size()))));
    }
    if (beam.scores.empty()) return {};

    Random random(seed);
    for (const double fineness : {1.0, 0.6, 0.3}) {
        beam.keepBest(static_cast<std::size_t>(kSurvivors * fineness * fineness));
        if (beam.scores.empty()) return {};
        beam = childrenOf(beam, fineness * spacing_ / 2.0, fineness * radians(4.0), random);
        for (const Memory& memory : history_) beam.add(memory.reading, T_now_local * memory.T_local_body, anySteady);
    }

    std::vector<Candidate> candidates;
    const PoseBatch batch = beam.poses.batch();
    while (candidates.size() < 2 && !beam.scores.empty()) {
        const auto best = static_cast<std::size_t>(std::ranges::max_element(beam.scores) - beam.scores.begin());
        if (!(beam.scores[best] > 0.0F)) break;
        candidates.push_back({batch.pose(best) * T_now_local, beam.scores[best]});
        for (std::size_t i = 0; i < batch.size(); ++i)
            if (std::hypot(batch.x[i] - batch.x[best], batch.y[i] - batch.y[best]) < 4.0 * spacing_)
                beam.scores[i] = 0.0F;
    }
    return candidates;
}

}  // namespace cairn
