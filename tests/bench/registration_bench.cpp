// NDT and ICP against PCL's NDT and GICP on real lidar, with the same thinned points and one thread. Times are CPU
// time, and errors are means. The data lies in ../shared or $CAIRN_SHARED.
#include <benchmark/benchmark.h>
#include <pcl/registration/gicp.h>
#include <pcl/registration/ndt.h>
#include <unistd.h>

#include "engine/base/parallel.hpp"
#include "engine/base/random.hpp"
#include "engine/cues/cloud/voxel_matcher.hpp"
#include "engine/geo/voxel_thinner.hpp"
#include "engine/registration/icp.hpp"
#include "engine/registration/ndt.hpp"
#include "engine/site/build.hpp"
#include "engine/site/cloud/voxel_prior.hpp"
#include "tests/bench/table.hpp"
#include "tests/support/scan_pairs.hpp"

namespace {

using namespace cairn;
using bench::sharedFolder;
namespace fs = std::filesystem;
using Cloud = std::vector<Eigen::Vector3f>;
using PeerCloud = pcl::PointCloud<pcl::PointXYZ>;
using Peer = pcl::Registration<pcl::PointXYZ, pcl::PointXYZ>;

enum class Method { Ndt, Icp };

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
    double seconds = 0.0;
    Vec2 error = Vec2::Zero();
    double calls = 0.0;

    void add(const Pose3& truth, const std::function<Pose3()>& align) {
        Pose3 found;
        seconds += bench::secondsOf([&] { found = align(); });
        error += test::poseError(found, truth);
        ++calls;
    }

    std::string errorText() const {
        return fmt::format("{:.1f} mm, {:.3f}°", 1e3 * error[0] / calls, error[1] / calls);
    }
};

double reachOf(Method method) {
    return method == Method::Ndt ? 20.0 : 3.0;
}

bench::Row rowOf(Method method, const std::string& data) {
    return {(method == Method::Ndt ? "NDT, " : "ICP, ") + data, method == Method::Ndt ? "PCL's NDT" : "PCL's GICP",
            fmt::format("{}×, no more error", reachOf(method))};
}

void report(benchmark::State& state, const bench::Row& row, Method method, const Tally& ours, const Tally& peer,
            double allowedMetres) {
    const bench::Race times{ours.seconds / ours.calls, peer.seconds / peer.calls};
    row.report(state, fmt::format("{}; {} against {}", bench::speedUpText(times), ours.errorText(), peer.errorText()),
               times.speedUp() >= reachOf(method) && (ours.error.array() <= peer.error.array()).all(),
               ours.error[0] < allowedMetres * ours.calls && ours.error[1] < 0.5 * ours.calls &&
                   peer.error[0] < 0.3 * peer.calls && peer.error[1] < 1.5 * peer.calls);
}

/// From no guess; each side prepares its target within the time.
void alignBoth(Method method, const test::ScanPair& pair, float ndtSide, Tally& ours, Tally& peer) {
    const Cloud source = thinned(pair.source, 0.25F);
    const Cloud target = thinned(pair.target, 0.25F);
    const PeerCloud::Ptr peerSource = forPeer(source);
    const PeerCloud::Ptr peerTarget = forPeer(target);
    const Pose3 guess = Pose3::Identity();
    ours.add(pair.T_target_source, [&] {
        return (method == Method::Ndt ? Ndt(target).align(source, guess) : Icp(target).align(source, guess))
            .T_target_source;
    });
    peer.add(pair.T_target_source,
             [&] { return alignByPeer(*makePeer(method, peerTarget, ndtSide), peerSource, guess); });
}

float peerSideFor(std::size_t pairNumber) {
    return pairNumber == 2 ? 2.0F : 1.0F;
}

void scanPair(benchmark::State& state, Method method, std::size_t number) {
    const bench::Row row = rowOf(method, number == 2 ? "car pair" : "first pair");
    if (row.lacksData(state)) return;
    const auto oneThread = limitThreads(1);
    const auto pair = test::ScanPair::read(sharedFolder(), number);
    Tally ours;
    Tally peer;
    for ([[maybe_unused]] auto iteration : state) alignBoth(method, pair, peerSideFor(number), ours, peer);
    report(state, row, method, ours, peer, 0.05);
}

/// The pairs' references were themselves made by registration. Here the truth is exact: each of their four scans in
/// turn is dealt into two halves, and one half is moved.
void scanHalves(benchmark::State& state, Method method) {
    const bench::Row row = rowOf(method, "halves of scans");
    if (row.lacksData(state)) return;
    const auto oneThread = limitThreads(1);
    Random random(7);
    Tally ours;
    Tally peer;
    for ([[maybe_unused]] auto iteration : state) {
        for (const std::size_t number : {0U, 2U}) {
            const auto pair = test::ScanPair::read(sharedFolder(), number);
            for (const Cloud& scan : {pair.source, pair.target})
                alignBoth(method, test::ScanPair::halvesOf(scan, random), peerSideFor(number), ours, peer);
        }
    }
    report(state, row, method, ours, peer, 0.05);
}

/// A site made from a quarter of a town's aerial lidar, and scans of 1,000 of its other points, 0.5 m and a degree off.
/// Each side has prepared its target beforehand, as when tracking. Our ICP here is the cloud cue's VoxelMatcher.
void scanAgainstSite(benchmark::State& state, Method method) {
    const bench::Row row = rowOf(method, "scan against site");
    if (row.lacksData(state)) return;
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
    report(state, row, method, tallies[0], tallies[1], 0.2);  // the site has a point every 0.4 m
    fs::remove_all(folder);
}

BENCHMARK_CAPTURE(scanPair, ndtKoide, Method::Ndt, 0)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanPair, ndtCar, Method::Ndt, 2)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanHalves, ndt, Method::Ndt)->Iterations(2)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanAgainstSite, ndt, Method::Ndt)->Iterations(100)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanPair, icpKoide, Method::Icp, 0)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanPair, icpCar, Method::Icp, 2)->Iterations(3)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanHalves, icp, Method::Icp)->Iterations(2)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(scanAgainstSite, icp, Method::Icp)->Iterations(100)->Unit(benchmark::kMillisecond);

}  // namespace
