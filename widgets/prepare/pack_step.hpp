#pragma once

#include "widgets/prepare/plan/plan_step.hpp"

namespace cairn::ui {

/// `cairn map crop` and `map pack`, into a file or over the link to the vehicle.
class PackStep : public Step {
    Q_OBJECT

public:
    PackStep(Shell& shell, const PlanStep& plan);
    ~PackStep() override;
    void reset() override;

protected:
    StepSummary progress() const override;
    void updateControls() override;
    void dressMap() override;

private:
    using Packer = std::function<void(const std::filesystem::path& output, const Progress&)>;

    struct Delivery {
        std::string checksum;  // of the site as it then was
        QString brief;
        QString sentence;
    };

    void addContents();
    void addLink();
    bool corridorOnly() const;
    Packer packer() const;
    void packToFile();
    void send();
    void delivered(Delivery delivery);

    const PlanStep& plan_;
    std::unique_ptr<MapOverlay> corridor_;
    QFormLayout* contents_ = nullptr;
    QComboBox* extent_ = nullptr;
    QDoubleSpinBox* margin_ = nullptr;
    QLabel* checklist_ = nullptr;
    QLineEdit* address_ = nullptr;
    QLineEdit* token_ = nullptr;
    QPushButton* send_ = nullptr;
    QLabel* outcome_ = nullptr;
    std::optional<Delivery> delivery_;
};

}  // namespace cairn::ui
