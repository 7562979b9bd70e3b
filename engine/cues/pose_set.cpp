#include "engine/cues/pose_set.hpp"

#include "engine/base/parallel.hpp"

namespace cairn {

void PoseSet::resize(std::size_t count) {
    for (std::vector<float>* values : {&x, &y, &cosYaw, &sinYaw}) values->resize(count);
}

void PoseSet::add(const Pose2& pose) {
    x.push_back(static_cast<float>(pose.x - origin.x()));
    y.push_back(static_cast<float>(pose.y - origin.y()));
    cosYaw.push_back(std::cos(static_cast<float>(pose.yaw)));
    sinYaw.push_back(std::sin(static_cast<float>(pose.yaw)));
}

PoseBatch PoseSet::batch(std::size_t begin, std::size_t end) const {
    const auto part = [&](const std::vector<float>& values) { return std::span(values).subspan(begin, end - begin); };
    PoseBatch poses{origin, {}, part(x), part(y), part(cosYaw), part(sinYaw)};
    if (begin == end) return poses;
    const Eigen::Map<const Eigen::ArrayXf> east(&x[begin], static_cast<Eigen::Index>(end - begin));
    const Eigen::Map<const Eigen::ArrayXf> north(&y[begin], east.size());
    poses.bounds = {origin.x() + east.minCoeff(), origin.y() + north.minCoeff(), origin.x() + east.maxCoeff(),
                    origin.y() + north.maxCoeff()};
    return poses;
}

std::vector<float> scoreInParallel(const Likelihood& likelihood, const PoseSet& poses) {
    // Each block reads its own window of the map, which must stay cheap beside the scoring.
    const std::size_t blockSize = poses.size() > 16384 ? 4096 : 768;
    std::vector<float> logRatio(poses.size());
    forEachBlock(poses.size(), blockSize, [&](std::size_t begin, std::size_t end) {
        const std::span<float> part = std::span(logRatio).subspan(begin, end - begin);
        likelihood.score(poses.batch(begin, end), part);
    });
    return logRatio;
}

}  // namespace cairn
