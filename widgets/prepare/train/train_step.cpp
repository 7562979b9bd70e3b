#include "widgets/prepare/train/train_step.hpp"

#include <QShortcut>
#include <QStandardItemModel>

#include "engine/io/containers/messages.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"

namespace cairn::ui {

namespace fs = std::filesystem;

TrainStep::TrainStep(Shell& shell)
    : Step(shell, "trainStep", tr("Train"),
           tr("Learn from drives with GNSS how this site feels and looks to this vehicle.")),
      results_(new TrainResults) {
    results_->setObjectName("trainResults");
    addLogs();
    addParts();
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
    const auto addPart = [&](const QString& title, const char* name, const QString& tip) {
        auto* box = new QCheckBox(title);
        box->setObjectName(name);
        box->setToolTip(tip);
        box->setChecked(true);
        grid->addWidget(box, grid->count() / 2, grid->count() % 2);
        connect(box, &QCheckBox::toggled, this, &Step::refresh);
        return box;
    };
    registration_ = addPart(tr("Registration"), "learnRegistration", tr("Moves each layer to where GNSS puts it"));
    slope_ = addPart(tr("Slope map"), "learnSlope", tr("The tilt that this vehicle feels at each place"));
    appearance_ = addPart(tr("Appearance"), "learnAppearance", tr("How the sensors' view relates to the maps"));
    odometry_ = addPart(tr("Odometry"), "learnOdometry", tr("How the wheels slip on this terrain"));

    kernel_ = makeChoice("kernel");
    kernel_->addItem(tr("The likeliest"));
    for (const KernelKind kind : kKernelKinds) kernel_->addItem(kernelTitle(kind));
    slopeSource_ = makeChoice("slopeSource");
    slopeSource_->addItems({tr("All that there is"), tr("The drives"), tr("The elevation model")});
    QFormLayout* form = addForm(body());
    form->addRow(tr("Kernel"), kernel_);
    form->addRow(tr("Slopes from"), slopeSource_);
    connect(slopeSource_, &QComboBox::activated, this, &Step::refresh);
}

void TrainStep::addOutcome() {
    addHeading(body(), tr("On the map"));
    view_ = makeChoice("trainingView");
    view_->setAccessibleName(tr("On the map"));
    view_->addItems(
        {tr("The site as it is"), tr("Imagery before registration"), tr("Slope"), tr("Uncertainty of the slope")});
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
    view_->setCurrentIndex(0);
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
    kernel_->setEnabled(slope_->isChecked());
    slopeSource_->setEnabled(slope_->isChecked());

    const TrainOptions wanted = options();
    const bool anyPart = wanted.registration || wanted.slope || wanted.appearance || wanted.odometry;
    train_->setEnabled(listed ? anyPart : wanted.slope && wanted.slopeSource == SlopeSource::Dem);
    train_->setText(trained() ? tr("Train again") : tr("Train"));

    const bool registered = report_ && !report_->registrations.empty();
    static_cast<QStandardItemModel*>(view_->model())
        ->item(static_cast<int>(TrainingView::ImageryBefore))
        ->setEnabled(registered);
    QStringList warnings;
    for (const std::string& warning : report_ ? report_->warnings : std::vector<std::string>()) {
        warnings.append(sentence(warning));
    }
    say(warnings_, warnings.join("\n\n"), Role::Warning);
}

void TrainStep::dressMap() {
    try {
        raster_ =
            trainingOverlay(static_cast<TrainingView>(view_->currentIndex()), *site(), *document().vehicle(), report_);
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
    options.registration = registration_->isChecked();
    options.slope = slope_->isChecked();
    options.appearance = appearance_->isChecked();
    options.odometry = odometry_->isChecked();
    if (kernel_->currentIndex() > 0)
        options.kernel = kKernelKinds.at(static_cast<std::size_t>(kernel_->currentIndex() - 1));
    if (slopeSource_->currentIndex() > 0)
        options.slopeSource = static_cast<SlopeSource>(slopeSource_->currentIndex() - 1);
    return options;
}

void TrainStep::start() {
    const QString warning = tr("Training again replaces what this site has learned for “%1”.");
    if (trained() && !confirm(this, warning.arg(toQt(document().vehicle()->name)), tr("Train again"))) return;
    // Registration adds alignments of its own, which an undo of the earlier ones would take back instead.
    if (registration_->isChecked()) document().undoStack().clear();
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
    if (report_->slope) view_->setCurrentIndex(static_cast<int>(TrainingView::Slope));
    redressMap();
    refresh();
}

}  // namespace cairn::ui

#include "moc_train_step.cpp"
