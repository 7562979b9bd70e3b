#include "engine/integrity/map_offset.hpp"

#include <algorithm>

namespace cairn {
namespace {

constexpr double kLearningMetres = 150.0;
constexpr double kLongestDrag = 150.0;  // metres of travel before it is found out
constexpr double kFirstMetres = 30.0;
constexpr double kWarpSigma = 1.2;  // an unregistered map is not equally displaced everywhere

}  // namespace

void MapOffset::learn(const Vec2& gnssLessTerrain, double travelled) {
    if (sums_.empty()) sums_.push_back({travelled});
    const Sum last = sums_.back();
    const double metres = std::min(travelled - last.travelled, 10.0);
    if (metres < 1.0 || last.metres >= kLearningMetres) return;
    sums_.push_back({travelled, last.metres + metres, last.offsetMetres + metres * gnssLessTerrain});
}

void MapOffset::undoDrag(double travelled) {
    std::erase_if(sums_, [&](const Sum& sum) { return sum.travelled > travelled - kLongestDrag; });
}

Vec2 MapOffset::mean() const {
    // The travel that the prior is worth: much for a map that has been registered.
    const double priorMetres = priorSigma_ < kWarpSigma ? 500.0 : 10.0;
    return sums_.empty() ? Vec2::Zero() : Vec2(sums_.back().offsetMetres / (sums_.back().metres + priorMetres));
}

PoseGaussian MapOffset::inGnssFrame(PoseGaussian terrain) const {
    terrain.pose.x += mean().x();
    terrain.pose.y += mean().y();
    const double shrunk =
        priorSigma_ * std::sqrt(kFirstMetres / (kFirstMetres + (sums_.empty() ? 0.0 : sums_.back().metres)));
    return terrain.widened(std::max(shrunk, std::min(priorSigma_, kWarpSigma)));
}

}  // namespace cairn
