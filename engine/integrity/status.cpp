#include "engine/integrity/status.hpp"

namespace cairn {

std::string_view nameOf(Status status) {
    return status == Status::Tracking ? "tracking" : status == Status::Coasting ? "coasting" : "lost";
}

std::string_view nameOf(GnssVerdict verdict) {
    return verdict == GnssVerdict::Used ? "used" : verdict == GnssVerdict::Rejected ? "rejected" : "none";
}

}  // namespace cairn
