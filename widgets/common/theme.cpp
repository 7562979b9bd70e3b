#include "widgets/common/theme.hpp"

#include <QApplication>
#include <QFile>
#include <QPainter>
#include <QProxyStyle>
#include <QStyleOption>
#include <span>

namespace cairn::ui {
namespace {

Theme lightTheme() {
    return {.appearance = Appearance::Light,
            .window = QColor(0xf1f3f5),
            .panel = QColor(0xffffff),
            .border = QColor(0xd0d6dc),
            .text = QColor(0x1b232b),
            .muted = QColor(0x5b6773),
            .accent = QColor(0x0067a8),
            .good = QColor(0x00785c),
            .warning = QColor(0x9a6700),
            .danger = QColor(0xb8320f),
            .series = {QColor(0x0072b2), QColor(0xd55e00), QColor(0x009e73), QColor(0xb5578f), QColor(0xc98a00),
                       QColor(0x3d9fd6)}};
}

Theme darkTheme() {
    return {.appearance = Appearance::Dark,
            .window = QColor(0x1c2127),
            .panel = QColor(0x262d35),
            .border = QColor(0x3d4752),
            .text = QColor(0xe7ebef),
            .muted = QColor(0x9ba8b5),
            .accent = QColor(0x56b4e9),
            .good = QColor(0x3ccfa4),
            .warning = QColor(0xf0c342),
            .danger = QColor(0xff7a55),
            .series = {QColor(0x56b4e9), QColor(0xf58a3c), QColor(0x3ccfa4), QColor(0xee82c8), QColor(0xf0e442),
                       QColor(0x9d9dff)}};
}

Theme& currentTheme() {
    static Theme current = lightTheme();
    return current;
}

/// Fusion outlines check boxes in a darker shade of the window, which a dark window does not have.
class StudioStyle : public QProxyStyle {
public:
    StudioStyle() : QProxyStyle("Fusion") {}

    /// Qt's own icons on dialog buttons are drawn for a light window.
    int styleHint(StyleHint hint, const QStyleOption* option, const QWidget* widget,
                  QStyleHintReturn* data) const override {
        return hint == SH_DialogButtonBox_ButtonsHaveIcons ? 0 : QProxyStyle::styleHint(hint, option, widget, data);
    }

