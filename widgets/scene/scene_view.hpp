#pragma once

#include <QImage>
#include <QWidget>
#include <memory>

namespace cairn::ui {

class Document;

/// The document's site and vehicle in three dimensions. It works only while it is shown, so a hidden one costs
/// nothing. Without OpenGL it shows a message instead.
class SceneView : public QWidget {
    Q_OBJECT

public:
    explicit SceneView(Document& document, QWidget* parent = nullptr);
    ~SceneView() override;

    /// Why nothing can be drawn; empty when all is well. Setting CAIRN_NO_OPENGL keeps the view from trying.
    QString problem() const;
    /// True while the terrain is on its way.
    bool loading() const;
    void showWholeSite();

protected:
    void showEvent(QShowEvent* event) override;
    void paintEvent(QPaintEvent* event) override;
    void mousePressEvent(QMouseEvent* event) override;
    void mouseMoveEvent(QMouseEvent* event) override;
    void wheelEvent(QWheelEvent* event) override;
    void keyPressEvent(QKeyEvent* event) override;

private:
    void addControls();
    void terrainChanged();
    void loadTerrain();
    void loadCloud();
    void momentChanged();
    void placeVehicle();
    void pan(const QPointF& pixels);
    void orbit(const QPointF& pixels);
    void zoom(double factor);
    void paintScene(QPainter& painter);
    void paintCompass(QPainter& painter) const;
    void paintCaption(QPainter& painter) const;

    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace cairn::ui
