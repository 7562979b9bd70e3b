#include "widgets/review/transport.hpp"

#include <QAction>
#include <QBoxLayout>
#include <QToolButton>

#include "widgets/common/controls.hpp"
#include "widgets/common/text.hpp"
#include "widgets/review/playback.hpp"
#include "widgets/review/run_plots.hpp"
#include "widgets/review/timeline.hpp"

namespace cairn::ui {
namespace {

constexpr double kBetweenEstimates = 0.1;

QToolButton* buttonFor(QAction* action, Glyph glyph, const char* name) {
    action->setIcon(iconOf(glyph));
    action->setToolTip(action->text() + " (" + action->shortcut().toString(QKeySequence::NativeText) + ")");
    auto* button = new QToolButton;
    button->setObjectName(name);
    button->setDefaultAction(action);
    button->setIconSize({20, 20});
    return button;
}

}  // namespace

Transport::Transport(Playback& playback)
    : playback_(playback),
      timeline_(new Timeline(playback)),
      plots_(new RunPlots(playback)),
      speed_(new QComboBox),
      clock_(new QLabel) {
    auto* row = new QHBoxLayout;
    row->setSpacing(3);
    addPlayControls(*row);
    row->addWidget(timeline_, 1);
    addPageButtons(*row);
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(4, 2, 4, 4);
    column->setSpacing(2);
    column->addLayout(row);
    column->addWidget(plots_, 1);

    addShortcut(tr("Go to the start"), Qt::Key_Home, [this] { playback_.seek(0.0); });
    addShortcut(tr("Go to the end"), Qt::Key_End, [this] { playback_.seek(playback_.duration()); });
    addShortcut(tr("Slower"), Qt::Key_BracketLeft,
                [this] { speed_->setCurrentIndex(std::max(speed_->currentIndex() - 1, 0)); });
    addShortcut(tr("Faster"), Qt::Key_BracketRight,
                [this] { speed_->setCurrentIndex(std::min(speed_->currentIndex() + 1, speed_->count() - 1)); });
    connect(&playback, &Playback::moved, this, [this](double seconds) {
        clock_->setText(formatDuration(seconds) + " / " + formatDuration(playback_.duration()));
    });
}

QAction* Transport::addShortcut(const QString& text, const QKeySequence& keys, const std::function<void()>& act) {
    return addAction(text, keys, this, act);
}

void Transport::addPlayControls(QBoxLayout& row) {
    QAction* back = addShortcut(tr("Step back"), Qt::Key_Comma, [this] { playback_.step(-kBetweenEstimates); });
    QAction* play =
        addShortcut(tr("Play or pause"), Qt::Key_Space, [this] { playback_.setPlaying(!playback_.playing()); });
    QAction* forward = addShortcut(tr("Step forward"), Qt::Key_Period, [this] { playback_.step(kBetweenEstimates); });
    connect(&playback_, &Playback::playingChanged, play,
            [play](bool playing) { play->setIcon(iconOf(playing ? Glyph::Pause : Glyph::Play)); });

    speed_->setObjectName("speed");
    speed_->setToolTip(tr("Speed of playback"));
    for (const double speed : {0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 30.0, 100.0}) {
        speed_->addItem(locale().toString(speed) + "×", speed);
    }
    connect(speed_, &QComboBox::currentIndexChanged, this,
            [this] { playback_.setSpeed(speed_->currentData().toDouble()); });
    speed_->setCurrentIndex(speed_->findData(5.0));

    clock_->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
    row.addWidget(buttonFor(back, Glyph::StepBack, "stepBack"));
    row.addWidget(buttonFor(play, Glyph::Play, "play"));
    row.addWidget(buttonFor(forward, Glyph::StepForward, "stepForward"));
    row.addWidget(speed_);
    row.addWidget(clock_);
}

void Transport::addPageButtons(QBoxLayout& row) {
    const std::pair<QString, const char*> pages[] = {{tr("Accuracy"), "accuracyPlots"}, {tr("Filters"), "filterPlots"}};
    for (int page = 0; const auto& [text, name] : pages) {
        QPushButton* button = makeButton(text, name);
        button->setCheckable(true);
        button->setAutoExclusive(true);
        button->setChecked(page == 0);
        connect(button, &QPushButton::clicked, plots_, [this, page] { plots_->setCurrentIndex(page); });
        row.addWidget(button);
        ++page;
    }
}

void Transport::setRun(const ReviewedRun* run) {
    timeline_->setRun(run);
    const QString longest = formatDuration(playback_.duration());
    clock_->setFixedWidth(fontMetrics().horizontalAdvance(longest + " / " + longest) + 12);
    setVisible(run != nullptr);
}

}  // namespace cairn::ui
