#pragma once

#include "engine/localizer/sink.hpp"
#include "engine/mapping/mapping_options.hpp"
#include "engine/mapping/voxel_map.hpp"
#include "engine/sensors/vehicle.hpp"
#include "engine/site/site.hpp"

namespace cairn {

struct MappingResult {
    std::uint64_t scansMapped = 0;
    std::uint64_t scansGated = 0;
    std::uint64_t voxels = 0;
    std::vector<std::filesystem::path> files;  // none when nothing was mapped
};

/// Builds a coloured voxel map, in the site's CRS, from the scans that were taken while the pose was well known.
class Mapper : public LocalizerSink {
public:
    /// Refuses at once a file that it could not write at the end.
    Mapper(Crs crs, MappingOptions options);

    void onEstimate(const Estimate& estimate) override;
    void onScan(const Scan& scan) override;

    /// Writes the files. A fault that stopped the mapping on the way, such as a full disk, is thrown only here, so that
    /// it never stops the localiser.
    MappingResult finish(const Progress& progress = {});

private:
    void addPoints(const Scan& scan, double range);

    Crs crs_;
    MappingOptions options_;
    VoxelMap map_;
    std::optional<Estimate> estimate_;
    MappingResult result_;
    std::exception_ptr fault_;
};

}  // namespace cairn
