#include "engine/cues/cloud/cloud_information.hpp"

namespace cairn {

InformationModel cloudInformation(const Site& site, const Vehicle&, const CueTraits&) {
    return reliefInformation(site);
}

}  // namespace cairn
