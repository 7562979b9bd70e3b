#pragma once

#include <QCheckBox>
#include <QComboBox>
#include <QCoreApplication>
#include <QDialog>
#include <QFormLayout>
#include <QLabel>
#include <QLineEdit>

#include "engine/run/localize.hpp"

namespace cairn::ui {

/// The options of `cairn localize`, as a form.
class LocalizeDialog : public QDialog {
    Q_DECLARE_TR_FUNCTIONS(LocalizeDialog)

public:
    /// An empty `output` is filled with a free name beside the log.
    LocalizeDialog(LocalizeOptions options, QWidget* parent);

    LocalizeOptions options() const;
    /// The start is then still to be clicked on the map.
    bool wantsClick() const;

    void accept() override;

private:
    enum Start { AsBefore, Click, FirstFix, Search };

    QLineEdit* addPathRow(const QString& label, const std::filesystem::path& path, const char* name);
    void addStartRow();
    void addCueRows();
    QString problem() const;

    LocalizeOptions options_;
    QFormLayout* form_;
    QLineEdit* log_;
    QLineEdit* vehicle_;
    QLineEdit* reference_;
    QLineEdit* output_;
    QComboBox* start_;
    QCheckBox* gnss_;
    std::vector<std::pair<std::string, QCheckBox*>> cues_;
    QLabel* problem_;
};

/// `stem`, or `stem-2` and so on, whichever is not there yet.
std::filesystem::path freeName(const std::filesystem::path& stem);

}  // namespace cairn::ui
