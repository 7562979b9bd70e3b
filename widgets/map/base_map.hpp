#pragma once

#include <QCoreApplication>

#include "engine/site/site.hpp"
#include "widgets/map/raster_overlay.hpp"

namespace cairn::ui {

/// The site's own layers, as one picture that is kept until the view or a layer changes.
class BaseMap : public MapOverlay {
    Q_DECLARE_TR_FUNCTIONS(BaseMap)

public:
    struct Entry {
        QString key;
        QString name;
        std::unique_ptr<RasterOverlay> overlay;
    };

    const std::optional<Site>& site() const { return site_; }
    void setSite(const std::optional<Site>& site);
    /// From the bottom up.
    const std::vector<Entry>& entries() const { return entries_; }

    bool loading() const;
    QString failure() const;

    void paint(QPainter& painter, const MapTransform& view) override;
    std::vector<LegendEntry> legend() const override;

private:
    void addLayersOf(const Site& site);
    void add(const QString& key, const QString& name, std::shared_ptr<const Layer> layer, RasterStyle style,
             bool visible, double opacity = 1.0);
    void compose(const MapTransform& view, double pixelRatio);
    void hatchGaps(const QRect& site);

    std::optional<Site> site_;
    std::vector<Entry> entries_;
    QImage picture_;
    std::optional<MapTransform> pictured_;
    bool hasGaps_ = false;
};

}  // namespace cairn::ui
