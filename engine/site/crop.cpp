#include "engine/site/crop.hpp"

#include <fmt/format.h>

#include <utility>

#include "engine/site/cloud/voxel_prior.hpp"
#include "engine/site/site_state.hpp"
#include "engine/site/tiled_layer.hpp"
#include "engine/site/tiles.hpp"

namespace cairn {
namespace {

struct Segment {
    Vec2 from;
    Vec2 to;

    double distanceTo(const Vec2& place) const {
        const Vec2 along = to - from;
        const double share = std::clamp((place - from).dot(along) / std::max(along.squaredNorm(), 1e-12), 0.0, 1.0);
        return (place - from - share * along).norm();
    }
};

/// The ground that is kept.
class Area {
public:
    Area(const Bounds& box, const std::vector<Vec2>& route, double margin) : bounds_(box), margin_(margin) {
        if (route.empty()) return;
        // A recorded track has far more points than its corridor needs.
        Bounds ofRoute;
        Vec2 last = route.front();
        for (const Vec2& place : route) {
            ofRoute.include(place);
            if ((place - last).norm() > margin / 100.0 || &place == &route.back())
                segments_.push_back({std::exchange(last, place), place});
        }
        bounds_ = box.intersection(ofRoute.grown(margin));
    }

    const Bounds& bounds() const { return bounds_; }

    bool mayTouch(const Bounds& box) const {
        return !bounds_.intersection(box).empty() && (segments_.empty() || !near(box).empty());
    }

    /// `shift` takes the raster's grid into the site's frame.
    void blankOutside(Raster& raster, const Vec2& shift) const {
        if (segments_.empty()) return;
        const std::vector<Segment> candidates = near(shifted(raster.grid.bounds(), shift));
        for (int row = 0; row < raster.grid.rows; ++row) {
            for (int column = 0; column < raster.grid.columns; ++column) {
                const Vec2 place = raster.grid.centreOf(column, row) + shift;
                const auto reaches = [&](const Segment& one) {
                    return one.distanceTo(place) <= margin_ + raster.grid.cell;
                };
                if (std::ranges::any_of(candidates, reaches)) continue;
                for (int band = 0; band < raster.bands; ++band) raster.at(column, row, band) = kNoValue;
            }
        }
    }

    static Bounds shifted(const Bounds& box, const Vec2& by) {
        return {box.west + by.x(), box.south + by.y(), box.east + by.x(), box.north + by.y()};
    }

private:
    std::vector<Segment> near(const Bounds& box) const {
        const double reach = margin_ + std::hypot(box.width(), box.height()) / 2.0;
        std::vector<Segment> found;
        std::ranges::copy_if(segments_, std::back_inserter(found),
                             [&](const Segment& one) { return one.distanceTo(box.centre()) <= reach; });
        return found;
    }

    Bounds bounds_;
    double margin_;
    std::vector<Segment> segments_;
};

/// The cells are copied as they are stored, and the offset is set again, so that it can still be undone.
void cropLayer(const Site& site, const LayerRecord& record, const Area& area, SiteEditor& editor,
               const Progress& progress) {
    const Placement& placement = record.placement;
    const Vec2 shift = placement.offset.head<2>();
    const Bounds kept = Area::shifted(area.bounds(), -shift).intersection(placement.grid.bounds());
    if (!(kept.width() > 0.0 && kept.height() > 0.0))
        return progress.note("The layer '" + record.spec.name + "' lies outside the crop, and is left out");

    const std::shared_ptr<const Layer> stored = openTiledLayer(site.state().locate(placement.file), record.spec,
                                                               {placement.file, placement.grid}, makeTileCache());
    const auto tiles = [&](const Grid& tile) {
        if (!area.mayTouch(Area::shifted(tile.bounds(), shift))) return Raster();
        Raster cells = stored->read(tile.bounds());
        area.blankOutside(cells, shift);
        return cells;
    };
    editor.putLayer(record.spec, cellsTouching(placement.grid, kept), tiles, progress);
    if (!placement.offset.isZero(0.0) || placement.registrationSigma)
        editor.setAlignment(record.spec.name, placement.offset, placement.registrationSigma, "as before the crop");
}

}  // namespace

Site cropSite(const Site& site, const CropOptions& options, const Progress& progress) {
    if (!options.bounds && options.route.empty())
        throw UsageError("map crop", "nothing says what to keep", "give --bounds or --route");
    if (!(options.margin > 0.0)) throw UsageError("--margin", "it is not positive", "give metres, such as 100");
    const Bounds& whole = site.bounds();
    const Area area(options.bounds.value_or(whole).intersection(whole), options.route, options.margin);
    if (!(area.bounds().width() > 0.0 && area.bounds().height() > 0.0) || !area.mayTouch(area.bounds()))
        throw Error(site.path().string(), "nothing of it lies within the crop",
                    fmt::format("keep a part of {:.0f},{:.0f},{:.0f},{:.0f} in {}", whole.west, whole.south, whole.east,
                                whole.north, site.crs().name()));
    if (!std::ranges::all_of(options.route, [&](const Vec2& place) { return whole.contains(place); }))
        progress.note("Part of the route lies outside the site");

    SiteEditor editor = SiteEditor::create(options.output, site.crs(), area.bounds());
    editor.setVerticalDatum(site.verticalDatum());
    // Followers come last, or they would be shifted a second time as the layer that they follow gets its offset.
    for (const bool followers : {false, true})
        for (const auto& [name, record] : site.state().manifest.layers)
            if (record.spec.follows.empty() != followers) cropLayer(site, record, area, editor, progress);
    const std::optional<StoredCloudInfo> cloud = storedCloudInfo(site);
    for (const std::string& name : site.attachmentNames()) {
        const std::optional<Bounds> tile = cloud ? storedCloudTileBounds(*cloud, name) : std::nullopt;
        if (tile && !area.mayTouch(*tile)) continue;
        editor.putAttachment(name, *site.attachment(name));
    }
    return editor.commit();
}

}  // namespace cairn
