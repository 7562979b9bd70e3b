#pragma once

#include <functional>
#include <map>
#include <string_view>

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"

namespace cairn {

enum class Storage {
    Float,  // exact
    Byte,   // rounded and clamped to 0..255; a cell has data only if its first band has
};

/// Where a layer came from, for the record.
struct SourceRecord {
    std::string path;
    std::string sha256;
    /// What the user said of the file, as it would be typed: "crs", "bands", "height_unit" and "nodata".
    std::map<std::string, std::string> answers = {};
};

struct LayerSpec {
    std::string name;
    std::vector<std::string> bands;
    Storage storage = Storage::Float;
    std::vector<SourceRecord> sources = {};
    /// The layer that this one was worked out from, if any. It is shifted with that one, which can then not be warped.
    std::string follows = {};
};

/// Gives all bands on `tile`, a part of the layer's grid; a Raster with no bands stands for a tile without data.
/// It is called from one thread, row after row from the north-west.
using TileSource = std::function<Raster(const Grid& tile)>;

/// One transaction on a site folder. Other editors are locked out while it lives, readers see nothing of it until
/// commit(), and without commit() the site stays as it was.
class SiteEditor {
public:
    /// Waits a few seconds for another editor, then refuses. A packed site cannot be edited.
    static SiteEditor open(const std::filesystem::path& site);
    /// A new site with no layers, which takes the place of any site at `site` on commit().
    static SiteEditor create(const std::filesystem::path& site, const Crs& crs, const Bounds& bounds);

    SiteEditor(SiteEditor&&) noexcept;
    ~SiteEditor();

    /// The site with the changes so far.
    Site site() const;

    /// Adds or replaces a layer, with no offset and no history. The grid is in the site's frame.
    void putLayer(const LayerSpec& spec, const Raster& raster, const Progress& progress = {});
    void putLayer(const LayerSpec& spec, const Grid& grid, const TileSource& tiles, const Progress& progress = {});
    /// Gives the cells of `existing` a second name, under which they can be aligned apart.
    void copyLayer(const std::string& existing, const std::string& name);

    void putAttachment(const std::string& name, std::string_view bytes);

    /// Sets LayerInfo::offset, the total and not a step, and LayerInfo::registrationSigma. It can be undone; `reason`
    /// is shown in the history.
    void setAlignment(const std::string& layer, const Vec3& offset, std::optional<double> registrationSigma,
                      const std::string& reason);
    /// An alignment that is more than a shift: the layer is resampled so that what lay at `place` comes to lie at
    /// `moved * place`, `rise` higher. It can be undone.
    void warpLayer(const std::string& layer, const Eigen::Affine2d& moved, double rise, const std::string& reason,
                   const Progress& progress = {});
    /// Takes back the layer's latest alignment and returns its reason.
    std::string undoAlignment(const std::string& layer);

    void setVerticalDatum(const std::string& name);

    /// Ends the transaction and returns the site as it now is.
    Site commit();

private:
    struct State;
    explicit SiteEditor(std::unique_ptr<State> state);
    std::unique_ptr<State> state_;
};

}  // namespace cairn
