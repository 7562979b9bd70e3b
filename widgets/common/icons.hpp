#pragma once

#include <QIcon>

namespace cairn::ui {

enum class Glyph {
    Home,
    Prepare,
    Monitor,
    Review,
    ZoomIn,
    ZoomOut,
    Fit,
    Measure,
    Layers,
    Cube,
    Follow,
    Play,
    Pause,
    StepBack,
    StepForward,
    Close,
};

/// A line icon that is drawn at any size in the theme's colour.
QIcon iconOf(Glyph glyph);

}  // namespace cairn::ui
