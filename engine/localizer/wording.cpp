#include "engine/localizer/wording.hpp"

#include <fmt/format.h>

namespace cairn {
namespace {

struct Words {
    Severity severity;
    EventKind kind;
    std::string text;
};

Words wordsOf(const notice::WheelsSpin&) {
    return {Severity::Warning, EventKind::WheelSpin, "the wheels are spinning; the speed comes from the accelerometer"};
}

Words wordsOf(const notice::SensorFault& what) {
    const auto alert = [&](const char* text) { return Words{Severity::Alert, EventKind::Sensor, what.topic + text}; };
    switch (what.fault) {
        case notice::Fault::LeftEncoderDead:
            return alert(" reads nothing on the left, yet the vehicle does not turn; the gyro stands in for that side");
        case notice::Fault::RightEncoderDead:
            return alert(
                " reads nothing on the right, yet the vehicle does not turn; the gyro stands in for that side");
        case notice::Fault::WheelsStand:
            return alert(
                " reads nothing while the body moves: it slides, is carried, or the encoders have failed. The distance "
                "is in doubt");
        case notice::Fault::Frozen:
            return alert(" repeats one sample while the wheels turn; it is left out");
        case notice::Fault::None:
            break;
    }
    return {Severity::Info, EventKind::Sensor, what.topic + " agrees with the other sensors again"};
}

Words wordsOf(const notice::ImuNoiseUnstated& what) {
    return {Severity::Info, EventKind::Sensor,
            what.topic + " states no noise, so that of a common MEMS IMU is assumed; `cairn calibrate` measures it"};
}

Words wordsOf(const notice::GnssNoiseUnstated& what) {
    return {Severity::Info, EventKind::Sensor,
            fmt::format("{} states no accuracy, so {} m is assumed; set its sigma in the vehicle file", what.topic,
                        what.assumedSigma)};
}

Words wordsOf(const notice::GravityAstray& what) {
    return {Severity::Alert, EventKind::Sensor,
            fmt::format("{} feels gravity as ({:.1f}, {:.1f}, {:.1f}) on the body's axes, not upwards, so its "
                        "accelerometer is left out; correct its rpy_deg, or run `cairn calibrate`",
                        what.topic, what.force.x(), what.force.y(), what.force.z())};
}

Words wordsOf(const notice::SensorSilent& what) {
    return {Severity::Alert, EventKind::SensorSilent,
            fmt::format("{} has been silent for {:.0f} s", what.topic, what.seconds)};
}

Words wordsOf(const notice::SensorBack& what) {
    return {Severity::Info, EventKind::Sensor, what.topic + " is delivering again"};
}

Words wordsOf(const notice::SensorInvalid& what) {
    return {Severity::Warning, EventKind::Sensor,
            what.topic + " sends values that are not finite or out of range; they are left out"};
}

Words wordsOf(const notice::SensorLate& what) {
    return {Severity::Warning, EventKind::Sensor,
            what.topic +
                " sends samples too far from the others in time; they are left out. Check its clock and time_offset"};
}

Words wordsOf(const notice::DataLost& what) {
    return {Severity::Warning, EventKind::Gap, what.cause};
}

Words wordsOf(const notice::ClockStep& what) {
    return {Severity::Warning, EventKind::ClockStep,
            what.mayBeLostData
                ? fmt::format("the stamps jump {:.1f} s ahead: data was lost, or the clock was set", what.seconds)
                : fmt::format("the clock stepped by {:+.1f} s; that is not taken for motion", what.seconds)};
}

Words wordsOf(const notice::CueLeftOut& what) {
    return {Severity::Info, EventKind::Cue, "the " + what.cue + " cue is left out: " + what.why};
}

Words wordsOf(const notice::CueFit& what) {
    return {what.fits ? Severity::Info : Severity::Warning, EventKind::Cue,
            "the " + what.cue + (what.fits ? " cue fits again" : " cue no longer fits its map, and counts for less")};
}

Words wordsOf(const notice::CueDisagrees& what) {
    return {Severity::Warning, EventKind::CueDisagreement,
            fmt::format("the {} cue keeps matching {:.1f} m away; the ellipse now covers both places", what.cue,
                        what.metres)};
}

Words wordsOf(const notice::GnssSpoofed& what) {
    return {Severity::Alert, EventKind::GnssSpoofed,
            fmt::format(
                "GNSS lies {:.1f} m from where the terrain puts the vehicle; it is refused, and what it did is undone",
                what.metres)};
}

Words wordsOf(const notice::GnssTakenBack&) {
    return {Severity::Info, EventKind::Gnss, "GNSS agrees with the terrain again, and is taken back"};
}

Words wordsOf(const notice::Relocated& what) {
    return {Severity::Warning, EventKind::Relocated,
            what.metres
                ? fmt::format("the terrain places the vehicle {:.0f} m from where it was reckoned to be", *what.metres)
                : "the search has found the vehicle"};
}

Words wordsOf(const notice::FitsReversed& what) {
    return {Severity::Alert, EventKind::Relocated,
            fmt::format("the terrain fits at {:.0f}, {:.0f}, but on heading {:.0f} instead of {:.0f}; if that is "
                        "right, set the pose or search globally",
                        what.found.x, what.found.y, headingFromYaw(what.found.yaw), headingFromYaw(what.reckonedYaw))};
}

std::string refusalOf(const CueFix& fix) {
    if (!fix.refusal) return {};
    switch (*fix.refusal) {
        case Refusal::WeakCorrelation:
            return "the correlation is too weak";
        case Refusal::UnexplainedRelief:
            return "the map explains too little of the relief";
        case Refusal::Ambiguous:
            return "another place fits as well";
        case Refusal::OnEdge:
            return "the best match lies at the edge of the search";
        case Refusal::Outlier:
            return fmt::format("it lies {:.1f} m from where the other evidence puts the vehicle", fix.outlierMetres);
    }
    return {};
}

}  // namespace

std::string_view wordsFor(Reason reason) {
    switch (reason) {
        case Reason::Confirmed:
            return "confirmed by the terrain";
        case Reason::ConfirmedLately:
            return "confirmed by the terrain a short way back";
        case Reason::GnssAndTerrainAgree:
            return "GNSS and the terrain agree";
        case Reason::GnssUnchecked:
            return "by GNSS, which the terrain has not checked";
        case Reason::GnssWithoutHeading:
            return "GNSS gives the place; drive on to find the heading";
        case Reason::SinceGnss:
            return "dead reckoning since the last GNSS fix that was used";
        case Reason::StartUnconfirmed:
            return "the terrain has yet to confirm the start";
        case Reason::MapsMisfit:
            return "the maps do not fit the terrain here";
        case Reason::TooLittleTerrain:
            return "the terrain here tells too little";
        case Reason::MotionInDoubt:
            return "the vehicle may have moved further than its odometry tells";
        case Reason::OffTheMap:
            return "off the map";
        case Reason::NoCueInUse:
            return "no terrain cue is in use";
        case Reason::Smoothed:
            return "reckoned from where it was tracked";
        case Reason::Searching:
            return "searching the site; keep driving";
        case Reason::NothingToSearchWith:
            return "there is no start, and no cue to search with";
        case Reason::StartContradicted:
            return "the terrain contradicts the start; searching the site";
        case Reason::FitsReversed:
            return "the terrain fits only elsewhere, facing another way";
        case Reason::ReckonedTooLong:
            return "dead reckoning has run too long; searching";
    }
    return {};
}

std::string reasonOf(const Verdict& verdict) {
    return std::string(wordsFor(verdict.reason)) + (verdict.gnssRefused ? "; GNSS is refused" : "");
}

Event eventOf(const Notice& notice) {
    Words words = std::visit([](const auto& what) { return wordsOf(what); }, notice.what);
    return {notice.time, words.severity, words.kind, std::move(words.text)};
}

Event statusEvent(Time time, const Verdict& verdict) {
    return {time, verdict.status == Status::Lost ? Severity::Alert : Severity::Info, EventKind::Status,
            fmt::format("{}: {}", nameOf(verdict.status), reasonOf(verdict))};
}

Fix fixOf(Time time, std::string cue, CueFix fix) {
    std::string reason = refusalOf(fix);
    const bool accepted = fix.accepted();
    return {std::move(static_cast<BestMatch&>(fix)), time, std::move(cue), accepted, std::move(reason)};
}

}  // namespace cairn
