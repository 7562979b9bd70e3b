// NDT and ICP against PCL's NDT and GICP on real lidar, with the same thinned points and one thread. `ratio` is the
// peer's CPU time over ours; errors are means, in metres and degrees. The data lies in ../shared or $CAIRN_SHARED.
#include <benchmark/benchmark.h>
#include <pcl/registration/gicp.h>
#include <pcl/registration/ndt.h>
#include <unistd.h>

#include <ctime>

#include "engine/base/parallel.hpp"
#include "engine/base/random.hpp"
#include "engine/cues/cloud/icp.hpp"
#include "engine/cues/cloud/ndt.hpp"
#include "engine/cues/cloud/voxel_matcher.hpp"
#include "engine/site/build.hpp"
#include "engine/site/cloud/voxel_prior.hpp"
#include "tests/support/scan_pairs.hpp"

namespace {

using namespace cairn;
namespace fs = std::filesystem;
using Cloud = std::vector<Eigen::Vector3f>;
using PeerCloud = pcl::PointCloud<pcl::PointXYZ>;
using Peer = pcl::Registration<pcl::PointXYZ, pcl::PointXYZ>;

enum class Method { Ndt, Icp };

fs::path sharedFolder() {
    const char* given = std::getenv("CAIRN_SHARED");
    return given != nullptr ? given : "../shared";
}

PeerCloud::Ptr forPeer(const Cloud& points) {
    const auto cloud = std::make_shared<PeerCloud>();
    for (const Eigen::Vector3f& point : points) cloud->push_back({point.x(), point.y(), point.z()});
    return cloud;
}

std::unique_ptr<Peer> makePeer(Method method, const PeerCloud::Ptr& target, float ndtSide) {
    if (method == Method::Ndt) {
        auto ndt = std::make_unique<pcl::NormalDistributionsTransform<pcl::PointXYZ, pcl::PointXYZ>>();
        ndt->setResolution(ndtSide);
        ndt->setStepSize(0.2);
        ndt->setTransformationEpsilon(1e-5);  // square metres
        ndt->setMaximumIterations(64);
        ndt->setInputTarget(target);
        return ndt;
    }
    auto gicp = std::make_unique<pcl::GeneralizedIterativeClosestPoint<pcl::PointXYZ, pcl::PointXYZ>>();
    gicp->setCorrespondenceRandomness(10);
    gicp->setMaxCorrespondenceDistance(1.0);
    gicp->setMaximumIterations(64);
    gicp->setInputTarget(target);
    return gicp;
}

Pose3 alignByPeer(Peer& peer, const PeerCloud::Ptr& source, const Pose3& guess) {
    PeerCloud aligned;
    peer.setInputSource(source);
    peer.align(aligned, guess.matrix().cast<float>());
    return Pose3(peer.getFinalTransformation().cast<double>());
}

/// Sums the time and the error of one side.
struct Tally {
    double milliseconds = 0.0;
    Vec2 error = Vec2::Zero();
    double calls = 0.0;

