#pragma once

#include <string>
#include <string_view>

#include "engine/geo/time.hpp"

namespace cairn {

enum class Severity { Info, Warning, Alert };

enum class EventKind {
    Status,
    Cue,
    CueDisagreement,
    GnssSpoofed,
    Gnss,
    Relocated,
    WheelSpin,
    SensorSilent,
    Sensor,
    ClockStep,
    Gap,
    Command,
    Recording,
    Overload,
    Other,  // of a newer Cairn
};

/// The words of stored runs and the monitor link, in lower case.
std::string_view nameOf(Severity severity);
std::string_view nameOf(EventKind kind);
EventKind eventKindNamed(std::string_view name);

/// What an operator is told, in words.
struct Event {
    Time time = 0;
    Severity severity = Severity::Info;
    EventKind kind = EventKind::Other;
    std::string text;
};

}  // namespace cairn
