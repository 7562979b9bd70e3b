#include "widgets/map/base_map.hpp"

namespace cairn::ui {
namespace {

const QColor kBareGround(150, 153, 150);
constexpr QRgb kGap = 0xff39414a;
constexpr QRgb kGapStripe = 0xff4d5761;

ColourScale heightScaleOf(const Layer& layer) {
    const Bounds bounds = layer.info().grid.bounds();
    float low = std::numeric_limits<float>::infinity();
    float high = -low;
    try {
        const Raster overview = layer.read(bounds, std::max(bounds.width(), bounds.height()) / 64.0);
        for (const float height : overview.band(0)) {
            low = std::fmin(low, height);
            high = std::fmax(high, height);
        }
    } catch (const std::exception&) {
        // The tiles meet the same fault, and report it.
    }
    if (low > high) return {Ramp::Terrain, 0.0, 1.0, "m"};
    return {Ramp::Terrain, std::floor(low), std::floor(high) + 1.0, "m"};
}

}  // namespace

void BaseMap::setSite(const std::optional<Site>& site) {
    const bool sameSite = site && site_ && site->path() == site_->path() && site->layerNames() == site_->layerNames();
    const std::vector<Entry> before = std::exchange(entries_, {});
    site_ = site;
    if (site) addLayersOf(*site);
    for (std::size_t i = 0; sameSite && i < std::min(before.size(), entries_.size()); ++i) {
        entries_[i].overlay->setVisible(before[i].overlay->visible());
        entries_[i].overlay->setOpacity(before[i].overlay->opacity());
    }
    pictured_.reset();
    Q_EMIT changed();
}

void BaseMap::addLayersOf(const Site& site) {
    using Kind = RasterStyle::Kind;
    const auto image = site.layer(kImageLayer);
    const auto ground = site.layer(kGroundLayer);
    const auto surface = site.layer(kSurfaceLayer);
    if (image) add("image", tr("Imagery"), image, {}, true);
    if (ground) {
        const QString name = tr("Elevation");
        add("elevation", name, ground, {Kind::Values, 0, heightScaleOf(*ground), name}, !image, image ? 0.7 : 1.0);
        add("hillshade", tr("Hillshade"), ground, {Kind::Shade}, true, image ? 0.35 : 0.9);
    }
    if (surface) add("surface", tr("Treetops and roofs"), surface, {Kind::Shade}, false, 0.7);
    if (ground) add("contours", tr("Contours"), ground, {Kind::Contours, 0, {}, tr("Contours")}, !image, 0.8);
}

void BaseMap::add(const QString& key, const QString& name, std::shared_ptr<const Layer> layer, RasterStyle style,
                  bool visible, double opacity) {
    auto overlay = std::make_unique<RasterOverlay>(std::move(layer), std::move(style));
    overlay->setVisible(visible);
    overlay->setOpacity(opacity);
    connect(overlay.get(), &MapOverlay::changed, this, [this] {
        pictured_.reset();
        Q_EMIT changed();
    });
    entries_.push_back({key, name, std::move(overlay)});
}

bool BaseMap::loading() const {
    return std::ranges::any_of(entries_, [](const Entry& entry) { return entry.overlay->loading(); });
}

QString BaseMap::failure() const {
    for (const Entry& entry : entries_) {
        if (!entry.overlay->failure().isEmpty()) return entry.overlay->failure();
    }
    return {};
}

void BaseMap::paint(QPainter& painter, const MapTransform& view) {
    if (!site_) return;
    const double pixelRatio = painter.device()->devicePixelRatio();
    if (pictured_ != view || picture_.devicePixelRatio() != pixelRatio) compose(view, pixelRatio);
    painter.drawImage(QPoint(), picture_);
}

void BaseMap::compose(const MapTransform& view, double pixelRatio) {
    const QSize pixels = (view.size * pixelRatio).toSize();
    if (picture_.size() != pixels) picture_ = QImage(pixels, QImage::Format_ARGB32_Premultiplied);
    picture_.setDevicePixelRatio(pixelRatio);
    picture_.fill(Qt::transparent);
    const QRectF site = view.toScreen(site_->bounds().intersection(view.visible().grown(4.0 * view.metresPerPixel)));
    const bool siteInView = site.width() > 0.0 && site.height() > 0.0;

    QPainter painter(&picture_);
    bool anyShown = entries_.empty();
    for (const Entry& entry : entries_) {
        if (!entry.overlay->visible()) continue;
        entry.overlay->paint(painter, view);
        anyShown = anyShown || (entry.key != "contours" && entry.overlay->opacity() > 0.2);
    }
    hasGaps_ = false;
    if (siteInView && anyShown && !loading()) {
        const QRect inPixels = QRectF(site.topLeft() * pixelRatio, site.size() * pixelRatio).toRect();
        hatchGaps(inPixels.adjusted(3, 3, -3, -3) & picture_.rect());
    }
    painter.setCompositionMode(QPainter::CompositionMode_DestinationOver);
    if (siteInView) painter.fillRect(site.adjusted(1, 1, -1, -1), kBareGround);
    pictured_ = view;
}

void BaseMap::hatchGaps(const QRect& site) {
    const int right = site.right();
    for (int row = site.top(); row <= site.bottom(); ++row) {
        auto* line = reinterpret_cast<QRgb*>(picture_.scanLine(row));
        for (int column = site.left(); column <= right; ++column) {
            if (line[column] != 0U) continue;
            line[column] = (column + row) % 12 < 2 ? kGapStripe : kGap;
            hasGaps_ = true;
        }
    }
}

std::vector<LegendEntry> BaseMap::legend() const {
    std::vector<LegendEntry> all;
    for (const Entry& entry : entries_) {
        if (entry.overlay->visible()) std::ranges::copy(entry.overlay->legend(), std::back_inserter(all));
    }
    if (hasGaps_) all.push_back({tr("No map data"), ink::kStale, LegendEntry::Mark::Hatch});
    return all;
}

}  // namespace cairn::ui
