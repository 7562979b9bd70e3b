#include "widgets/common/icons.hpp"

#include <QIconEngine>
#include <QPainter>

#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

/// On a square of 24 units.
struct Drawing {
    QList<QPolygonF> lines;
    QList<double> rings = {};  // radii about the centre
    bool filled = false;
};

QPolygonF through(std::initializer_list<QPointF> points) {
    return QList<QPointF>(points);
}

Drawing drawingOf(Glyph glyph) {
    switch (glyph) {
        case Glyph::Home:
            return {{through({{3, 12}, {12, 4}, {21, 12}}), through({{6, 10}, {6, 20}, {18, 20}, {18, 10}})}};
        case Glyph::Prepare:
            return {{through({{3, 6}, {9, 4}, {15, 6}, {21, 4}, {21, 18}, {15, 20}, {9, 18}, {3, 20}, {3, 6}}),
                     through({{9, 4}, {9, 18}}), through({{15, 6}, {15, 20}})}};
        case Glyph::Monitor:
            return {{through({{12, 3}, {19, 20}, {12, 16}, {5, 20}, {12, 3}})}};
        case Glyph::Review:
            return {{through({{4, 4}, {4, 20}, {21, 20}}), through({{7, 15}, {11, 9}, {15, 13}, {20, 6}})}};
        case Glyph::ZoomIn:
            return {{through({{5, 12}, {19, 12}}), through({{12, 5}, {12, 19}})}};
        case Glyph::ZoomOut:
            return {{through({{5, 12}, {19, 12}})}};
        case Glyph::Fit:
            return {{through({{4, 9}, {4, 4}, {9, 4}}), through({{15, 4}, {20, 4}, {20, 9}}),
                     through({{20, 15}, {20, 20}, {15, 20}}), through({{9, 20}, {4, 20}, {4, 15}})}};
        case Glyph::Measure:
            return {{through({{2, 16}, {16, 2}, {22, 8}, {8, 22}, {2, 16}}), through({{6, 12}, {8, 14}}),
                     through({{9, 9}, {12, 12}}), through({{12, 6}, {14, 8}})}};
        case Glyph::Layers:
            return {{through({{12, 3}, {21, 8}, {12, 13}, {3, 8}, {12, 3}}), through({{3, 12}, {12, 17}, {21, 12}}),
                     through({{3, 16}, {12, 21}, {21, 16}})}};
        case Glyph::Cube:
            return {{through({{12, 3}, {20, 7}, {20, 17}, {12, 21}, {4, 17}, {4, 7}, {12, 3}}),
                     through({{4, 7}, {12, 11}, {20, 7}}), through({{12, 11}, {12, 21}})}};
        case Glyph::Follow:
            return {{through({{12, 2}, {12, 5}}), through({{12, 19}, {12, 22}}), through({{2, 12}, {5, 12}}),
                     through({{19, 12}, {22, 12}})},
                    {7.0, 1.5}};
        case Glyph::Play:
            return {{through({{7, 5}, {19, 12}, {7, 19}})}, {}, true};
        case Glyph::Pause:
            return {{through({{7, 5}, {9, 5}, {9, 19}, {7, 19}}), through({{15, 5}, {17, 5}, {17, 19}, {15, 19}})},
                    {},
                    true};
        case Glyph::StepBack:
            return {{through({{17, 7}, {10, 12}, {17, 17}}), through({{7, 7}, {7, 17}})}, {}, true};
        case Glyph::StepForward:
            return {{through({{7, 7}, {14, 12}, {7, 17}}), through({{17, 7}, {17, 17}})}, {}, true};
        case Glyph::Close:
            break;
    }
    return {{through({{6, 6}, {18, 18}}), through({{18, 6}, {6, 18}})}};
}

class GlyphEngine : public QIconEngine {
public:
    explicit GlyphEngine(Drawing drawing) : drawing_(std::move(drawing)) {}

    QIconEngine* clone() const override { return new GlyphEngine(drawing_); }

    void paint(QPainter* painter, const QRect& box, QIcon::Mode mode, QIcon::State state) override {
        const QColor colour = mode == QIcon::Disabled ? mix(theme().window, theme().text, 0.35)
                              : state == QIcon::On    ? theme().accent
                                                      : theme().text;
        painter->save();
        painter->setRenderHint(QPainter::Antialiasing);
        painter->translate(box.topLeft());
        painter->scale(box.width() / 24.0, box.height() / 24.0);
        painter->setPen(QPen(colour, 1.8, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
        painter->setBrush(drawing_.filled ? QBrush(colour) : QBrush());
        for (const QPolygonF& line : drawing_.lines) {
            drawing_.filled ? painter->drawPolygon(line) : painter->drawPolyline(line);
        }
        for (const double radius : drawing_.rings) painter->drawEllipse(QPointF(12, 12), radius, radius);
        painter->restore();
    }

    QPixmap pixmap(const QSize& size, QIcon::Mode mode, QIcon::State state) override {
        QPixmap picture(size);
        picture.fill(Qt::transparent);
        QPainter painter(&picture);
        paint(&painter, picture.rect(), mode, state);
        return picture;
    }

private:
    Drawing drawing_;
};

}  // namespace

QIcon iconOf(Glyph glyph) {
    return QIcon(new GlyphEngine(drawingOf(glyph)));
}

}  // namespace cairn::ui
