#pragma once

#include <string_view>

#include "engine/cues/fix.hpp"
#include "engine/integrity/verdict.hpp"
#include "engine/sensors/event.hpp"
#include "engine/sensors/notice.hpp"

namespace cairn {

// The localiser's parts speak in enums and numbers. Here alone they are put into words, for runs and the link.

std::string_view wordsFor(Reason reason);
std::string reasonOf(const Verdict& verdict);
Event eventOf(const Notice& notice);
/// That the status has changed to this verdict's.
Event statusEvent(Time time, const Verdict& verdict);
Fix fixOf(Time time, std::string cue, CueFix fix);

}  // namespace cairn
