#include "widgets/map/raster_overlay.hpp"

#include <QCache>
#include <QCoreApplication>
#include <QThreadPool>
#include <mutex>
#include <set>

#include "widgets/common/text.hpp"
#include "widgets/map/tile_picture.hpp"

namespace cairn::ui {
namespace {

constexpr int kTilePixels = 256;

/// A pixel of level n spans 2^n of the layer's cells.
struct TileKey {
    int level = 0;
    int column = 0;
    int row = 0;

    auto operator<=>(const TileKey&) const = default;
    TileKey ancestor(int generations) const { return {level + generations, column >> generations, row >> generations}; }
};

std::size_t qHash(const TileKey& key, std::size_t seed) {
    return qHashMulti(seed, key.level, key.column, key.row);
}

class MemoryLayer : public Layer {
public:
    explicit MemoryLayer(Raster raster) : raster_(std::move(raster)) {
        info_.grid = raster_.grid;
        info_.bands =
            raster_.bands >= 3 ? std::vector<std::string>{"red", "green", "blue"} : std::vector{std::string()};
    }

    const LayerInfo& info() const override { return info_; }

    Raster read(const Bounds& window, double cell) const override {
        Grid grid = raster_.grid;
        grid.cell *= std::max(1.0, std::floor(cell / grid.cell));
        grid.west += std::floor((window.west - grid.west) / grid.cell) * grid.cell;
        grid.north += std::ceil((window.north - grid.north) / grid.cell) * grid.cell;
        grid.columns = static_cast<int>(std::ceil((window.east - grid.west) / grid.cell));
        grid.rows = static_cast<int>(std::ceil((grid.north - window.south) / grid.cell));
        Raster part(grid, raster_.bands);
        for (int row = 0; row < grid.rows; ++row) {
            for (int column = 0; column < grid.columns; ++column) {
                const Vec2 place = grid.centreOf(column, row);
                for (int band = 0; band < part.bands; ++band) part.at(column, row, band) = raster_.nearest(place, band);
            }
        }
        return part;
    }

private:
    Raster raster_;
    LayerInfo info_;
};

/// Imagery may be magnified as it is; lines and shading are drawn afresh.
int finestLevelOf(RasterStyle::Kind kind) {
    using Kind = RasterStyle::Kind;
    return kind == Kind::Contours ? -8 : kind == Kind::Relief || kind == Kind::Shade ? -1 : 0;
}

}  // namespace

/// The pyramid of one layer's pictures: a bounded cache, filled by the thread pool with what is in view.
class RasterOverlay::Tiles {
public:
    Tiles(std::shared_ptr<const Layer> layer, const RasterStyle& style, RasterOverlay& owner)
        : shared_(std::make_shared<Shared>()), owner_(owner), grid_(layer->info().grid) {
        shared_->layer = std::move(layer);
        shared_->style = style;
        shared_->tiles = this;
        while ((std::max(grid_.columns, grid_.rows) >> topLevel_) > kTilePixels) ++topLevel_;
    }

    ~Tiles() {
        const std::scoped_lock lock(shared_->mutex);
        shared_->tiles = nullptr;
        shared_->wanted.clear();
    }

    bool loading() const { return !pending_.empty(); }
    const QString& failure() const { return failure_; }
    double shownCell() const { return std::ldexp(grid_.cell, shownLevel_); }

    void retry() {
        failed_.clear();
        failure_.clear();
    }

    void paint(QPainter& painter, const MapTransform& view) {
        const double cellsPerPixel = view.metresPerPixel / painter.device()->devicePixelRatio() / grid_.cell;
        shownLevel_ = std::clamp(static_cast<int>(std::floor(std::log2(cellsPerPixel) + 0.35)),
                                 finestLevelOf(shared_->style.kind), topLevel_);
        const std::vector<TileKey> keys = keysIn(view.visible());
        cache_.setMaxCost(std::max<qsizetype>(cache_.maxCost(), 2 * std::ssize(keys)));
        for (const TileKey& key : keys) draw(painter, view, key);
        request(keys);
    }

private:
    /// What the pool's threads may touch; it outlives the overlay.
    struct Shared {
        std::shared_ptr<const Layer> layer;
        RasterStyle style;
        std::mutex mutex;
        Tiles* tiles = nullptr;
        std::set<TileKey> wanted;
    };

    Grid gridOf(const TileKey& key) const {
        const double cell = std::ldexp(grid_.cell, key.level);
        const double span = cell * kTilePixels;
        return {grid_.west + key.column * span, grid_.north - key.row * span, cell, kTilePixels, kTilePixels};
    }

    std::vector<TileKey> keysIn(const Bounds& view) const {
        const Bounds shown = view.intersection(grid_.bounds().grown(-0.01 * grid_.cell));
        if (shown.empty()) return {};
        const auto indexOf = [&](double metres) { return static_cast<int>(metres / (shownCell() * kTilePixels)); };
        std::vector<TileKey> keys;
        for (int row = indexOf(grid_.north - shown.north); row <= indexOf(grid_.north - shown.south); ++row) {
            for (int column = indexOf(shown.west - grid_.west); column <= indexOf(shown.east - grid_.west); ++column) {
                keys.push_back({shownLevel_, column, row});
            }
        }
        return keys;
    }

    /// On whole pixels, so that neighbours meet without a seam.
    QRectF placeOf(const TileKey& key, const MapTransform& view) const {
        const QRectF exact = view.toScreen(gridOf(key).bounds());
        return {QPointF(exact.topLeft().toPoint()), QPointF(exact.bottomRight().toPoint())};
    }

