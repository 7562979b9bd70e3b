#pragma once

#include <QPointer>
#include <QWidget>
#include <memory>
#include <optional>
#include <vector>

#include "engine/site/site.hpp"
#include "widgets/map/overlay.hpp"

namespace cairn::ui {

class BaseMap;

/// The 2-D map that the workspaces share: the site's layers, then the overlays in the order added, then the tool.
class MapView : public QWidget {
    Q_OBJECT

public:
    explicit MapView(QWidget* parent = nullptr);
    ~MapView() override;

    /// The window calls this when the document's site changes. The view stays put if the site is the same one.
    void setSite(const std::optional<Site>& site);
    BaseMap& base() { return *base_; }
    /// Hides the site's own layers, for a workspace that draws them itself. clearOverlays() shows them again.
    void setBaseVisible(bool visible);

    /// The map does not own overlays or tools. Adding one twice brings it to the top.
    void addOverlay(MapOverlay* overlay);
    void removeOverlay(MapOverlay* overlay);
    void setTool(MapTool* tool);
    MapTool* tool() const { return tool_; }
    /// Takes off all overlays and the tool.
    void clearOverlays();

    /// The measuring tool stands in for the workspace's while it is on.
    void setMeasuring(bool on);
    bool measuring() const { return measuring_; }

    MapTransform transform() const;
    void fit(const Bounds& bounds);
    void fitSite();
    void centreOn(const Vec2& place);
    /// False near the edge, and beyond it.
    bool isWellInView(const Vec2& place) const;
    void keepInView(const Vec2& place);
    void zoomBy(double factor);
    /// True while tiles are on their way.
    bool loading() const;

Q_SIGNALS:
    void cursorMoved(double x, double y);
    void cursorLeft();
    void measuringChanged(bool on);
    void tilesFailed(const QString& why);

protected:
    void paintEvent(QPaintEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void mouseReleaseEvent(QMouseEvent* event) override;
    void mouseDoubleClickEvent(QMouseEvent* event) override;
    void wheelEvent(QWheelEvent* event) override;
    void keyPressEvent(QKeyEvent* event) override;
    void leaveEvent(QEvent* event) override;

private:
    enum class Drag { None, Undecided, Pan, Tool };

    MapTool* activeTool() const;
    MapPointer pointerAt(const QMouseEvent& event) const;
    std::vector<MapOverlay*> drawnOverlays() const;
    void zoomAbout(const QPointF& pixel, double factor);
    void panBy(const QPointF& pixels);
    void refresh();

    std::unique_ptr<BaseMap> base_;
    std::unique_ptr<MapTool> measure_;
    std::vector<QPointer<MapOverlay>> overlays_;
    QPointer<MapTool> tool_;
    bool measuring_ = false;
    Vec2 centre_ = Vec2::Zero();
    double metresPerPixel_ = 1.0;
    std::optional<Bounds> fitted_;  // kept in view through resizes, until the map is moved
    Drag drag_ = Drag::None;
    QPointF lastPixel_;
};

}  // namespace cairn::ui
