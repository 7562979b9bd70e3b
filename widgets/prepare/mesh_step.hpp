#pragma once

#include "widgets/prepare/form.hpp"
#include "widgets/prepare/step.hpp"

namespace cairn::ui {

/// `cairn map mesh`, with the result in the 3-D view.
class MeshStep : public Step {
    Q_OBJECT

public:
    explicit MeshStep(Shell& shell);
    void reset() override;

protected:
    std::optional<Need> need() const override;
    StepSummary progress() const override;
    void updateControls() override;
    bool wantsScene() const override { return document().mesh() != nullptr; }

private:
    void followSite();
    void makeMesh();
    void exportToFile();

    QComboBox* layer_;
    QDoubleSpinBox* maxError_;
    QComboBox* texture_;
    QWidget* result_;
    QLabel* facts_ = nullptr;
    std::string meshedState_;  // of the layers that the mesh was made from
};

}  // namespace cairn::ui
