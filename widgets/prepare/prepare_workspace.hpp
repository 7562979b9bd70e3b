#pragma once

#include <QStackedWidget>
#include <vector>

#include "widgets/common/workspace.hpp"

namespace cairn::ui {

class Step;
class StepBar;

/// From map files to a site on the vehicle, in steps that show their state.
class PrepareWorkspace : public Workspace {
    Q_OBJECT

public:
    explicit PrepareWorkspace(Shell& shell);

    QWidget* sidePanel() override { return pages_; }
    QWidget* topPanel() override;
    /// It hides itself while the step has no details to show.
    QWidget* bottomPanel() override { return details_; }

    void activate() override;
    void deactivate() override;
    bool openFiles(const std::vector<std::filesystem::path>& files) override;
    QString unsavedWork() const override;
    void reset() override;

private:
    void addStep(Step* step);
    void goTo(int index);
    void refresh();
    Step* current() const;

    Shell& shell_;
    StepBar* bar_;
    QStackedWidget* pages_;
    QStackedWidget* details_;
    std::vector<Step*> steps_;
    bool active_ = false;
};

}  // namespace cairn::ui