    void add(const Pose3& truth, const std::function<Pose3()>& align) {
        const std::clock_t start = std::clock();
        const Pose3 found = align();
        milliseconds += 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
        error += test::poseError(found, truth);
        ++calls;
    }
};

void report(benchmark::State& state, const Tally& ours, const Tally& peer, double allowedMetres) {
    for (const auto& [name, tally] : {std::pair<std::string, Tally>("ours", ours), {"peer", peer}}) {
        state.counters[name + "_ms"] = tally.milliseconds / tally.calls;
        state.counters[name + "_m"] = tally.error[0] / tally.calls;
        state.counters[name + "_deg"] = tally.error[1] / tally.calls;
    }
    state.counters["ratio"] = peer.milliseconds / ours.milliseconds;
    if (!(ours.error[0] < allowedMetres * ours.calls && ours.error[1] < 0.5 * ours.calls))
        state.SkipWithError("ours misses the reference");
    if (!(peer.error[0] < 0.3 * peer.calls && peer.error[1] < 1.5 * peer.calls))
        state.SkipWithError("the peer found another answer");
}

/// From no guess; each side prepares its target within the time.
void scanPair(benchmark::State& state, Method method, std::size_t number) {
    if (!fs::exists(sharedFolder() / "data")) return state.SkipWithError("real data is missing; set CAIRN_SHARED");
    const auto oneThread = limitThreads(1);
    const auto pair = test::ScanPair::read(sharedFolder(), number);
    const Cloud source = thinned(pair.source, 0.25F);
    const Cloud target = thinned(pair.target, 0.25F);
    const PeerCloud::Ptr peerSource = forPeer(source);
    const PeerCloud::Ptr peerTarget = forPeer(target);
    const Pose3 guess = Pose3::Identity();
    Tally ours;
    Tally peer;
    for ([[maybe_unused]] auto iteration : state) {
        ours.add(pair.T_target_source, [&] {
            return (method == Method::Ndt ? Ndt(target).align(source, guess) : Icp(target).align(source, guess))
                .T_target_source;
        });
        peer.add(pair.T_target_source, [&] {
            return alignByPeer(*makePeer(method, peerTarget, number == 2 ? 2.0F : 1.0F), peerSource, guess);
        });
    }
    report(state, ours, peer, 0.05);
}

/// A site made from a quarter of a town's aerial lidar, and scans of 1,000 of its other points, 0.5 m and a degree off.
/// Each side has prepared its target beforehand, as when tracking. Our ICP here is the cloud cue's VoxelMatcher.
void scanAgainstSite(benchmark::State& state, Method method) {
    if (!fs::exists(sharedFolder() / "data")) return state.SkipWithError("real data is missing; set CAIRN_SHARED");
    const auto oneThread = limitThreads(1);
    const fs::path files = sharedFolder() / "data/map_formats";
    const fs::path folder = fs::temp_directory_path() / ("cairn-registration-bench-" + std::to_string(::getpid()));
    const Site site =
        buildSite({.sources = {{files / "town_binary.ply", SourceRole::Cloud, "EPSG:2154"}}, .output = folder});
    const VoxelPrior prior = VoxelPrior::read(site, site.bounds());
    const std::vector<CloudPoint> survey = readCloud(files / "town_las14.laz");
    Cloud target;
    for (const Voxel& voxel : prior.voxels) target.push_back(voxel.position);
    const Ndt ndt(target, 2.0F, 1);
    VoxelMatcher matcher(site);
    const std::unique_ptr<Peer> rival = makePeer(method, forPeer(target), 2.0F);

    Random random(1);
    const auto tryOnce = [&](Tally& ours, Tally& peer) {
        Cloud scan(1000);
        for (Eigen::Vector3f& point : scan)
            point = (survey[random.bits() % (survey.size() / 4) * 4 + 2].position - prior.origin).cast<float>();
        const double bearing = random.uniform(-kPi, kPi);
        const Pose3 guess =
            poseFromXyzRpy(0.5 * Vec3(std::cos(bearing), std::sin(bearing), 0.0), {0.0, 0.0, radians(1.0)});
        ours.add(Pose3::Identity(), [&] {
            if (method == Method::Ndt) return ndt.align(scan, guess).T_target_source;
            const VoxelMatch match =
                matcher.refine(scan, Pose2{prior.origin.x(), prior.origin.y(), 0.0} * planar(guess)).value();
            return poseFromXyzRpy(Vec3(match.T_map_body.x, match.T_map_body.y, match.height) - prior.origin,
                                  {match.tilt.x(), match.tilt.y(), match.T_map_body.yaw});
        });
        peer.add(Pose3::Identity(), [&] { return alignByPeer(*rival, forPeer(scan), guess); });
    };
    std::array<Tally, 4> tallies;
    tryOnce(tallies[2], tallies[3]);  // both sides build their indices on first use
    for ([[maybe_unused]] auto iteration : state) tryOnce(tallies[0], tallies[1]);
    report(state, tallies[0], tallies[1], 0.2);  // the site has a point every 0.4 m
    fs::remove_all(folder);
}

BENCHMARK_CAPTURE(scanPair, ndtKoide, Method::Ndt, 0)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanPair, ndtCar, Method::Ndt, 2)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanAgainstSite, ndt, Method::Ndt)->Iterations(20)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanPair, icpKoide, Method::Icp, 0)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanPair, icpCar, Method::Icp, 2)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanAgainstSite, icp, Method::Icp)->Iterations(20)->Unit(benchmark::kMillisecond);

}  // namespace
