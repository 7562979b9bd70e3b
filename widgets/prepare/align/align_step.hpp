#pragma once

#include <QCheckBox>
#include <QSlider>
#include <QTabWidget>

#include "widgets/prepare/align/align_tool.hpp"
#include "widgets/prepare/align/alignment_command.hpp"
#include "widgets/prepare/form.hpp"
#include "widgets/prepare/step.hpp"

namespace cairn::ui {

/// `cairn map align`. A shift is only previewed until it is applied.
class AlignStep : public Step {
    Q_OBJECT

public:
    explicit AlignStep(Shell& shell);

    QWidget* details() const override { return pointTable_; }
    bool hasDetails() const override { return pairing() && !need(); }
    QString unsavedWork() const override;
    void reset() override;

protected:
    std::optional<Need> need() const override;
    StepSummary progress() const override;
    void updateControls() override;
    void dressMap() override;

private:
    void addLayerChoice();
    void addComparison();
    QWidget* makeAutomaticPage();
    QWidget* makeNudgePage();
    QWidget* makePointsPage();
    void addShiftAndHistory();

    bool pairing() const;
    std::vector<std::string> layersToMove() const;
    Vec3 shift() const;
    void setShift(const Vec3& shift);
    void listLayers();
    void chooseLayer();
    void describeFit();
    void describeHistory();

    void match(const std::optional<SourceFile>& referenceFile);
    void showMatch(const AlignmentMatch& found);
    void editPoints(const QString& title, std::vector<ControlPoint> points);
    void removeSelectedPoint();
    void importPoints();
    void apply();
    void takeBack();

    ControlPointModel points_;
    AlignTool tool_;
    std::string layer_;
    std::string reason_;  // of the shift that is previewed
    QComboBox* moving_ = nullptr;
    QComboBox* reference_ = nullptr;
    QCheckBox* together_ = nullptr;
    QWidget* comparison_ = nullptr;
    QTabWidget* methods_;
    QDoubleSpinBox* reach_ = nullptr;
    QPushButton* match_ = nullptr;
    QLabel* verdict_ = nullptr;
    QLabel* fit_ = nullptr;
    QPushButton* removePoint_ = nullptr;
    QTableView* pointTable_;
    QWidget* shiftGroup_ = nullptr;
    std::array<QDoubleSpinBox*, 3> shift_{};
    QLabel* history_ = nullptr;
    QPushButton* discard_ = nullptr;
    QPushButton* takeBack_ = nullptr;
    QPushButton* apply_ = nullptr;
};

}  // namespace cairn::ui
