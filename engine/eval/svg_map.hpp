#pragma once

#include "engine/eval/evaluate.hpp"
#include "engine/site/site.hpp"

namespace cairn {

/// The track, coloured by status, and the truth, over the site's image or relief; north is up. `marks` are numbered.
std::string svgMap(const Track& track, const Track& truth, const std::vector<ErrorSample>& marks,
                   const std::optional<Site>& site);

}  // namespace cairn
