#include "widgets/prepare/vehicle/vehicle_step.hpp"

#include <QCryptographicHash>
#include <QFileInfo>
#include <QHeaderView>
#include <QSettings>
#include <QTemporaryDir>
#include <QtMath>

#include "engine/io/containers/messages.hpp"
#include "engine/io/vehicle_file.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

namespace fs = std::filesystem;

bool isVehicleFile(const fs::path& file) {
    return (file.extension() == ".yaml" || file.extension() == ".yml") && file.filename() != "metadata.yaml";
}

QString vehicleKeyOf(const Site& site) {
    const QByteArray path = QFileInfo(toQt(site.path())).absoluteFilePath().toUtf8();
    return "prepare/vehicles/" + QCryptographicHash::hash(path, QCryptographicHash::Sha1).toHex();
}

/// A form that names no wheel topic is too empty to refine, so the log alone describes the vehicle.
Calibration calibrateDraft(const Vehicle& draft, const std::vector<fs::path>& logs, const Progress& progress) {
    CalibrationOptions options;
    options.logs = logs;
    const QTemporaryDir scratch;
    if (!draft.wheelSensor.topic.empty()) {
        options.vehicle = toPath(scratch.filePath("vehicle.yaml"));
        writeVehicle(*options.vehicle, parseVehicle(formatVehicle(draft), VehicleStep::tr("The form").toStdString()));
    }
    Calibration calibration = calibrate(options, progress);
    if (!draft.name.empty()) calibration.vehicle.name = draft.name;
    return calibration;
}

}  // namespace

VehicleStep::VehicleStep(Shell& shell)
    : Step(shell, "vehicleStep", tr("Vehicle"),
           tr("Describe the wheels and the sensors, or let a log with GNSS fill in the form.")),
      mounts_(makeMountPanel(model_)) {
    QPushButton* openFile = makeButton(tr("Open…"), "openVehicle");
    QPushButton* fill = makeButton(tr("Calibrate from logs…"), "calibrate");
    body().addLayout(makeRow({openFile, fill}));
    state_ = addVerdict("vehicleState");
    body().addWidget(new VehicleForm(model_));
    addFindings();
    save_ = addMainButton(tr("Save"), "saveVehicle");
    saveAs_ = addMainButton(tr("Save as…"), "saveVehicleAs");
    setRole(saveAs_, Role::Body);

    connect(openFile, &QPushButton::clicked, this, [this] {
        if (const auto path = askForFile(this, tr("Open a vehicle"), tr("Vehicles (*.yaml *.yml)"))) open(*path);
    });
    connect(fill, &QPushButton::clicked, this, [this] {
        calibrateFrom(askForFiles(this, tr("Choose logs to calibrate from"), tr("Logs (*.mcap *.bag *.db3 *.csv)")));
    });
    connect(save_, &QPushButton::clicked, this,
            [this] { save(document().vehicle() ? std::optional(document().vehiclePath()) : std::nullopt); });
    connect(saveAs_, &QPushButton::clicked, this, [this] { save({}); });
    connect(&model_, &SensorModel::edited, this, [this] {
        unsaved_ = true;
        problem_.clear();
        refresh();
    });
    connect(&document(), &Document::vehicleChanged, this, &VehicleStep::followDocument);
    connect(&document(), &Document::siteChanged, this, &VehicleStep::rememberOrRecall);
    followDocument();
}

void VehicleStep::addFindings() {
    calibration_ = new QWidget;
    body().addWidget(calibration_);
    QVBoxLayout* column = makeColumn(calibration_);
    addHeading(*column, tr("What the logs revealed"));
    findings_ = makeTable("findings", {tr("Quantity"), tr("Value")});
    findings_->horizontalHeader()->setStretchLastSection(false);
    findings_->horizontalHeader()->setSectionResizeMode(0, QHeaderView::Stretch);
    findings_->setTextElideMode(Qt::ElideLeft);
    findings_->setFixedHeight(190);
    column->addWidget(findings_);
    advice_ = addRemark(*column, "calibrationAdvice");
    calibration_->hide();
}

bool VehicleStep::takes(const fs::path& file) const {
    return isVehicleFile(file) || (isCurrent() && isRecording(file));
}

void VehicleStep::openFiles(const std::vector<fs::path>& files) {
    const auto vehicle = std::ranges::find_if(files, isVehicleFile);
    vehicle == files.end() ? calibrateFrom(files) : open(*vehicle);
}

QString VehicleStep::unsavedWork() const {
    return unsaved_ ? tr("The vehicle has changes that are not saved.") : QString();
}

