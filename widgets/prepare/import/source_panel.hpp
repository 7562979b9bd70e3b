#pragma once

#include <QCoreApplication>

#include "widgets/prepare/form.hpp"
#include "widgets/prepare/import/source_model.hpp"

namespace cairn::ui {

/// One file of the model: its preview, what was detected, and what the user may say about it.
class SourcePanel : public QWidget {
    Q_DECLARE_TR_FUNCTIONS(cairn::ui::SourcePanel)

public:
    explicit SourcePanel(SourceModel& model);
    /// A negative row stands for none.
    void showRow(int row);

private:
    struct AnswerRow {
        Question::Topic topic;
        QComboBox* box;
    };

    void addAnswerRow(Question::Topic topic, const QString& label, const char* name);
    void showFacts(const Source& source);
    void showAnswer(const Source& source, const AnswerRow& row, bool anotherFile);
    void showQuestions(const Source& source);

    SourceModel& model_;
    int row_ = -1;
    std::filesystem::path shown_;
    QLabel* preview_;
    QLabel* name_;
    QLabel* facts_ = nullptr;
    QLabel* questions_ = nullptr;
    QFormLayout* form_ = nullptr;
    QComboBox* role_;
    std::vector<AnswerRow> answers_;
};

}  // namespace cairn::ui
