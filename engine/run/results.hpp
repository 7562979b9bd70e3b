#pragma once

#include <string>
#include <string_view>

#include "engine/io/containers/mcap_writer.hpp"
#include "engine/io/ros/cdr.hpp"
#include "engine/localizer/sink.hpp"
#include "engine/run/reference.hpp"

// The messages of run.mcap and of the monitor link: CDR, with ROS 2 definitions that any MCAP viewer can read.
namespace cairn {

inline constexpr std::string_view kEstimateTopic = "/cairn/estimate";
inline constexpr std::string_view kParticlesTopic = "/cairn/particles";
inline constexpr std::string_view kFixTopic = "/cairn/fix";
inline constexpr std::string_view kEventTopic = "/cairn/event";
inline constexpr std::string_view kHealthTopic = "/cairn/health";
inline constexpr std::string_view kReferenceTopic = "/cairn/reference";

/// Receives all that a run holds.
class RunSink : public LocalizerSink {
public:
    virtual void onReference(const ReferencePose&) {}
};

/// Result is Estimate, ParticleCloud, Fix, Event, Health or ReferencePose. Decoding throws MalformedData.
template <typename Result>
Bytes encodeResult(const Result& result);
template <typename Result>
Result decodeResult(ByteView bytes);
template <typename Result>
const McapSchema& resultSchema();

/// At most `count` of the particles, evenly chosen.
ParticleCloud thinned(const ParticleCloud& cloud, std::size_t count);
/// With no thumbnail wider or taller than `pixels`; 0 leaves them out.
Fix withThumbnailsUpTo(Fix fix, int pixels);

/// Lets through at most one result in each period of the sensors' clock.
class Throttle {
public:
    explicit Throttle(Time period) : period_(period) {}

    bool admit(Time time) {
        const Time slot = time / period_;
        if (slot_ == slot) return false;
        slot_ = slot;
        return true;
    }

private:
    Time period_;
    std::optional<Time> slot_;
};

}  // namespace cairn
