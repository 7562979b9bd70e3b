#pragma once

#include <QComboBox>
#include <QLabel>
#include <QPushButton>
#include <QStackedWidget>
#include <QTabWidget>

#include "engine/eval/review.hpp"
#include "widgets/common/row_model.hpp"

namespace cairn::ui {

class FixEvidence;

QString nameOf(const ReviewedRun& reviewed);

/// Review's side panel: the scores of one run or two, the worst moments, the events and the fixes.
class ReviewPanel : public QStackedWidget {
    Q_OBJECT

public:
    enum class Request { OpenRun, Localize, Reference, Rerun, Compare, StopComparing, Report, Picture, Track };

    ReviewPanel();

    void setRuns(std::shared_ptr<const ReviewedRun> run, std::shared_ptr<const ReviewedRun> other);
    bool coloursByError() const { return colouring_->currentIndex() == 0; }
    /// Shows the list of fixes at this one, as if it had been clicked there.
    void chooseFix(std::size_t index);
    FixEvidence& evidence() { return *evidence_; }

Q_SIGNALS:
    void requested(cairn::ui::ReviewPanel::Request request);
    void momentChosen(cairn::Time time);
    void fixChosen(std::size_t index);
    void colouringChanged();

private:
    QPushButton* buttonFor(Request request, const QString& text, const char* name);
    QWidget* makeInvitation();
    QWidget* makeHeader();
    QWidget* makeSummaryPage();
    QWidget* makeFixPage();
    QTreeView* makeList(RowModel* model, const char* name, int wide, const std::function<void(std::size_t)>& choose);
    QString describeReference() const;
    QString clockAt(Time time) const;
    Cell scoreCell(std::size_t row, int column) const;
    Cell worstCell(std::size_t row, int column) const;
    Cell eventCell(std::size_t row, int column) const;
    Cell fixCell(std::size_t row, int column) const;

    std::shared_ptr<const ReviewedRun> run_;
    std::shared_ptr<const ReviewedRun> other_;
    RowModel* scores_;
    RowModel* worst_;
    RowModel* events_;
    RowModel* fixes_;
    QTabWidget* tabs_;
    QLabel* name_;
    QLabel* about_;
    QComboBox* colouring_;
    FixEvidence* evidence_;
    QTreeView* scoreTable_ = nullptr;
    QTreeView* fixList_ = nullptr;
    QPushButton* compare_ = nullptr;
    QPushButton* stopComparing_ = nullptr;
};

}  // namespace cairn::ui
