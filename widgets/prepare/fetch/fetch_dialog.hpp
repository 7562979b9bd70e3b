#pragma once

#include <QDialog>

#include "engine/site/fetch/fetch.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/prepare/fetch/world_map.hpp"
#include "widgets/prepare/form.hpp"

namespace cairn::ui {

/// The choices of `cairn map fetch`; whoever opens it does the fetching. It asks the web only when a button is pressed.
class FetchDialog : public QDialog {
    Q_OBJECT

public:
    explicit FetchDialog(QWidget* parent);

    FetchOptions options() const;

private:
    void addPlace(QVBoxLayout& column);
    void addSources(QVBoxLayout& column);
    void addActions(QVBoxLayout& column);

    void goToTypedPlace();
    void areaChanged();
    void updateButtons();
    void showImagery();
    void showSize();
    void showError(const QString& error);

    WorldMap* map_;
    QLineEdit* place_ = nullptr;
    QPushButton* draw_ = nullptr;
    QLabel* area_ = nullptr;
    QComboBox* demSource_ = nullptr;
    QComboBox* imageSource_ = nullptr;
    QComboBox* season_ = nullptr;
    QDoubleSpinBox* imageCell_ = nullptr;
    QLineEdit* folder_ = nullptr;
    QLabel* verdict_ = nullptr;
    QPushButton* size_ = nullptr;
    QPushButton* fetch_ = nullptr;
    JobRunner jobs_;
};

}  // namespace cairn::ui
