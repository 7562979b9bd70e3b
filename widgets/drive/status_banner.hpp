#pragma once

#include <QCoreApplication>
#include <QWidget>
#include <optional>
#include <vector>

#include "engine/localizer/estimate.hpp"

namespace cairn::ui {

/// The status in a word, a colour and a shape, with its reason and a few figures.
class StatusBanner : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(StatusBanner)

public:
    struct Figure {
        QString name;
        QString value;
    };

    struct Content {
        QString headline;
        QString reason = {};
        std::optional<Status> status = {};  // without one the banner is grey
        std::vector<Figure> figures = {};   // the last are left out when there is no room
    };

    /// `scale` is the height of the headline, as a multiple of the usual text's.
    explicit StatusBanner(double scale);

    /// The figures that any estimate has.
    static std::vector<Figure> figuresOf(const Estimate& estimate);

    const Content& content() const { return content_; }
    void setContent(Content content);

protected:
    void paintEvent(QPaintEvent* event) override;

private:
    QFont scaledFont(double scale) const;
    /// Returns where they begin.
    double paintFigures(QPainter& painter, double leftmost) const;

    double scale_;
    Content content_;
};

}  // namespace cairn::ui
