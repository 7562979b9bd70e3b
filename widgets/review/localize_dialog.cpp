#include "widgets/review/localize_dialog.hpp"

#include <QDialogButtonBox>
#include <QFileDialog>

#include "engine/cues/registry.hpp"
#include "widgets/common/controls.hpp"
#include "widgets/common/text.hpp"

namespace cairn::ui {

std::filesystem::path freeName(const std::filesystem::path& stem) {
    std::filesystem::path name = stem;
    for (int number = 2; QFileInfo::exists(toQt(name)); ++number) name = stem.string() + "-" + std::to_string(number);
    return name;
}

LocalizeDialog::LocalizeDialog(LocalizeOptions options, QWidget* parent)
    : QDialog(parent),
      options_(std::move(options)),
      form_(new QFormLayout(this)),
      log_(addPathRow(tr("Log"), options_.log, "log")),
      vehicle_(addPathRow(tr("Vehicle"), options_.vehicle, "vehicle")),
      reference_(addPathRow(tr("Reference"), options_.truth, "reference")),
      output_(new QLineEdit),
      start_(new QComboBox),
      gnss_(new QCheckBox(tr("Use GNSS where it can be trusted"))),
      problem_(makeLabel({}, Role::Danger)) {
    setObjectName("localizeDialog");
    setWindowTitle(tr("Localise a log"));
    setMinimumWidth(620);
    form_->setVerticalSpacing(9);
    reference_->setPlaceholderText(tr("Optional: a true track to score against"));
    addStartRow();
    addCueRows();

    if (options_.output.empty()) options_.output = freeName(options_.log.parent_path() / "run");
    output_->setObjectName("output");
    output_->setText(toQt(options_.output));
    form_->addRow(tr("Save the run as"), output_);
    form_->addRow(problem_);

    auto* buttons = new QDialogButtonBox(QDialogButtonBox::Cancel);
    QPushButton* go = makeButton(tr("Localise"), "localize", Role::Primary);
    buttons->addButton(go, QDialogButtonBox::AcceptRole);
    form_->addRow(buttons);
    go->setDefault(true);
    connect(buttons, &QDialogButtonBox::accepted, this, &QDialog::accept);
    connect(buttons, &QDialogButtonBox::rejected, this, &QDialog::reject);
}

QLineEdit* LocalizeDialog::addPathRow(const QString& label, const std::filesystem::path& path, const char* name) {
    auto* edit = new QLineEdit(toQt(path));
    edit->setObjectName(name);
    edit->setAccessibleName(label);
    QPushButton* browse = makeButton(tr("Browse…"), "browse");
    browse->setAutoDefault(false);
    connect(browse, &QPushButton::clicked, this, [this, edit, label] {
        const QString chosen = QFileDialog::getOpenFileName(this, label, edit->text());
        if (!chosen.isEmpty()) edit->setText(chosen);
    });
    auto* row = new QHBoxLayout;
    row->addWidget(edit, 1);
    row->addWidget(browse);
    form_->addRow(label, row);
    return edit;
}

void LocalizeDialog::addStartRow() {
    start_->setObjectName("start");
    const bool given = options_.settings.start || options_.geoStart;
    if (given) start_->addItem(tr("Where it was given before"), AsBefore);
    start_->addItem(tr("At the first GNSS fix, or else search"), FirstFix);
    start_->addItem(tr("Click it on the map"), Click);
    start_->addItem(tr("Search the whole site"), Search);
    if (!given && options_.settings.global) start_->setCurrentIndex(start_->findData(Search));
    form_->addRow(tr("Start"), start_);
    form_->setRowVisible(start_, !options_.site.empty());
}

void LocalizeDialog::addCueRows() {
    if (options_.site.empty()) {
        gnss_->setParent(this);
        gnss_->hide();
        form_->addRow(makeLabel(tr("No site is open, so this is dead reckoning alone."), Role::Warning));
        return;
    }
    auto* row = new QHBoxLayout;
    const auto& wanted = options_.settings.cues;
    for (const RegisteredCue& cue : registeredCues()) {
        const std::string name(cue.name);
        auto* box = new QCheckBox(toQt(name));
        box->setObjectName("cue-" + toQt(name));
        box->setChecked(!wanted || std::ranges::count(*wanted, name) > 0);
        row->addWidget(box);
        cues_.emplace_back(name, box);
    }
    form_->addRow(tr("Cues"), row);
    gnss_->setObjectName("useGnss");
    gnss_->setChecked(options_.settings.useGnss);
    form_->addRow(QString(), gnss_);
}

bool LocalizeDialog::wantsClick() const {
    return start_->currentData() == Click;
}

LocalizeOptions LocalizeDialog::options() const {
    LocalizeOptions options = options_;
    options.log = toPath(log_->text());
    options.vehicle = toPath(vehicle_->text());
    options.truth = toPath(reference_->text());
    options.output = toPath(output_->text());
    options.settings.useGnss = gnss_->isChecked();
    if (start_->currentData() != AsBefore) {
        options.settings.start.reset();
        options.geoStart.reset();
        options.settings.global = start_->currentData() == Search;
    }
    std::vector<std::string> ticked;
    for (const auto& [name, box] : cues_) {
        if (box->isChecked()) ticked.push_back(name);
    }
    options.settings.cues = ticked.size() == cues_.size() ? std::nullopt : std::optional(ticked);
    return options;
}

QString LocalizeDialog::problem() const {
    if (!QFileInfo::exists(log_->text())) return tr("Choose the log to localise.");
    if (!QFileInfo::exists(vehicle_->text())) return tr("Choose the vehicle's file, or make one in Prepare.");
    if (!reference_->text().isEmpty() && !QFileInfo::exists(reference_->text())) {
        return tr("The reference is not there. Choose another, or leave it empty.");
    }
    return output_->text().isEmpty() ? tr("Name a folder for the run.") : QString();
}

void LocalizeDialog::accept() {
    problem_->setText(problem());
    if (!problem_->text().isEmpty()) return;
    if (isRun(toPath(output_->text())) &&
        !confirm(this, tr("%1 already holds a run.").arg(output_->text()), tr("Replace it"))) {
        return;
    }
    QDialog::accept();
}

}  // namespace cairn::ui
