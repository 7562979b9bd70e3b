#include "engine/cues/image/image_information.hpp"

namespace cairn {
namespace {

constexpr double kReadingsPerMetre = 2.0;

}  // namespace

InformationModel imageInformation(const Site& site, const Vehicle&, const CueTraits&) {
    return imageryInformation(site, kReadingsPerMetre);
}

}  // namespace cairn