    void draw(QPainter& painter, const MapTransform& view, const TileKey& key) {
        const QRectF place = placeOf(key, view);
        if (failed_.contains(key)) {
            const QRectF box = place & view.toScreen(grid_.bounds());
            painter.fillRect(box, ink::kPlate);
            painter.setPen(QPen(ink::kRefused, 1.5));
            painter.drawRect(box);
            painter.drawLines(QList<QLineF>{{box.topLeft(), box.bottomRight()}, {box.topRight(), box.bottomLeft()}});
            return;
        }
        // Until a tile comes, part of a coarser one stands in, or else the finer ones.
        for (int up = 0; up <= std::min(topLevel_ - key.level, 7); ++up) {
            if (const QImage* picture = cache_.object(key.ancestor(up))) {
                const int side = kTilePixels >> up;
                const int mask = (1 << up) - 1;
                painter.drawImage(place, *picture,
                                  QRect((key.column & mask) * side, (key.row & mask) * side, side, side));
                return;
            }
        }
        for (int quarter = 0; quarter < 4; ++quarter) {
            const TileKey child{key.level - 1, 2 * key.column + quarter % 2, 2 * key.row + quarter / 2};
            if (const QImage* picture = cache_.object(child)) painter.drawImage(placeOf(child, view), *picture);
        }
    }

    void request(const std::vector<TileKey>& keys) {
        const std::scoped_lock lock(shared_->mutex);
        shared_->wanted = {keys.begin(), keys.end()};
        for (const TileKey& key : keys) {
            if (cache_.contains(key) || failed_.contains(key) || !pending_.insert(key).second) continue;
            QThreadPool::globalInstance()->start(
                [shared = shared_, key, grid = gridOf(key)] { load(*shared, key, grid); });
        }
    }

    static void load(Shared& shared, const TileKey& key, const Grid& grid) {
        std::unique_lock lock(shared.mutex);
        QImage picture;
        QString error;
        if (shared.wanted.contains(key)) {
            lock.unlock();
            try {
                picture = drawTile(*shared.layer, shared.style, grid);
            } catch (const std::exception& fault) {
                error = QString::fromUtf8(fault.what());
            }
            lock.lock();
        }
        if (Tiles* tiles = shared.tiles) {
            QMetaObject::invokeMethod(
                &tiles->owner_, [=] { tiles->receive(key, picture, error); }, Qt::QueuedConnection);
        }
    }

    void receive(const TileKey& key, const QImage& picture, const QString& error) {
        pending_.erase(key);
        if (!picture.isNull()) cache_.insert(key, new QImage(picture));
        if (!error.isEmpty()) {
            failed_.insert(key);
            failure_ = error;
        }
        Q_EMIT owner_.changed();
    }

    std::shared_ptr<Shared> shared_;
    RasterOverlay& owner_;
    Grid grid_;
    int topLevel_ = 0;
    int shownLevel_ = 0;
    QCache<TileKey, QImage> cache_{192};
    std::set<TileKey> pending_;
    std::set<TileKey> failed_;
    QString failure_;
};

RasterOverlay::RasterOverlay(std::shared_ptr<const Layer> layer, RasterStyle style)
    : tiles_(std::make_unique<Tiles>(std::move(layer), style, *this)), style_(std::move(style)) {}

RasterOverlay::RasterOverlay(Raster raster, RasterStyle style)
    : RasterOverlay(std::make_shared<MemoryLayer>(std::move(raster)), std::move(style)) {}

RasterOverlay::~RasterOverlay() = default;

void RasterOverlay::setOpacity(double opacity) {
    opacity_ = opacity;
    Q_EMIT changed();
}

void RasterOverlay::setShift(const Vec2& shift) {
    shift_ = shift;
    Q_EMIT changed();
}

void RasterOverlay::setSwipe(double share) {
    swipe_ = share;
    Q_EMIT changed();
}

bool RasterOverlay::loading() const {
    return tiles_->loading();
}

QString RasterOverlay::failure() const {
    return tiles_->failure();
}

void RasterOverlay::retry() {
    tiles_->retry();
    Q_EMIT changed();
}

void RasterOverlay::paint(QPainter& painter, const MapTransform& view) {
    MapTransform shifted = view;
    shifted.centre -= shift_;
    painter.save();
    painter.setRenderHint(QPainter::Antialiasing, false);
    painter.setRenderHint(QPainter::SmoothPixmapTransform);
    painter.setOpacity(opacity_);
    if (swipe_ < 1.0) painter.setClipRect(QRectF(0.0, 0.0, swipe_ * view.size.width(), view.size.height()));
    tiles_->paint(painter, shifted);
    painter.restore();
}

std::vector<LegendEntry> RasterOverlay::legend() const {
    std::vector<LegendEntry> entries;
    if (!failure().isEmpty()) {
        entries.push_back(
            {QCoreApplication::translate("Map", "Could not be read"), ink::kRefused, LegendEntry::Mark::Cross});
    }
    if (style_.label.isEmpty()) return entries;
    if (style_.kind == RasterStyle::Kind::Values) entries.push_back({.label = style_.label, .scale = style_.scale});
    if (style_.kind == RasterStyle::Kind::Contours) {
        const double interval = contourInterval(tiles_->shownCell());
        const QString text = QCoreApplication::translate("Map", "%1, every %2 m");
        entries.push_back({text.arg(style_.label, formatNumber(interval, interval < 1.0 ? 1 : 0)), kContourColour});
    }
    return entries;
}

}  // namespace cairn::ui
