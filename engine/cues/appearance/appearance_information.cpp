#include "engine/cues/appearance/appearance_information.hpp"

namespace cairn {
namespace {

constexpr double kReadingsPerMetre = 1.0;

}  // namespace

InformationModel appearanceInformation(const Site& site, const Vehicle&, const CueTraits& traits) {
    return traits.layer == kImageLayer ? imageryInformation(site, kReadingsPerMetre) : reliefInformation(site);
}

}  // namespace cairn
