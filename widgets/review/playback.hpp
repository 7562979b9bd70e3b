#pragma once

#include <QElapsedTimer>
#include <QTimer>

namespace cairn::ui {

/// The one cursor that the map, the timeline and the plots share, in seconds from the start of the run.
class Playback : public QObject {
    Q_OBJECT

public:
    Playback();

    double duration() const { return duration_; }
    /// Pauses at the start.
    void setDuration(double seconds);

    double position() const { return position_; }
    void seek(double seconds);
    /// Pauses, and moves by this much.
    void step(double seconds);

    bool playing() const { return timer_.isActive(); }
    /// At the end, it plays from the start again.
    void setPlaying(bool playing);
    void setSpeed(double timesRealTime) { speed_ = timesRealTime; }

Q_SIGNALS:
    void moved(double seconds);
    void playingChanged(bool playing);

private:
    QTimer timer_;
    QElapsedTimer clock_;
    double duration_ = 0.0;
    double position_ = 0.0;
    double speed_ = 1.0;
};

}  // namespace cairn::ui
