#include "widgets/prepare/vehicle/mount_picture.hpp"

#include <QPainter>

#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

constexpr int kLeftAxis = 1;
constexpr int kUpAxis = 2;

WheelGeometry drawable(WheelGeometry wheels) {
    if (wheels.width <= 0.0) wheels.width = 0.6 * wheels.radius;
    return wheels;
}

Eigen::AlignedBox3d extentOf(const SensorModel& model) {
    const WheelGeometry wheels = drawable(model.vehicle().wheels);
    const Vec2 half(wheels.base / 2.0 + 1.4 * wheels.radius, (wheels.track + wheels.width) / 2.0);
    Eigen::AlignedBox3d box(Vec3(-half.x(), -half.y(), 0.0), Vec3(half.x(), half.y(), 2.4 * wheels.radius));
    for (const auto& row : model.rows()) box.extend(row.sensor->T_body_sensor.translation());
    return box;
}

}  // namespace

/// The body's x runs to the right, and `axis` upwards.
struct MountPicture::View {
    int axis;
    QPointF origin;
    double scale;

    QPointF along(const Vec3& direction) const { return {direction.x(), -direction[axis]}; }
    QPointF at(const Vec3& place) const { return origin + scale * along(place); }
    QRectF around(const Vec3& centre, const Vec3& half) const {
        return QRectF(at(centre - half), at(centre + half)).normalized();
    }
};

MountPicture::MountPicture(const SensorModel& model) : model_(model) {
    setObjectName("mountPicture");
    setAccessibleName(tr("Picture of the mounts"));
    connect(&model, &SensorModel::edited, this, qOverload<>(&QWidget::update));
    connect(&model, &SensorModel::modelReset, this, qOverload<>(&QWidget::update));
}

void MountPicture::select(int row) {
    selected_ = row;
    update();
}

void MountPicture::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    painter.setRenderHint(QPainter::Antialiasing);
    painter.setPen(theme().border);
    painter.setBrush(theme().panel);
    painter.drawRoundedRect(QRectF(rect()).adjusted(0.5, 0.5, -0.5, -0.5), 4.0, 4.0);
    painter.setPen(theme().muted);
    if (model_.vehicle().wheels.radius <= 0.0 || model_.vehicle().wheels.track <= 0.0) {
        painter.drawText(rect().adjusted(16, 0, -16, 0), Qt::AlignCenter | Qt::TextWordWrap,
                         tr("The vehicle is drawn here once it has a wheel radius and a track."));
        return;
    }
    const Eigen::AlignedBox3d extent = extentOf(model_);
    const Vec3 sizes = extent.sizes();
    for (const int axis : {kLeftAxis, kUpAxis}) {
        const QRectF half((axis - 1) * width() / 2.0, 0.0, width() / 2.0, height());
        painter.setPen(theme().muted);
        painter.drawText(half.adjusted(10, 6, 0, 0), axis == kLeftAxis ? tr("From above") : tr("From the right"));
        const QRectF room = half.adjusted(22.0, 48.0, -22.0, -14.0);
        View view{axis, {}, std::min(room.width() / sizes.x(), room.height() / sizes.tail<2>().maxCoeff())};
        view.origin = room.center() - view.at(extent.center());
        paintChassis(painter, view);
        paintSensors(painter, view);
    }
}

void MountPicture::paintChassis(QPainter& painter, const View& view) const {
    const WheelGeometry wheels = drawable(model_.vehicle().wheels);
    const double end = wheels.base / 2.0 + 0.8 * wheels.radius;
    const Vec3 middle(0.0, 0.0, 1.6 * wheels.radius);
    const Vec3 half(end, std::max(wheels.track - wheels.width, 0.0) / 2.0, 0.8 * wheels.radius);
    const QRectF hull = view.around(middle, half);
    const QPointF nose = view.at(middle + Vec3(end + 0.6 * wheels.radius, 0.0, 0.0));
    painter.setPen(theme().muted);
    painter.setBrush(theme().window);
    painter.drawPolygon(
        QPolygonF(QList<QPointF>{hull.topLeft(), hull.topRight(), nose, hull.bottomRight(), hull.bottomLeft()}));

    painter.setBrush(theme().border);
    for (const double ahead : {-0.5, 0.5}) {
        for (const double left : {-0.5, 0.5}) {
            const QRectF wheel = view.around({ahead * wheels.base, left * wheels.track, wheels.radius},
                                             {wheels.radius, wheels.width / 2.0, wheels.radius});
            const double rounding = view.axis == kUpAxis ? wheel.width() / 2.0 : 3.0;
            painter.drawRoundedRect(wheel, rounding, rounding);
        }
    }
    const double reach = view.axis == kUpAxis ? hull.width() / 2.0 + 14.0 : 5.0;
    painter.drawLine(view.origin - QPointF(reach, 0.0), view.origin + QPointF(reach, 0.0));
    painter.drawLine(view.origin - QPointF(0.0, 5.0), view.origin + QPointF(0.0, 5.0));
}

void MountPicture::paintSensors(QPainter& painter, const View& view) const {
    using Kind = SensorModel::Kind;
    std::vector<QRectF> labels;
    for (int row = 0; const auto& [kind, sensor] : model_.rows()) {
        const QColor colour = theme().series.at(static_cast<std::size_t>(kind));
        const QPointF at = view.at(sensor->T_body_sensor.translation());
        const Vec3 facing = sensor->T_body_sensor.linear().col(kind == Kind::Camera ? 2 : 0);
        const double radius = row++ == selected_ ? 7.0 : 4.5;
        if (view.axis == kUpAxis) {
            const double deck = view.at({0.0, 0.0, 2.4 * model_.vehicle().wheels.radius}).y();
            painter.setPen(QPen(theme().muted, 1.0, Qt::DotLine));
            painter.drawLine(at, QPointF(at.x(), std::max(deck, at.y())));
        }
        painter.setPen(QPen(colour, 2.0, Qt::SolidLine, Qt::RoundCap));
        if (kind != Kind::Gnss) painter.drawLine(at, at + 16.0 * view.along(facing));
        painter.setBrush(sensor->mountGiven ? colour : theme().panel);
        painter.drawEllipse(at, radius, radius);

        const QString title = SensorModel::titleOf(kind);
        QRectF label(QPointF(), fontMetrics().size(0, title));
        label.moveCenter(at - QPointF(0.0, 16.0));
        const auto taken = [&label](const QRectF& other) { return other.intersects(label); };
        if (std::ranges::any_of(labels, taken)) label.moveCenter(at + QPointF(0.0, 16.0));
        while (std::ranges::any_of(labels, taken)) label.translate(0.0, label.height());
        labels.push_back(label);
        painter.drawText(label, Qt::AlignCenter | Qt::TextDontClip, title);
    }
}

}  // namespace cairn::ui
