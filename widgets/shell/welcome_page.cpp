#include "widgets/shell/welcome_page.hpp"

#include <QAction>
#include <QBoxLayout>
#include <QDir>
#include <QPainter>

#include "widgets/common/controls.hpp"
#include "widgets/common/icons.hpp"
#include "widgets/common/text.hpp"
#include "widgets/shell/preferences.hpp"

namespace cairn::ui {
namespace {

/// The contours of a hill, as a backdrop.
void drawHill(QPainter& painter, const QPointF& summit, double phase) {
    for (int ring = 1; ring <= 15; ++ring) {
        QPolygonF contour;
        for (int step = 0; step < 120; ++step) {
            const double angle = 2.0 * kPi * step / 120.0;
            const double wobble = 0.16 * std::sin(2.0 * angle + phase + 0.07 * ring) +
                                  0.08 * std::sin(3.0 * angle - 0.16 * ring) + 0.03 * std::sin(7.0 * angle + phase);
            contour << summit + (14.0 + 0.55 * ring) * ring * (1.0 + wobble) *
                                    QPointF(1.25 * std::cos(angle), std::sin(angle));
        }
        painter.setPen(QPen(withAlpha(theme().accent, 70 - 4 * ring), ring % 5 == 0 ? 2.0 : 1.0));
        painter.drawPolygon(contour);
    }
}

}  // namespace

WelcomePage::WelcomePage(const QList<QAction*>& actions) : recent_(new QListWidget) {
    auto* columns = new QHBoxLayout;
    columns->setSpacing(32);
    columns->addLayout(makeButtons(actions), 5);
    columns->addLayout(makeRecentList(), 6);

    auto* card = new QWidget;
    setRole(card, Role::Card);
    card->setFixedWidth(780);
    auto* column = new QVBoxLayout(card);
    column->setContentsMargins(40, 34, 40, 30);
    column->setSpacing(24);
    column->addLayout(makeHeading());
    column->addLayout(columns);
    column->addWidget(makeLabel(
        tr("Or drop imagery, elevation models, point clouds, sites, runs or logs on this window."), Role::Muted));
    (new QGridLayout(this))->addWidget(card, 0, 0, Qt::AlignCenter);
}

QLayout* WelcomePage::makeHeading() {
    auto* logo = new QLabel;
    logo->setPixmap(QIcon(":/cairn/cairn.png").pixmap(QSize(72, 72), devicePixelRatio()));
    QLabel* name = makeLabel("Cairn");
    name->setObjectName("productName");
    auto* grid = new QGridLayout;
    grid->setHorizontalSpacing(20);
    grid->setVerticalSpacing(0);
    grid->setColumnStretch(1, 1);
    grid->addWidget(logo, 0, 0, 2, 1);
    grid->addWidget(name, 0, 1);
    grid->addWidget(makeLabel(tr("Know where your vehicle is, from the terrain alone."), Role::Muted), 1, 1);
    return grid;
}

QLayout* WelcomePage::makeButtons(const QList<QAction*>& actions) {
    auto* column = new QVBoxLayout;
    column->setSpacing(8);
    column->addWidget(makeLabel(tr("Start"), Role::Heading));
    for (QAction* action : actions) {
        QPushButton* button = makeButton(action->text().remove('&'), qPrintable(action->objectName() + "Button"),
                                         action == actions.front() ? Role::Primary : Role::Body);
        button->setProperty("tall", true);
        connect(button, &QPushButton::clicked, action, &QAction::trigger);
        connect(action, &QAction::enabledChanged, button, &QWidget::setEnabled);
        column->addWidget(button);
    }
    column->addStretch();
    return column;
}

QLayout* WelcomePage::makeRecentList() {
    recent_->setObjectName("recentSites");
    recent_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    recent_->setTextElideMode(Qt::ElideMiddle);
    recent_->setIconSize({22, 22});
    recent_->setSpacing(2);
    const auto choose = [this](const QListWidgetItem* item) {
        if (item && item->flags().testFlag(Qt::ItemIsEnabled)) Q_EMIT siteChosen(item->data(Qt::UserRole).toString());
    };
    connect(recent_, &QListWidget::itemClicked, this, choose);
    recent_->addAction({}, Qt::Key_Return, this, [=, this] { choose(recent_->currentItem()); })
        ->setShortcutContext(Qt::WidgetShortcut);
    auto* column = new QVBoxLayout;
    column->setSpacing(8);
    column->addWidget(makeLabel(tr("Recent sites"), Role::Heading));
    column->addWidget(recent_);
    return column;
}

void WelcomePage::showEvent(QShowEvent*) {
    recent_->clear();
    for (const QString& path : recentSites()) {
        const QFileInfo site(path);
        auto* item = new QListWidgetItem(iconOf(Glyph::Prepare), site.fileName() + '\n' + site.path(), recent_);
        item->setData(Qt::UserRole, path);
        item->setToolTip(plainToolTip(site.exists() ? path : tr("%1 is no longer there.").arg(path)));
        if (!site.exists()) item->setFlags(Qt::NoItemFlags);
    }
    if (recent_->count() == 0)
        (new QListWidgetItem(tr("Sites that you open will be listed here."), recent_))->setFlags(Qt::NoItemFlags);
}

void WelcomePage::paintEvent(QPaintEvent*) {
    QPainter painter(this);
    painter.setRenderHint(QPainter::Antialiasing);
    drawHill(painter, {0.09 * width(), 0.86 * height()}, 0.6);
    drawHill(painter, {0.92 * width(), 0.14 * height()}, 2.4);
}

}  // namespace cairn::ui

#include "moc_welcome_page.cpp"
