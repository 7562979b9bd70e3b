#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/geo/crs.hpp"
#include "engine/site/layer.hpp"

namespace cairn {

/// The prior map of one area, as it was when opened. Cheap to copy, and safe to read from several threads.
class Site {
public:
    /// A site folder or a packed site.
    static Site open(const std::filesystem::path& path);

    const std::filesystem::path& path() const;
    const Crs& crs() const;
    const Bounds& bounds() const;
    /// Changes with any layer, alignment or model; the same for a site and its packed copy.
    std::string checksum() const;

    std::vector<std::string> layerNames() const;
    /// Null when the site has no such layer.
    std::shared_ptr<const Layer> layer(const std::string& name) const;
    /// The bytes of something learned or derived, such as "models/VEHICLE/appearance.json".
    std::optional<std::string> attachment(const std::string& name) const;
    std::vector<std::string> attachmentNames() const;

    /// The datum that the sources declare for their heights, or "unknown".
    std::string verticalDatum() const;
    /// The reasons of the layer's alignments that can be undone, oldest first.
    std::vector<std::string> alignmentHistory(const std::string& layer) const;
    /// The files that the layer was made from.
    std::vector<std::string> sourcesOf(const std::string& layer) const;

    /// For the code in engine/site alone, which finds it in site_state.hpp.
    struct State;
    explicit Site(std::shared_ptr<const State> state);
    const State& state() const { return *state_; }

private:
    std::shared_ptr<const State> state_;
};

/// The name under which a site keeps a layer or an attachment that was learned for one vehicle.
std::string learnedName(const std::string& vehicleName, const std::string& what);

}  // namespace cairn
