#pragma once

#include "engine/link/onboard/onboard.hpp"
#include "engine/link/ros/dds_node.hpp"
#include "engine/link/ros/robot_odometry.hpp"

namespace cairn {

/// The vehicle's ROS 2 interface: its sensors' topics in, and Cairn's results out. Safe to use from several threads.
class RosBridge : public RunSink {
public:
    RosBridge(const OnboardOptions& options, const FrameNames& frames, std::string vehicleName);

    /// Also /initialpose and, where the sensors are live, /tf_static and the truth topic.
    /// /initialpose is passed on under that name, whatever the namespace.
    void subscribe(const OnboardOptions& options, const Vehicle& vehicle, std::function<void(Message)> onMessage);
    DdsNode& node() { return node_; }

    void publishPose(const LiveEstimate& live);
    /// Whether the transform from odom to the body is left to another node.
    bool yieldsOdom() const;
    void publishFix(const LiveEstimate& live, const Crs& crs) const;
    /// With the latest health. `status` is the outputs' verdict, which is lost when the sensors have stopped.
    void publishDiagnostics(Status status, Time time) const;

    void onEstimate(const Estimate& estimate) override;
    void onParticles(const ParticleCloud& cloud) override;
    void onHealth(const Health& health) override;

private:
    std::string inNamespace(const RosTopic& topic) const { return namespace_ + std::string(topic.name); }
    DdsNode::Publisher advertise(const RosTopic& topic, int depth);

    const FrameNames frames_;
    const std::string vehicleName_;
    const std::string namespace_;
    const bool mapToOdomOnly_;
    mutable std::mutex odometryMutex_;
    RobotOdometry robotOdometry_;
    DdsNode node_;
    DdsNode::Publisher local_;
    DdsNode::Publisher global_;
    std::optional<DdsNode::Publisher> transforms_;
    DdsNode::Publisher fix_;
    DdsNode::Publisher particles_;
    DdsNode::Publisher diagnostics_;

    mutable std::mutex mutex_;
    Estimate estimate_;
    Health health_;
    Throttle particleRate_{500 * kMillisecond};
};

}  // namespace cairn
