#pragma once

#include <QTimer>

#include "widgets/prepare/import/area_form.hpp"
#include "widgets/prepare/import/source_panel.hpp"
#include "widgets/prepare/step.hpp"

namespace cairn::ui {

class FetchDialog;

/// `cairn map fetch`, `inspect` and `map build`. It shows the open site's layers, until files are listed to build it
/// from.
class ImportStep : public Step {
    Q_OBJECT

public:
    explicit ImportStep(Shell& shell);

    QWidget* details() const override { return panel_; }
    bool hasDetails() const override { return editing() && selectedRow() >= 0; }
    bool takes(const std::filesystem::path& file) const override;
    void openFiles(const std::vector<std::filesystem::path>& files) override;
    QString unsavedWork() const override;
    void reset() override;

protected:
    std::optional<Need> need() const override { return std::nullopt; }
    StepSummary progress() const override;
    void updateControls() override;
    void dressMap() override;

private:
    void addSiteCard();
    void addFileList(QVBoxLayout& column);
    void addOutput(QVBoxLayout& column);

    bool editing() const { return !site() || revising_; }
    int selectedRow() const;
    bool allReady() const;
    BuildOptions options() const;
    void describeSite();
    void showEstimate();

    void offerFetch();
    void fetch();
    void revise();
    void listSourcesOfSite();
    void stopRevising();
    void inputsChanged();
    void estimate();
    void showPreviews();
    void build();
    void unpack();

    SourceModel model_;
    ImportTool tool_;
    SourcePanel* panel_;
    FetchDialog* fetchDialog_ = nullptr;
    QWidget* siteCard_ = nullptr;
    QLabel* siteFacts_ = nullptr;
    QTableWidget* layers_ = nullptr;
    QPushButton* revise_ = nullptr;
    QPushButton* unpack_ = nullptr;
    QWidget* editor_ = nullptr;
    QTableView* list_ = nullptr;
    QLabel* invitation_ = nullptr;
    QPushButton* remove_ = nullptr;
    AreaForm* area_ = nullptr;
    QWidget* outputGroup_ = nullptr;
    QLineEdit* output_ = nullptr;
    QLabel* size_ = nullptr;
    QPushButton* keep_ = nullptr;
    QPushButton* build_ = nullptr;

    bool revising_ = false;
    int revision_ = 0;  // of the inputs: an estimate of an earlier one is dropped
    std::optional<BuildEstimate> estimate_;
    QString estimateError_;
    Bounds framed_;
    QTimer estimateSoon_;
    JobRunner quietJobs_;
};

}  // namespace cairn::ui
