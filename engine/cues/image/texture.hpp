#pragma once

#include <memory>
#include <vector>

#include "engine/base/lru_cache.hpp"
#include "engine/cues/image/correlation.hpp"
#include "engine/site/layer.hpp"

// Patch and imagery are both reduced to texture: the log of one channel, less its surroundings. Exposure, colour
// cast and haze drop out.
namespace cairn {

enum class Channel { Brightness, NearInfrared, Intensity };

/// The texture of the site's imagery, made tile by tile as it is needed. Safe to use from several threads.
class PriorTexture {
public:
    PriorTexture(std::shared_ptr<const Layer> image, Channel channel, double cell);

    /// `grid` has the texture's cell and lies on its multiples. Where there is no imagery the texture is 0.
    Raster read(const Grid& grid) const;
    double cell() const { return cell_; }

private:
    Raster makeTile(int east, int north) const;

    std::shared_ptr<const Layer> image_;
    std::vector<int> bands_;
    double cell_;
    mutable LruCache<std::pair<int, int>, Raster> tiles_;
};

/// The texture of a patch in the level frame, blurred to `detail` metres; empty when it lacks the channel.
Template textureOf(const Patch& patch, Channel channel, double cell, double detail);

/// The samples turned by `yaw` and shared among the cells of a grid whose middle cell is the vehicle's.
Template rasterised(const Template& samples, double yaw, double cell, int halfSide);

/// At most `count` samples, spread over those within `reach`.
Template thinned(const Template& samples, float reach, std::size_t count);

}  // namespace cairn
