#include "widgets/review/review_panel.hpp"

#include <QBoxLayout>
#include <QDir>
#include <QHeaderView>
#include <QMenu>

#include "widgets/common/controls.hpp"
#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"
#include "widgets/drive/fix_evidence.hpp"

namespace cairn::ui {
namespace {

QString percent(double share) {
    return formatNumber(100.0 * share, 0) + " %";
}

std::vector<std::pair<QString, QString>> scoresOf(const ReviewedRun& reviewed) {
    const auto ate = [&](double ErrorStatistics::*figure) {
        return formatMetres(reviewed.evaluation ? reviewed.evaluation->ate.*figure : std::nan(""));
    };
    const auto coverage = reviewed.evaluation ? reviewed.evaluation->coverage95 : std::nullopt;
    const RunTotals& totals = reviewed.run.summary().totals;
    const auto& fixes = reviewed.run.fixes();
    return {{ReviewPanel::tr("Median error"), ate(&ErrorStatistics::median)},
            {ReviewPanel::tr("Root mean square"), ate(&ErrorStatistics::rmse)},
            {ReviewPanel::tr("95th percentile"), ate(&ErrorStatistics::p95)},
            {ReviewPanel::tr("Largest error"), ate(&ErrorStatistics::max)},
            {ReviewPanel::tr("Final error"), ate(&ErrorStatistics::final)},
            {ReviewPanel::tr("Within the ellipse"), coverage ? percent(*coverage) : formatNumber(std::nan(""), 0)},
            {displayName(Status::Tracking), percent(totals.tracking)},
            {displayName(Status::Coasting), percent(totals.coasting)},
            {displayName(Status::Lost), percent(totals.lost)},
            {ReviewPanel::tr("Fixes taken"),
             QString("%1 / %2").arg(std::ranges::count_if(fixes, &Fix::accepted)).arg(fixes.size())},
            {ReviewPanel::tr("Distance"), formatMetres(totals.distance)},
            {ReviewPanel::tr("Duration"), formatDuration(totals.duration)}};
}

QString describeCues(const ReviewedRun& reviewed) {
    const LocalizerSettings& settings = reviewed.run.summary().settings;
    QStringList used;
    for (const Health& health : reviewed.run.health()) {
        for (const CueHealth& cue : health.cues) {
            if (cue.active && !used.contains(toQt(cue.name))) used << toQt(cue.name);
        }
    }
    const auto usedGnss = [](const Estimate& estimate) { return estimate.gnss == GnssVerdict::Used; };
    if (settings.useGnss && std::ranges::any_of(reviewed.run.estimates(), usedGnss)) used << "GNSS";
    return used.isEmpty() ? ReviewPanel::tr("dead reckoning alone") : used.join(", ");
}

QVBoxLayout* makePage(int topMargin) {
    auto* column = new QVBoxLayout(new QWidget);
    column->setContentsMargins(0, topMargin, 0, 0);
    return column;
}

QWidget* pageOf(QWidget* list) {
    QVBoxLayout* column = makePage(8);
    column->addWidget(list);
    return column->parentWidget();
}

}  // namespace

QString nameOf(const ReviewedRun& reviewed) {
    return QDir(toQt(reviewed.run.path())).dirName();
}

ReviewPanel::ReviewPanel()
    : scores_(new RowModel({{QString()}, {"A", true}, {"B", true}}, std::bind_front(&ReviewPanel::scoreCell, this))),
      worst_(new RowModel({{tr("Time")}, {tr("Status")}, {tr("Error"), true}, {tr("95 % bound"), true}},
                          std::bind_front(&ReviewPanel::worstCell, this))),
      events_(new RowModel({{tr("Time")}, {tr("Event")}}, std::bind_front(&ReviewPanel::eventCell, this))),
      fixes_(new RowModel({{tr("Time")}, {tr("Cue")}, {tr("Verdict")}, {tr("Score"), true}},
                          std::bind_front(&ReviewPanel::fixCell, this))),
      tabs_(new QTabWidget),
      name_(makeLabel({}, Role::Title)),
      about_(makeLabel({}, Role::Muted)),
      colouring_(new QComboBox),
      evidence_(new FixEvidence(tr("Click a fix, here or on the map, to see why it was taken or refused."))) {
    const auto goToWorst = [this](std::size_t row) {
        Q_EMIT momentChosen(run_->run.estimates()[run_->worst[row]].time);
    };
    const auto goToEvent = [this](std::size_t row) { Q_EMIT momentChosen(run_->run.events()[row].time); };
    QTreeView* eventList = makeList(events_, "events", 1, goToEvent);
    wrapColumn(eventList, 1);
    tabs_->setObjectName("reviewTabs");
    tabs_->addTab(makeSummaryPage(), tr("Summary"));
    tabs_->addTab(pageOf(makeList(worst_, "worstMoments", 1, goToWorst)), tr("Worst"));
    tabs_->addTab(pageOf(eventList), tr("Events"));
    tabs_->addTab(makeFixPage(), tr("Fixes"));

    addWidget(makeInvitation());
    auto* column = new QVBoxLayout(widget(addWidget(new QWidget)));
    column->addWidget(makeHeader());
    column->addWidget(tabs_, 1);
}

QPushButton* ReviewPanel::buttonFor(Request request, const QString& text, const char* name) {
    QPushButton* button = makeButton(text, name);
    connect(button, &QPushButton::clicked, this, [this, request] { Q_EMIT requested(request); });
    return button;
}

QWidget* ReviewPanel::makeInvitation() {
    auto* column = new QVBoxLayout(new QWidget);
    column->setSpacing(10);
    column->addWidget(makeLabel(tr("Review a drive"), Role::Title));
    column->addWidget(makeLabel(tr("Open a run that the vehicle recorded, or localise a raw log on this site. You can "
                                   "also drop either on the window."),
                                Role::Muted));
    QPushButton* open = buttonFor(Request::OpenRun, tr("Open a run…"), "openRun");
    setRole(open, Role::Primary);
    column->addWidget(open);
    column->addWidget(buttonFor(Request::Localize, tr("Localise a log…"), "localizeLog"));
    column->addStretch();
    return column->parentWidget();
}

QWidget* ReviewPanel::makeHeader() {
    QPushButton* exports = makeButton(tr("Export") + "   ", "export");
    auto* menu = new QMenu(exports);
    const std::pair<Request, QString> choices[] = {{Request::Report, tr("&Report as HTML…")},
                                                   {Request::Picture, tr("&Map as PNG…")},
                                                   {Request::Track, tr("&Track as CSV, TUM, GPX, KML or GeoJSON…")}};
    for (const auto& choice : choices) {
        menu->addAction(choice.second, this, [this, request = choice.first] { Q_EMIT requested(request); });
    }
    exports->setMenu(menu);

    name_->setObjectName("runName");
    name_->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
    auto* row = new QHBoxLayout(new QWidget);
    row->setContentsMargins(0, 0, 0, 0);
    row->addWidget(name_, 1);
    row->addWidget(exports);
    return row->parentWidget();
}

QWidget* ReviewPanel::makeSummaryPage() {
    about_->setObjectName("aboutRun");
    scoreTable_ = makeTable(scores_, "scores", 0);
    scoreTable_->setSelectionMode(QAbstractItemView::NoSelection);
    colouring_->setObjectName("colouring");
    colouring_->addItems({QString(), tr("Colour the track by status")});
    connect(colouring_, &QComboBox::currentIndexChanged, this, &ReviewPanel::colouringChanged);
    compare_ = buttonFor(Request::Compare, tr("Compare…"), "compare");
    stopComparing_ = buttonFor(Request::StopComparing, tr("Close B"), "stopComparing");

    auto* row = new QHBoxLayout;
    row->addWidget(buttonFor(Request::Reference, tr("Reference…"), "chooseReference"));
    row->addWidget(compare_);
    row->addWidget(stopComparing_);
    QVBoxLayout* column = makePage(8);
    column->addWidget(about_);
    column->addWidget(scoreTable_, 1);
    column->addWidget(colouring_);
    column->addLayout(row);
    column->addWidget(buttonFor(Request::Rerun, tr("Run again with other cues…"), "rerun"));
    return column->parentWidget();
}

QWidget* ReviewPanel::makeFixPage() {
    fixList_ = makeList(fixes_, "fixes", 2, [this](std::size_t row) { Q_EMIT fixChosen(row); });
    QVBoxLayout* column = makePage(8);
    column->addWidget(fixList_, 1);
    column->addWidget(evidence_);
    return column->parentWidget();
}

QTreeView* ReviewPanel::makeList(RowModel* model, const char* name, int wide,
                                 const std::function<void(std::size_t)>& choose) {
    QTreeView* list = makeTable(model, name, wide);
    const auto chooseSelected = [list, choose] {
        const QModelIndexList rows = list->selectionModel()->selectedRows();
        if (!rows.isEmpty()) choose(static_cast<std::size_t>(rows.front().row()));
    };
    connect(list->selectionModel(), &QItemSelectionModel::selectionChanged, this, chooseSelected);
    connect(list, &QTreeView::clicked, this, chooseSelected);
    return list;
}

void ReviewPanel::setRuns(std::shared_ptr<const ReviewedRun> run, std::shared_ptr<const ReviewedRun> other) {
    for (RowModel* model : {scores_, worst_, events_, fixes_}) model->reset(0);
    run_ = std::move(run);
    other_ = std::move(other);
    evidence_->setFix(std::nullopt);
    setCurrentIndex(run_ ? 1 : 0);
    if (!run_) return;

    name_->setText(nameOf(*run_));
    name_->setToolTip(plainToolTip(toQt(run_->run.path())));
    QStringList about{describeReference()};
    if (other_) {
        about << "A: " + nameOf(*run_) + " (" + describeCues(*run_) + ")"
              << "B: " + nameOf(*other_) + " (" + describeCues(*other_) + ")";
    } else {
        about << tr("Localised by: %1.").arg(describeCues(*run_));
    }
    if (!run_->run.summary().complete) about << tr("The recording was cut short or is still being written.");
    about_->setText(about.join('\n'));
    colouring_->setItemText(0,
                            run_->evaluation ? tr("Colour the track by error") : tr("Colour the track by uncertainty"));
    colouring_->setVisible(!other_);
    compare_->setVisible(!other_);
    stopComparing_->setVisible(other_ != nullptr);
    scoreTable_->setHeaderHidden(!other_);
    scoreTable_->setColumnHidden(2, !other_);
    scores_->reset(scoresOf(*run_).size());
    worst_->reset(run_->worst.size());
    events_->reset(run_->run.events().size());
    fixes_->reset(run_->run.fixes().size());
}

void ReviewPanel::chooseFix(std::size_t index) {
    tabs_->setCurrentWidget(fixList_->parentWidget());
    fixList_->clearSelection();
    fixList_->setCurrentIndex(fixes_->index(static_cast<int>(index), 0));
}

QString ReviewPanel::describeReference() const {
    if (!run_->evaluation) return tr("No reference: the error is unknown.");
    const RunSummary& summary = run_->run.summary();
    const std::filesystem::path& file = run_->referenceFile.empty() ? summary.truth : run_->referenceFile;
    if (!file.empty()) return tr("Scored against %1.").arg(toQt(file.filename()));
    return summary.reference == ReferenceKind::Gnss ? tr("Scored against GNSS that was held out.")
                                                    : tr("Scored against the recorded reference.");
}

QString ReviewPanel::clockAt(Time time) const {
    return formatDuration(toSeconds(time - run_->start()));
}

Cell ReviewPanel::scoreCell(std::size_t row, int column) const {
    if (column == 2) return {other_ ? scoresOf(*other_)[row].second : QString()};
    const auto [name, value] = scoresOf(*run_)[row];
    return {column == 0 ? name : value};
}

Cell ReviewPanel::worstCell(std::size_t row, int column) const {
    const Estimate& estimate = run_->run.estimates()[run_->worst[row]];
    const EstimateError& error = run_->errors[run_->worst[row]];
    if (column == 0) return {clockAt(estimate.time)};
    if (column == 1) return {displayName(estimate.status), theme().of(estimate.status), toQt(estimate.reason)};
    if (column == 2) return {formatMetres(error.error), error.error > error.bound ? theme().danger : QColor()};
    return {formatMetres(error.bound)};
}

Cell ReviewPanel::eventCell(std::size_t row, int column) const {
    const Event& event = run_->run.events()[row];
    if (column == 0) return {clockAt(event.time)};
    return {toQt(event.text), event.severity == Severity::Info ? QColor() : theme().of(event.severity)};
}

Cell ReviewPanel::fixCell(std::size_t row, int column) const {
    const Fix& fix = run_->run.fixes()[row];
    if (column == 0) return {clockAt(fix.time)};
    if (column == 1) return {toQt(fix.cue)};
    if (column == 3) return {formatNumber(fix.score, 2)};
    return fix.accepted ? Cell{tr("taken"), theme().good} : Cell{tr("refused"), theme().danger, toQt(fix.reason)};
}

}  // namespace cairn::ui

#include "moc_review_panel.cpp"
