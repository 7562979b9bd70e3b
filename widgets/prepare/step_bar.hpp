#pragma once

#include <QButtonGroup>
#include <QWidget>

namespace cairn::ui {

class Step;

/// The steps in a row, each with its number or a tick, its title and its state in words.
class StepBar : public QWidget {
public:
    StepBar();

    void add(const Step& step);
    /// Its ids are the steps' indices.
    QButtonGroup& tabs() { return tabs_; }
    void refresh();

private:
    QButtonGroup tabs_;
};

}  // namespace cairn::ui
