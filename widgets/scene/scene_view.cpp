#include "widgets/scene/scene_view.hpp"

#include <QBoxLayout>
#include <QMouseEvent>
#include <QPainter>

#include "engine/site/cloud/voxel_prior.hpp"
#include "widgets/common/controls.hpp"
#include "widgets/common/document.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/common/theme.hpp"
#include "widgets/scene/shapes.hpp"

namespace cairn::ui {
namespace {

using Part = SceneRenderer::Part;

constexpr double kCloudReach = 250.0;
constexpr double kFollowingDistance = 70.0;
constexpr double kRadiansPerPixel = 0.006;

/// The places that the vehicle has been shown at, without a break, up to the moment shown.
class Trail {
public:
    void add(Time time, const Vec2& place) {
        while (!times_.empty() && times_.back() > time) {
            times_.pop_back();
            places_.pop_back();
        }
        const double step = places_.empty() ? kShortestStep : (place - places_.back()).norm();
        if (step > kLongestStep) *this = {};
        if (step < kShortestStep) return;
        times_.push_back(time);
        places_.push_back(place);
    }

    const std::vector<Vec2>& places() const { return places_; }

private:
    static constexpr double kShortestStep = 0.5;
    static constexpr double kLongestStep = 25.0;

    std::vector<Time> times_;
    std::vector<Vec2> places_;
};

Vec2 placeOf(const Estimate& estimate) {
    return estimate.T_map_body.translation().head<2>();
}

}  // namespace

struct SceneView::State {
    explicit State(Document& shown) : document(shown) {}

    Document& document;
    std::unique_ptr<SceneRenderer> renderer;
    bool triedOpenGl = false;

    Terrain terrain;
    bool terrainIsCurrent = false;
    std::filesystem::path framedSite;
    std::optional<Vec2> cloudCentre;
    QString failure;
    Trail trail;

