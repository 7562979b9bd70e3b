#pragma once

#include <QColor>
#include <array>

#include "engine/localizer/estimate.hpp"

namespace cairn::ui {

enum class Appearance { Light, Dark };

/// The studio's colours. Those that carry meaning stay distinct under the common kinds of colour blindness.
struct Theme {
    Appearance appearance = Appearance::Light;
    QColor window;
    QColor panel;  // cards, lists and plots
    QColor border;
    QColor text;
    QColor muted;
    QColor accent;
    QColor good;
    QColor warning;
    QColor danger;
    std::array<QColor, 6> series;

    QColor of(Status status) const;
    QColor of(Severity severity) const;
};

/// Read it when painting: every widget is repainted, and gets QEvent::PaletteChange, when it changes.
const Theme& theme();
void applyTheme(Appearance appearance);

QColor mix(const QColor& from, const QColor& to, double share);
QColor withAlpha(QColor colour, int alpha);

/// Colours that are drawn over imagery, and so are the same in both themes.
namespace ink {
inline const QColor kEstimate(86, 180, 233);
inline const QColor kReference(255, 255, 255);
inline const QColor kParticles(240, 228, 66);
inline const QColor kComparison(238, 130, 200);
inline const QColor kAccepted(0, 214, 160);
inline const QColor kRefused(255, 110, 40);
inline const QColor kTool(255, 176, 0);
inline const QColor kStale(170, 170, 170);
inline const QColor kHalo(0, 0, 0, 170);
inline const QColor kPlate(18, 23, 29, 205);
}  // namespace ink

enum class Ramp { Viridis, Heat, Diverging, Grey, Terrain };

/// The ramp's colour at `share`, from 0 to 1. NaN is transparent.
QRgb rampColour(Ramp ramp, double share);

}  // namespace cairn::ui
