#include "widgets/prepare/train/train_step.hpp"

#include <QShortcut>
#include <QStandardItemModel>

#include "engine/io/containers/messages.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/prepare/translated.hpp"

namespace cairn::ui {

namespace fs = std::filesystem;

namespace {

/// The views of the map; those of the cues come after the step's own.
enum ViewIndex { kSiteAsItIs, kImageryBefore, kFirstLearnedView };

}  // namespace

TrainStep::TrainStep(Shell& shell)
    : Step(shell, "trainStep", tr("Train"),
           tr("Learn from drives with GNSS how this site feels and looks to this vehicle.")),
      results_(new TrainResults) {
    results_->setObjectName("trainResults");
    addLogs();
    addParts();
    addChoices();
    addOutcome();
    train_ = addMainButton(tr("Train"), "train");
    connect(train_, &QPushButton::clicked, this, &TrainStep::start);
    connect(&document(), &Document::siteChanged, this, &TrainStep::followDocument);
    connect(&document(), &Document::vehicleChanged, this, &TrainStep::followDocument);
}

void TrainStep::addLogs() {
    addHeading(body(), tr("Survey drives"));
    invitation_ = addRemark(body(), "trainInvitation");
    logs_ = new QListWidget;
    logs_->setObjectName("surveyLogs");
    logs_->setFixedHeight(72);
    logs_->setTextElideMode(Qt::ElideLeft);
    logs_->setHorizontalScrollBarPolicy(Qt::ScrollBarAlwaysOff);
    body().addWidget(logs_);
    QPushButton* add = makeButton(tr("Add logs…"), "addLogs");
    QPushButton* addFolder = makeButton(tr("Folder…"), "addLogFolder");
    addFolder->setToolTip(tr("Add a log that is a folder: a ROS 2 bag, or CSV files"));
    remove_ = makeButton(tr("Remove"), "removeLog");
    body().addLayout(makeRow({add, addFolder, remove_}));

    connect(add, &QPushButton::clicked, this,
            [this] { openFiles(askForFiles(this, tr("Add survey drives"), tr("Logs (*.mcap *.bag *.db3 *.csv)"))); });
    connect(addFolder, &QPushButton::clicked, this, [this] {
        if (const auto folder = askForFolder(this, tr("Add survey drives"))) openFiles({*folder});
    });
    connect(remove_, &QPushButton::clicked, this, [this] {
        delete logs_->currentItem();
        refresh();
    });
    connect(logs_, &QListWidget::itemSelectionChanged, this, &Step::refresh);
    new QShortcut(QKeySequence::Delete, logs_, remove_, &QPushButton::click, Qt::WidgetShortcut);
}

void TrainStep::addParts() {
    addHeading(body(), tr("What to learn"));
    auto* grid = new QGridLayout;
    body().addLayout(grid);
    const auto addPart = [&](const std::string& part, const QString& title, const QString& tip) {
        auto* box = new QCheckBox(title);
        box->setObjectName("learn-" + toQt(part));
        box->setToolTip(tip);
        box->setChecked(true);
        grid->addWidget(box, grid->count() / 2, grid->count() % 2);
        connect(box, &QCheckBox::toggled, this, &Step::refresh);
        parts_.emplace_back(part, box);
    };
    addPart(kRegistrationPart, tr("Registration"), tr("Moves each layer to where GNSS puts it"));
    for (const auto& [cue, trainer] : trainedCues())
        addPart(std::string(cue), translated(trainer.title), translated(trainer.purpose));
    addPart(kOdometryPart, tr("Odometry"), tr("How the wheels slip on this terrain"));
}

void TrainStep::addChoices() {
    QFormLayout* form = addForm(body());
    for (const auto& [cue, trainer] : trainedCues()) {
        for (const TrainingChoice& choice : trainer.choices) {
            if (!choice.title.text) continue;
            std::vector<std::pair<QString, std::string>> words = {{translated(choice.unset), ""}};
            for (const TrainingChoice::Option& option : choice.options) {
                if (option.title.text) words.emplace_back(translated(option.title), option.word);
            }
            QComboBox* box = makeChoice(choice.flag.c_str());
            setChoices(box, words);
            form->addRow(translated(choice.title), box);
            connect(box, &QComboBox::activated, this, &Step::refresh);
            choices_.push_back({cue, choice.flag, box});
        }
    }
}

void TrainStep::addOutcome() {
    addHeading(body(), tr("On the map"));
    view_ = makeChoice("trainingView");
    view_->setAccessibleName(tr("On the map"));
    view_->addItems({tr("The site as it is"), tr("Imagery before registration")});
    for (const auto& [cue, trainer] : trainedCues()) {
        for (const LearnedView& view : trainer.views) {
            view_->addItem(translated(view.title));
            learnedViews_.emplace_back(cue, &view);
        }
    }
    body().addWidget(view_);
    connect(view_, &QComboBox::currentIndexChanged, this, [this] { redressMap(); });
    warnings_ = addRemark(body(), "trainWarnings");
}

bool TrainStep::takes(const fs::path& file) const {
    std::error_code unknown;
    // Dropped elsewhere, a log is more likely meant for Review.
    return isCurrent() && (isRecording(file) || file.extension() == ".csv" || fs::is_directory(file, unknown));
}

void TrainStep::openFiles(const std::vector<fs::path>& files) {
    for (const fs::path& file : files) {
        if (!logs_->findItems(toQt(file), Qt::MatchExactly).empty()) continue;
        (new QListWidgetItem(toQt(file), logs_))->setToolTip(plainToolTip(toQt(file)));
    }
    refresh();
}

void TrainStep::reset() {
    report_.reset();
    logs_->clear();
    view_->setCurrentIndex(kSiteAsItIs);
}

std::optional<Step::Need> TrainStep::need() const {
    const auto editable = needEditableSite();
    return editable ? editable : needVehicle();
}

bool TrainStep::trained() const {
    if (!site() || !document().vehicle()) return false;
    const auto learned = [prefix = learnedName(document().vehicle()->name, "")](const std::string& name) {
        return name.starts_with(prefix);
    };
    return std::ranges::any_of(site()->attachmentNames(), learned) ||
           std::ranges::any_of(site()->layerNames(), learned);
}

StepSummary TrainStep::progress() const {
    using State = StepSummary::State;
    if (report_ && !report_->warnings.empty()) return {State::Attention, tr("See warnings")};
    if (report_ || trained()) return {State::Done, tr("Trained")};
    return {State::Open, tr("Optional")};
}

void TrainStep::updateControls() {
    const bool listed = logs_->count() > 0;
    say(invitation_, listed ? QString()
                            : tr("Drop logs on the window, or add them here. Without training, Cairn uses the cues "
                                 "that work from the maps alone."));
    logs_->setVisible(listed);
    remove_->setEnabled(!logs_->selectedItems().empty());

    const TrainOptions wanted = options();
    for (const Choice& choice : choices_) choice.box->setEnabled(wanted.wants(choice.cue));
    const auto needsNoDrive = [&](const TrainedCue& cue) {
        return wanted.wants(cue.name) && cue.trainer.needsNoDrive(wanted.chosen);
    };
    train_->setEnabled(listed ? !wanted.parts.empty() : std::ranges::any_of(trainedCues(), needsNoDrive));
    train_->setText(trained() ? tr("Train again") : tr("Train"));

    const bool registered = report_ && !report_->registrations.empty();
    static_cast<QStandardItemModel*>(view_->model())->item(kImageryBefore)->setEnabled(registered);
    QStringList warnings;
    for (const std::string& warning : report_ ? report_->warnings : std::vector<std::string>()) {
        warnings.append(sentence(warning));
    }
    say(warnings_, warnings.join("\n\n"), Role::Warning);
}

std::unique_ptr<MapOverlay> TrainStep::chosenOverlay() const {
    const int index = view_->currentIndex();
    if (index < kFirstLearnedView)
        return index == kImageryBefore && report_ ? imageryBefore(*site(), *report_) : nullptr;
    const LearnedView& view = *learnedViews_.at(static_cast<std::size_t>(index - kFirstLearnedView)).second;
    return learnedOverlay(view, *site(), *document().vehicle());
}

void TrainStep::dressMap() {
    try {
        raster_ = chosenOverlay();
    } catch (const Error& error) {
        raster_.reset();
        shell().notify(Severity::Warning, error.what());
    }
    drives_ = report_ && !report_->drives.empty() ? drivesOverlay(report_->drives) : nullptr;
    for (MapOverlay* overlay : {raster_.get(), drives_.get()}) {
        if (overlay) shell().map().addOverlay(overlay);
    }
}

// A report tells of one vehicle, on a site that still holds what was learned.
void TrainStep::followDocument() {
    if (report_ && (!trained() || report_->vehicle != document().vehicle()->name)) report_.reset();
    redressMap();
}

TrainOptions TrainStep::options() const {
    TrainOptions options;
    if (site()) options.site = site()->path();
    options.vehicle = document().vehiclePath();
    for (int row = 0; row < logs_->count(); ++row) options.logs.push_back(toPath(logs_->item(row)->text()));
    for (const auto& [part, box] : parts_) {
        if (!box->isChecked()) std::erase(options.parts, part);
    }
    for (const Choice& choice : choices_) {
        if (choice.box->currentIndex() > 0) options.chosen[choice.flag] = chosenKey(choice.box);
    }
    return options;
}

void TrainStep::start() {
    const QString warning = tr("Training again replaces what this site has learned for “%1”.");
    if (trained() && !confirm(this, warning.arg(toQt(document().vehicle()->name)), tr("Train again"))) return;
    // Registration adds alignments of its own, which an undo of the earlier ones would take back instead.
    if (options().wants(kRegistrationPart)) document().undoStack().clear();
    shell().jobs().run(
        tr("Training"), this,
        [wanted = options()](const Progress& progress) {
            TrainReport report = train(wanted, progress);
            return std::pair(Site::open(wanted.site), std::move(report));
        },
        [this](std::pair<Site, TrainReport> result) {
            if (!site() || site()->path() != result.first.path()) return;
            document().setSite(result.first);
            showReport(std::move(result.second));
        });
}

void TrainStep::showReport(TrainReport report) {
    report_ = std::move(report);
    results_->showReport(*report_);
    const auto fresh = std::ranges::find_if(learnedViews_, [this](const auto& view) {
        return std::ranges::count(report_->cues, view.first, &LearnedCue::name) > 0;
    });
    if (fresh != learnedViews_.end())
        view_->setCurrentIndex(kFirstLearnedView + static_cast<int>(fresh - learnedViews_.begin()));
    redressMap();
    refresh();
}

}  // namespace cairn::ui

#include "moc_train_step.cpp"