    Orbit orbit;
    QPointF lastPixel;
    QPushButton* follow = nullptr;
    QPushButton* cloud = nullptr;
    JobRunner jobs;
};

SceneView::SceneView(Document& document, QWidget* parent) : QWidget(parent), state_(std::make_unique<State>(document)) {
    setObjectName("scene");
    setAccessibleName(tr("3-D view"));
    setFocusPolicy(Qt::StrongFocus);
    setAttribute(Qt::WA_OpaquePaintEvent);
    addControls();
    connect(&document, &Document::siteChanged, this, &SceneView::terrainChanged);
    connect(&document, &Document::meshChanged, this, &SceneView::terrainChanged);
    connect(&document, &Document::momentChanged, this, &SceneView::momentChanged);
    connect(&state_->jobs, &JobRunner::idle, this, qOverload<>(&QWidget::update));
    momentChanged();
}

SceneView::~SceneView() = default;

QString SceneView::problem() const {
    if (state_->triedOpenGl && !state_->renderer) {
        return tr(
            "The 3-D view needs OpenGL 3.2, which this display does not offer.\n"
            "Install a graphics driver, such as Mesa, or carry on with the 2-D map.");
    }
    return state_->document.site() ? QString() : tr("Open or build a site to see it in 3-D.");
}

bool SceneView::loading() const {
    return state_->jobs.busy();
}

void SceneView::addControls() {
    auto* row = new QHBoxLayout;
    const auto add = [&](const QString& text, const char* name, bool checkable) {
        QPushButton* button = makeButton(text, name);
        button->setCheckable(checkable);
        row->addWidget(button);
        return button;
    };
    connect(add(tr("Whole site"), "sceneWholeSite", false), &QPushButton::clicked, this, &SceneView::showWholeSite);
    state_->follow = add(tr("Follow vehicle"), "sceneFollow", true);
    connect(state_->follow, &QPushButton::toggled, this, [this](bool on) {
        if (on) state_->orbit.distance = std::min(state_->orbit.distance, kFollowingDistance);
        momentChanged();
    });
    state_->cloud = add(tr("Cloud"), "sceneCloud", true);
    state_->cloud->setToolTip(tr("The point cloud, or else the trees and buildings, round the middle of the view"));
    connect(state_->cloud, &QPushButton::toggled, this, [this] {
        state_->cloudCentre.reset();
        if (state_->renderer) state_->renderer->set(Part::Cloud, {});
        update();
    });
    connect(add(tr("Triangles"), "sceneEdges", true), &QPushButton::toggled, this, [this](bool on) {
        if (state_->renderer) state_->renderer->setEdgesVisible(on);
        update();
    });
    row->addStretch();
    auto* column = new QVBoxLayout(this);
    column->addLayout(row);
    column->addStretch();
}

void SceneView::showEvent(QShowEvent*) {
    if (!std::exchange(state_->triedOpenGl, true)) {
        if (!qEnvironmentVariableIsSet("CAIRN_NO_OPENGL")) state_->renderer = SceneRenderer::create();
        if (!state_->renderer) {
            for (auto* button : findChildren<QPushButton*>()) button->hide();
        }
    }
    loadTerrain();
}

void SceneView::terrainChanged() {
    state_->terrainIsCurrent = false;
    if (isVisible()) loadTerrain();
    update();
}

void SceneView::loadTerrain() {
    const auto& site = state_->document.site();
    if (!state_->renderer || !site || std::exchange(state_->terrainIsCurrent, true)) return;
    state_->jobs.cancel();
    state_->failure.clear();
    if (site->path() != state_->framedSite) {
        state_->renderer->set(Part::Terrain, {});
        state_->renderer->set(Part::Cloud, {});
    }
    state_->jobs.run(
        {}, this,
        [site = *site, mesh = state_->document.mesh()](const Progress& progress) {
            return std::pair(readTerrain(site, mesh.get(), progress), storedCloudInfo(site).has_value());
        },
        [this, path = site->path()](std::pair<Terrain, bool> read) {
            state_->terrain = std::move(read.first);
            if (state_->terrain.surface.vertices.empty()) state_->failure = tr("This site has no heights to show.");
            state_->renderer->set(Part::Terrain, std::exchange(state_->terrain.surface, {}));
            state_->cloudCentre.reset();
            if (std::exchange(state_->framedSite, path) == path) return;
            state_->cloud->setChecked(read.second);
            showWholeSite();
            state_->follow->setChecked(state_->document.moment().estimate.has_value());
        },
        [this](const QString& error) { state_->failure = error; });
}

void SceneView::loadCloud() {
    const Vec2 centre = state_->orbit.focus.head<2>();
    const bool near = state_->cloudCentre && (*state_->cloudCentre - centre).norm() < kCloudReach / 2.0;
    if (near || loading() || !state_->cloud->isChecked()) return;
    state_->cloudCentre = centre;
    state_->jobs.run(
        {}, this,
        [site = *state_->document.site(), centre](const Progress&) {
            return readCloud(site, Bounds::around(centre, kCloudReach));
        },
        [this](const Shape& cloud) {
            if (state_->cloud->isChecked()) state_->renderer->set(Part::Cloud, cloud);
        },
        [this](const QString& error) { state_->failure = error; });
}

void SceneView::showWholeSite() {
    if (!state_->document.site()) return;
    const Bounds& bounds = state_->document.site()->bounds();
    const double aspect = static_cast<double>(width()) / std::max(height(), 1);
    const double span = std::max(1.35 * bounds.width() / aspect, bounds.height());
    state_->follow->setChecked(false);
    state_->orbit = {.focus = state_->terrain.drape(bounds.centre()),
                     .distance = span / (2.0 * std::tan(Orbit::kFieldOfView / 2.0))};
    update();
}

void SceneView::momentChanged() {
    const auto& estimate = state_->document.moment().estimate;
    state_->follow->setEnabled(estimate.has_value());
    if (estimate) {
        state_->trail.add(estimate->time, placeOf(*estimate));
    } else {
        state_->trail = {};
    }
    update();
}

void SceneView::placeVehicle() {
    const Moment& moment = state_->document.moment();
    const Terrain& terrain = state_->terrain;
    SceneRenderer& renderer = *state_->renderer;
    const auto live = [&](const QColor& colour) { return moment.stale ? ink::kStale : colour; };

    std::vector<Vec2> particles;
    for (const Pose2& particle : moment.particles) particles.push_back(particle.position());
    renderer.set(Part::Particles, dotsShape(terrain, particles, live(ink::kParticles), 3.0F));
    renderer.set(Part::Trail, lineShape(terrain, state_->trail.places(), live(ink::kEstimate)));
    renderer.set(Part::Reference,
                 moment.reference ? dotsShape(terrain, {&*moment.reference, 1}, live(ink::kReference), 8.0F) : Shape{});
    if (!moment.estimate) {
        renderer.set(Part::Vehicle, {});
        renderer.set(Part::Ellipse, {});
        return;
    }
    const Estimate& estimate = *moment.estimate;
    const auto& vehicle = state_->document.vehicle();
    const QColor colour = live(theme().of(estimate.status));
    renderer.set(Part::Vehicle, vehicleShape(terrain, estimate.T_map_body, vehicle ? vehicle->wheels : WheelGeometry{},
                                             state_->orbit.distance / 45.0, colour));
    renderer.set(Part::Ellipse,
                 ellipseShape(terrain, placeOf(estimate), ellipse95(estimate.covariance.topLeftCorner<2, 2>()),
                              live(ink::kEstimate)));
    if (state_->follow->isChecked()) state_->orbit.focus = terrain.drape(placeOf(estimate));
}

void SceneView::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    if (!state_->renderer || !state_->document.site()) {
        painter.fillRect(rect(), theme().window);
        painter.setPen(theme().muted);
        painter.drawText(rect().adjusted(24, 24, -24, -24), Qt::AlignCenter | Qt::TextWordWrap, problem());
        return;
    }
    paintScene(painter);
    painter.setRenderHint(QPainter::Antialiasing);
    paintCompass(painter);
    paintCaption(painter);
}