    void drawPrimitive(PrimitiveElement element, const QStyleOption* option, QPainter* painter,
                       const QWidget* widget) const override {
        QProxyStyle::drawPrimitive(element, option, painter, widget);
        const bool round = element == PE_IndicatorRadioButton;
        if (theme().appearance != Appearance::Dark || (!round && element != PE_IndicatorCheckBox)) return;
        const QRectF box = QRectF(option->rect).adjusted(0.5, 0.5, -0.5, -0.5);
        painter->save();
        painter->setRenderHint(QPainter::Antialiasing);
        painter->setPen(option->state.testFlag(State_Enabled) ? theme().muted : theme().border);
        painter->setBrush(Qt::NoBrush);
        round ? painter->drawEllipse(box) : painter->drawRect(box);
        painter->restore();
    }
};

QPalette paletteOf(const Theme& colours) {
    QPalette palette(colours.panel, colours.window);
    palette.setColor(QPalette::Base, colours.panel);
    palette.setColor(QPalette::ToolTipBase, colours.panel);
    palette.setColor(QPalette::AlternateBase, colours.window);
    palette.setColor(QPalette::Mid, colours.border);
    palette.setColor(QPalette::Highlight, colours.accent);
    palette.setColor(QPalette::Link, colours.accent);
    palette.setColor(QPalette::HighlightedText, colours.panel);
    palette.setColor(QPalette::PlaceholderText, colours.muted);
    for (const auto role : {QPalette::WindowText, QPalette::Text, QPalette::ButtonText, QPalette::ToolTipText}) {
        palette.setColor(role, colours.text);
        palette.setColor(QPalette::Disabled, role, mix(colours.window, colours.text, 0.4));
    }
    return palette;
}

QString styleSheetOf(const Theme& colours) {
    QFile file(":/cairn/studio.qss");
    if (!file.open(QFile::ReadOnly)) return {};
    QString sheet = QString::fromUtf8(file.readAll());
    const std::pair<const char*, QColor> named[] = {{"@window", colours.window},
                                                    {"@panel", colours.panel},
                                                    {"@border", colours.border},
                                                    {"@text", colours.text},
                                                    {"@muted", colours.muted},
                                                    {"@accent", colours.accent},
                                                    {"@good", colours.good},
                                                    {"@warning", colours.warning},
                                                    {"@danger", colours.danger},
                                                    {"@hover", mix(colours.panel, colours.text, 0.08)},
                                                    {"@chosen", mix(colours.panel, colours.accent, 0.18)},
                                                    {"@pressed", mix(colours.accent, colours.text, 0.25)},
                                                    {"@disabled", mix(colours.window, colours.text, 0.4)}};
    for (const auto& [name, colour] : named) sheet.replace(name, colour.name());
    return sheet;
}

std::span<const QRgb> stopsOf(Ramp ramp) {
    static constexpr QRgb kViridis[] = {0x440154, 0x46327e, 0x365c8d, 0x277f8e, 0x1fa187, 0x4ac16d, 0xa0da39, 0xfde725};
    static constexpr QRgb kHeat[] = {0x2a0b8f, 0x7e03a8, 0xcc4778, 0xf89540, 0xf0f921};
    static constexpr QRgb kDiverging[] = {0x2f8be0, 0x91cdf0, 0xfff3a8, 0xfc8d59, 0xd7261e};
    static constexpr QRgb kGrey[] = {0x000000, 0xffffff};
    static constexpr QRgb kTerrain[] = {0x3f6b5a, 0x7f9a68, 0xbdb17c, 0xdcc6a2, 0xf5f0e8};
    switch (ramp) {
        case Ramp::Heat:
            return kHeat;
        case Ramp::Diverging:
            return kDiverging;
        case Ramp::Grey:
            return kGrey;
        case Ramp::Terrain:
            return kTerrain;
        case Ramp::Viridis:
            break;
    }
    return kViridis;
}

QRgb blend(QRgb from, QRgb to, double share) {
    const auto channel = [share](int a, int b) { return qRound(a + share * (b - a)); };
    return qRgb(channel(qRed(from), qRed(to)), channel(qGreen(from), qGreen(to)), channel(qBlue(from), qBlue(to)));
}

}  // namespace

QColor Theme::of(Status status) const {
    return status == Status::Tracking ? good : status == Status::Coasting ? warning : danger;
}

QColor Theme::of(Severity severity) const {
    return severity == Severity::Info ? accent : severity == Severity::Warning ? warning : danger;
}

const Theme& theme() {
    return currentTheme();
}

void applyTheme(Appearance appearance) {
    currentTheme() = appearance == Appearance::Dark ? darkTheme() : lightTheme();
    if (qApp->styleSheet().isEmpty()) QApplication::setStyle(new StudioStyle);
    QApplication::setPalette(paletteOf(theme()));
    qApp->setStyleSheet(styleSheetOf(theme()));
}

QColor mix(const QColor& from, const QColor& to, double share) {
    return blend(from.rgb(), to.rgb(), share);
}

QColor withAlpha(QColor colour, int alpha) {
    colour.setAlpha(alpha);
    return colour;
}

QRgb rampColour(Ramp ramp, double share) {
    if (std::isnan(share)) return qRgba(0, 0, 0, 0);
    const auto stops = stopsOf(ramp);
    const double place = std::clamp(share, 0.0, 1.0) * static_cast<double>(stops.size() - 1);
    const std::size_t below = std::min(static_cast<std::size_t>(place), stops.size() - 2);
    return blend(stops[below], stops[below + 1], place - static_cast<double>(below));
}

}  // namespace cairn::ui
