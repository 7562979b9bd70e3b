#pragma once

#include "engine/calibration/calibration.hpp"
#include "widgets/prepare/step.hpp"
#include "widgets/prepare/vehicle/vehicle_form.hpp"

namespace cairn::ui {

/// vehicle.yaml as a form, and `cairn calibrate`. The document gets the vehicle when it is saved.
class VehicleStep : public Step {
    Q_OBJECT

public:
    explicit VehicleStep(Shell& shell);

    QWidget* details() const override { return mounts_; }
    bool hasDetails() const override { return true; }
    bool takes(const std::filesystem::path& file) const override;
    void openFiles(const std::vector<std::filesystem::path>& files) override;
    QString unsavedWork() const override;
    void reset() override;

protected:
    std::optional<Need> need() const override { return std::nullopt; }
    StepSummary progress() const override;
    void updateControls() override;

private:
    void addFindings();
    void open(const std::filesystem::path& path);
    void followDocument();
    void rememberOrRecall();
    void calibrateFrom(const std::vector<std::filesystem::path>& logs);
    void showCalibration(const Calibration& calibration);
    void save(std::optional<std::filesystem::path> path);

    SensorModel model_;
    QWidget* mounts_;
    QLabel* state_ = nullptr;
    QWidget* calibration_ = nullptr;
    QTableWidget* findings_ = nullptr;
    QLabel* advice_ = nullptr;
    QPushButton* save_ = nullptr;
    QPushButton* saveAs_ = nullptr;
    bool unsaved_ = false;
    QString problem_;  // why the form could not be saved
};

}  // namespace cairn::ui
