#pragma once

#include <QCheckBox>

#include "engine/site/build.hpp"
#include "widgets/prepare/form.hpp"
#include "widgets/prepare/import/import_tool.hpp"

namespace cairn::ui {

/// The crop, CRS and cell sizes of the site to build.
class AreaForm : public QWidget {
    Q_OBJECT

public:
    explicit AreaForm(ImportTool& tool);

    /// With no sources and no output.
    BuildOptions options() const;
    void setCrop(const std::optional<Bounds>& crop);
    void setCrs(const QString& crs);
    /// Back to what the files give.
    void clear();

Q_SIGNALS:
    void edited();

private:
    void addCrop(QVBoxLayout& column);
    void addGrid(QVBoxLayout& column);

    ImportTool& tool_;
    QPushButton* draw_ = nullptr;
    QPushButton* whole_ = nullptr;
    QWidget* edgeGrid_ = nullptr;
    std::array<QDoubleSpinBox*, 4> edges_{};  // west, south, east, north
    QLineEdit* crs_ = nullptr;
    QDoubleSpinBox* imageCell_ = nullptr;
    QDoubleSpinBox* heightCell_ = nullptr;
    QCheckBox* levelSeams_ = nullptr;
};

}  // namespace cairn::ui