void VehicleStep::reset() {
    unsaved_ = false;
    calibration_->hide();
    followDocument();
}

StepSummary VehicleStep::progress() const {
    using State = StepSummary::State;
    if (unsaved_) return {State::Attention, tr("Not saved")};
    if (document().vehicle()) return {State::Done, toQt(document().vehicle()->name)};
    return {State::Open, tr("None yet")};
}

void VehicleStep::updateControls() {
    const bool filed = document().vehicle().has_value();
    save_->setEnabled(unsaved_);
    saveAs_->setVisible(filed);
    body().parentWidget()->setEnabled(!busy());
    mounts_->setEnabled(!busy());
    if (!problem_.isEmpty()) return say(state_, problem_, Role::Danger);
    if (unsaved_) return say(state_, tr("Not saved yet."), Role::Warning);
    say(state_, filed ? tr("Saved in %1").arg(toQt(document().vehiclePath().filename())) : QString());
    state_->setToolTip(plainToolTip(toQt(document().vehiclePath())));
}

void VehicleStep::open(const fs::path& path) {
    if (unsaved_ && !confirm(this, unsavedWork(), tr("Discard"))) return;
    shell().jobs().run(
        tr("Opening the vehicle"), this, [path](const Progress&) { return readVehicle(path); },
        [this, path](Vehicle vehicle) {
            reset();
            document().setVehicle(std::move(vehicle), path);
        });
}

void VehicleStep::followDocument() {
    problem_.clear();
    if (!unsaved_) model_.setVehicle(document().vehicle().value_or(Vehicle()));
    if (document().vehicle()) rememberOrRecall();
    refresh();
}

void VehicleStep::rememberOrRecall() {
    if (!site()) return;
    if (document().vehicle()) {
        return QSettings().setValue(vehicleKeyOf(*site()),
                                    QFileInfo(toQt(document().vehiclePath())).absoluteFilePath());
    }
    const QString remembered = QSettings().value(vehicleKeyOf(*site())).toString();
    if (unsaved_ || !QFileInfo::exists(remembered)) return;
    try {
        document().setVehicle(readVehicle(toPath(remembered)), toPath(remembered));
    } catch (const Error& error) {
        problem_ = error.what();
    }
}

void VehicleStep::calibrateFrom(const std::vector<fs::path>& logs) {
    if (logs.empty()) return;
    shell().jobs().run(
        tr("Calibrating"), this,
        [draft = model_.vehicle(), logs](const Progress& progress) { return calibrateDraft(draft, logs, progress); },
        [this](const Calibration& calibration) { showCalibration(calibration); });
}

void VehicleStep::showCalibration(const Calibration& calibration) {
    std::vector<QStringList> rows;
    for (const Finding& finding : calibration.findings) {
        const int decimals = finding.sigma > 0.0 ? std::clamp(qCeil(-std::log10(finding.sigma)), 0, 5) : 3;
        const QString value =
            QString("%1 ± %2 %3")
                .arg(formatNumber(finding.value, decimals), formatNumber(finding.sigma, decimals), toQt(finding.unit));
        rows.push_back({toQt(finding.name), finding.applied ? value : tr("unchanged")});
    }
    fillTable(findings_, rows);

    QStringList advice;
    for (const std::string& warning : calibration.warnings) advice.append(sentence(warning));
    if (!advice.empty()) shell().notify(Severity::Warning, advice.join(' '));
    for (const Unrevealed& open : calibration.unrevealed) advice.append(sentence(open.name + ": " + open.remedy));
    if (calibration.speed) advice.append(sentence(calibration.speed->summary));
    say(advice_, advice.join("\n\n"));
    calibration_->show();

    model_.setVehicle(calibration.vehicle);
    unsaved_ = true;
    problem_.clear();
    refresh();
}

void VehicleStep::save(std::optional<fs::path> path) {
    try {
        const Vehicle checked = parseVehicle(formatVehicle(model_.vehicle()), tr("The form").toStdString());
        if (!path) {
            path = askWhereToSave(this, tr("Save the vehicle"), tr("Vehicles (*.yaml *.yml)"),
                                  (site() ? site()->path().parent_path() : fs::path()) / "vehicle.yaml");
        }
        if (!path) return;
        writeVehicle(*path, checked);
        unsaved_ = false;
        document().setVehicle(checked, *path);
    } catch (const std::exception& error) {
        problem_ = error.what();
        refresh();
    }
}

}  // namespace cairn::ui

#include "moc_vehicle_step.cpp"