void SceneView::paintScene(QPainter& painter) {
    placeVehicle();
    loadCloud();
    const bool dark = theme().appearance == Appearance::Dark;
    const QColor sky = dark ? QColor(16, 22, 32) : QColor(176, 202, 228);
    const QColor horizon = dark ? QColor(46, 54, 66) : QColor(238, 241, 244);
    painter.drawImage(rect(), state_->renderer->render(size() * devicePixelRatioF(), state_->orbit, sky, horizon));
}

void SceneView::paintCompass(QPainter& painter) const {
    painter.save();
    painter.translate(width() - 34.0, 34.0);
    painter.setPen(Qt::NoPen);
    painter.setBrush(ink::kHalo);
    painter.drawEllipse(QPointF(), 22.0, 22.0);
    painter.rotate(-degrees(state_->orbit.heading));
    painter.setBrush(Qt::white);
    painter.drawPolygon(QPolygonF(QList<QPointF>{{0.0, -18.0}, {6.0, -3.0}, {0.0, -6.0}, {-6.0, -3.0}}));
    painter.setPen(Qt::white);
    painter.drawText(QRectF(-12.0, -2.0, 24.0, 20.0), Qt::AlignCenter, tr("N", "north"));
    painter.restore();
}

void SceneView::paintCaption(QPainter& painter) const {
    QString text = tr("Drag to turn, drag with the right button or Shift to move, and scroll to zoom.");
    if (loading()) text = tr("Loading…");
    if (!state_->failure.isEmpty()) text = state_->failure;
    const int flags = Qt::AlignLeft | Qt::AlignBottom | Qt::TextWordWrap;
    const QRect box = painter.boundingRect(rect().adjusted(18, 0, -18, -14), flags, text);
    painter.setPen(Qt::NoPen);
    painter.setBrush(ink::kHalo);
    painter.drawRoundedRect(box.adjusted(-8, -4, 8, 4), 4.0, 4.0);
    painter.setPen(Qt::white);
    painter.drawText(box, flags, text);
}

void SceneView::pan(const QPointF& pixels) {
    Orbit& view = state_->orbit;
    const double metresPerPixel = 2.0 * view.distance * std::tan(Orbit::kFieldOfView / 2.0) / height();
    const Vec3 step = pixels.y() / std::max(std::sin(view.tilt), 0.3) * view.ahead() - pixels.x() * view.right();
    state_->follow->setChecked(false);
    view.focus = state_->terrain.drape((view.focus + metresPerPixel * step).head<2>());
    update();
}

void SceneView::orbit(const QPointF& pixels) {
    Orbit& view = state_->orbit;
    view.heading += kRadiansPerPixel * pixels.x();
    view.tilt = std::clamp(view.tilt + kRadiansPerPixel * pixels.y(), radians(4.0), radians(89.0));
    update();
}

void SceneView::zoom(double factor) {
    state_->orbit.distance = std::clamp(state_->orbit.distance / factor, 4.0, 200'000.0);
    update();
}

void SceneView::mousePressEvent(QMouseEvent* event) {
    state_->lastPixel = event->position();
}

void SceneView::mouseMoveEvent(QMouseEvent* event) {
    const QPointF moved = event->position() - std::exchange(state_->lastPixel, event->position());
    if (event->buttons() == Qt::LeftButton && !event->modifiers().testFlag(Qt::ShiftModifier)) {
        orbit(moved);
    } else if (event->buttons() != Qt::NoButton) {
        pan(moved);
    }
}

void SceneView::wheelEvent(QWheelEvent* event) {
    zoom(std::pow(1.25, event->angleDelta().y() / 120.0));
}

void SceneView::keyPressEvent(QKeyEvent* event) {
    static const std::map<int, QPointF> kArrows = {
        {Qt::Key_Left, {30, 0}}, {Qt::Key_Right, {-30, 0}}, {Qt::Key_Up, {0, 30}}, {Qt::Key_Down, {0, -30}}};
    const int key = event->key();
    if (kArrows.contains(key)) {
        event->modifiers().testFlag(Qt::ShiftModifier) ? pan(kArrows.at(key)) : orbit(kArrows.at(key));
    } else if (key == Qt::Key_Plus || key == Qt::Key_Equal || key == Qt::Key_Minus) {
        zoom(key == Qt::Key_Minus ? 0.8 : 1.25);
    } else if (key == Qt::Key_Home) {
        showWholeSite();
    } else {
        QWidget::keyPressEvent(event);
    }
}

}  // namespace cairn::ui

#include "moc_scene_view.cpp"
