#include "widgets/review/playback.hpp"

namespace cairn::ui {

Playback::Playback() {
    timer_.setInterval(30);
    connect(&timer_, &QTimer::timeout, this, [this] {
        seek(position_ + speed_ * static_cast<double>(clock_.restart()) / 1000.0);
        if (position_ >= duration_) setPlaying(false);
    });
}

void Playback::setDuration(double seconds) {
    duration_ = seconds;
    setPlaying(false);
    seek(0.0);
}

void Playback::seek(double seconds) {
    position_ = std::clamp(seconds, 0.0, duration_);
    Q_EMIT moved(position_);
}

void Playback::step(double seconds) {
    setPlaying(false);
    seek(position_ + seconds);
}

void Playback::setPlaying(bool playing) {
    if (playing == timer_.isActive()) return;
    if (playing && position_ >= duration_) seek(0.0);
    clock_.start();
    playing ? timer_.start() : timer_.stop();
    Q_EMIT playingChanged(playing);
}

}  // namespace cairn::ui

#include "moc_playback.cpp"
