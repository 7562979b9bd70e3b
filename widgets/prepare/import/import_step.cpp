#include "widgets/prepare/import/import_step.hpp"

#include <QDir>
#include <QHeaderView>
#include <QShortcut>
#include <QStandardPaths>

#include "engine/geo/datum.hpp"
#include "engine/site/pack.hpp"
#include "engine/site/provenance.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/prepare/fetch/fetch_dialog.hpp"

namespace cairn::ui {
namespace {

namespace fs = std::filesystem;

bool isThere(const fs::path& path) {
    std::error_code unknown;
    return fs::exists(path, unknown);
}

/// In the user's documents, under the name of the folder that the files came from.
fs::path suggestedSite(const fs::path& source) {
    const fs::path folder = toPath(QStandardPaths::writableLocation(QStandardPaths::DocumentsLocation)) / "Cairn";
    const std::string name = source.parent_path().has_filename() ? source.parent_path().filename() : "site";
    fs::path site = folder / (name + ".cairn");
    for (int number = 2; isThere(site); ++number) site = folder / (name + "-" + std::to_string(number) + ".cairn");
    return site;
}

QString extentOf(const Bounds& bounds) {
    return QString("%1 × %2").arg(formatMetres(bounds.width()), formatMetres(bounds.height()));
}

}  // namespace

ImportStep::ImportStep(Shell& shell)
    : Step(shell, "importStep", tr("Import"), tr("Build a site from imagery, elevation models and point clouds.")),
      panel_(new SourcePanel(model_)) {
    addSiteCard();
    editor_ = new QWidget;
    body().addWidget(editor_);
    QVBoxLayout* column = makeColumn(editor_);
    addFileList(*column);
    area_ = new AreaForm(tool_);
    column->addWidget(area_);
    addOutput(*column);

    estimateSoon_.setSingleShot(true);
    estimateSoon_.setInterval(120);
    connect(&estimateSoon_, &QTimer::timeout, this, &ImportStep::estimate);
    connect(&model_, &SourceModel::changed, this, &ImportStep::inputsChanged);
    connect(area_, &AreaForm::edited, this, &ImportStep::inputsChanged);
    connect(&document(), &Document::siteChanged, this, [this] {
        describeSite();
        redressMap();
    });
    build_ = addMainButton(tr("Build site"), "buildSite");
    keep_ = addMainButton(tr("Cancel"), "keepSite");
    keep_->setToolTip(tr("Keep the site as it is"));
    setRole(keep_, Role::Body);
    connect(build_, &QPushButton::clicked, this, &ImportStep::build);
    connect(keep_, &QPushButton::clicked, this, &ImportStep::reset);
    describeSite();
}

void ImportStep::addSiteCard() {
    siteCard_ = new QWidget;
    body().addWidget(siteCard_);
    QVBoxLayout* column = makeColumn(siteCard_);
    addHeading(*column, tr("This site"));
    siteFacts_ = addRemark(*column, "siteFacts");
    layers_ = makeTable("siteLayers", {tr("Layer"), tr("Cell"), tr("Bands")});
    layers_->setFixedHeight(130);
    column->addWidget(layers_);
    revise_ = makeButton(tr("Change its files…"), "reviseSite");
    unpack_ = makeButton(tr("Unpack to change it…"), "unpackSite");
    column->addLayout(makeRow({revise_, unpack_}));
    connect(revise_, &QPushButton::clicked, this, &ImportStep::revise);
    connect(unpack_, &QPushButton::clicked, this, &ImportStep::unpack);
}

void ImportStep::addFileList(QVBoxLayout& column) {
    addHeading(column, tr("Files"));
    invitation_ = addRemark(column, "importInvitation");
    list_ = new QTableView;
    list_->setObjectName("sources");
    list_->setModel(&model_);
    styleTable(list_);
    list_->horizontalHeader()->setSectionResizeMode(SourceModel::NameColumn, QHeaderView::Stretch);
    list_->setTextElideMode(Qt::ElideMiddle);
    list_->setFixedHeight(118);
    column.addWidget(list_);
    connect(list_->selectionModel(), &QItemSelectionModel::selectionChanged, this, &Step::refresh);

    QPushButton* add = makeButton(tr("Add files…"), "addSources");
    remove_ = makeButton(tr("Remove"), "removeSource");
    column.addLayout(makeRow({add, remove_}));
    QPushButton* fetch = makeButton(tr("Fetch maps of a place…"), "fetchMaps");
    column.addLayout(makeRow({fetch}));
    connect(fetch, &QPushButton::clicked, this, &ImportStep::offerFetch);
    connect(add, &QPushButton::clicked, this, [this] {
        openFiles(askForFiles(this, tr("Add map files"),
                              tr("Map files (%1)")
                                  .arg("*.tif *.tiff *.vrt *.jp2 *.jpg *.jpeg *.png *.img *.asc *.hgt "
                                       "*.dem *.las *.laz *.ply *.pcd *.xyz *.zip *.gz *.tgz *.tar")));
    });
    connect(remove_, &QPushButton::clicked, this, [this] { model_.remove(selectedRow()); });
    new QShortcut(QKeySequence::Delete, list_, remove_, &QPushButton::click, Qt::WidgetShortcut);
}

void ImportStep::addOutput(QVBoxLayout& column) {
    outputGroup_ = new QWidget;
    column.addWidget(outputGroup_);
    QVBoxLayout* group = makeColumn(outputGroup_);
    addHeading(*group, tr("Save as"));
    output_ = makeField("siteFolder");
    output_->setAccessibleName(tr("Save as"));
    QPushButton* browse = makeButton(tr("Browse…"), "browseSiteFolder");
    group->addLayout(makeRow({output_, browse}));
    connect(output_, &QLineEdit::textChanged, this, &Step::refresh);
    connect(browse, &QPushButton::clicked, this, [this] {
        const auto path = askWhereToSave(this, tr("Save the site as"), tr("Cairn sites (*.cairn)"),
                                         toPath(output_->text()).filename());
        if (path) output_->setText(toQt(*path));
    });
    size_ = addVerdict("sizeEstimate");
}

bool ImportStep::takes(const fs::path& file) const {
    const auto kind = mapFileKind(file);
    return kind && kind != MapFileKind::Site;
}

void ImportStep::openFiles(const std::vector<fs::path>& files) {
    if (files.empty()) return;
    if (!editing()) revise();
    if (output_->text().isEmpty()) output_->setText(toQt(suggestedSite(fs::absolute(files.front()))));
    std::vector<int> rows;
    for (const fs::path& file : files) rows.push_back(model_.add(file));
    list_->selectRow(rows.front());
}

QString ImportStep::unsavedWork() const {
    return editing() && model_.rowCount() > 0 ? tr("The listed map files have not been built into a site.") : QString();
}

void ImportStep::reset() {
    model_.clear();
    area_->clear();
    output_->clear();
    stopRevising();
}

int ImportStep::selectedRow() const {
    const QModelIndexList rows = list_->selectionModel()->selectedRows();
    return rows.empty() || rows.front().row() >= model_.rowCount() ? -1 : rows.front().row();
}

bool ImportStep::allReady() const {
    return model_.rowCount() > 0 && std::ranges::all_of(model_.sources(), &Source::ready);
}

BuildOptions ImportStep::options() const {
    BuildOptions options = area_->options();
    for (const Source& source : model_.sources()) options.sources.push_back(source.file);
    options.output = site() ? site()->path() : toPath(QDir::home().absoluteFilePath(output_->text().trimmed()));
    return options;
}

StepSummary ImportStep::progress() const {
    using State = StepSummary::State;
    if (!editing()) return {State::Done, extentOf(site()->bounds())};
    const auto& sources = model_.sources();
    if (sources.empty()) return {State::Open, tr("Add files")};
    if (std::ranges::any_of(sources, &Source::needsAnswer)) return {State::Attention, tr("Has a question")};
    const bool unusable = std::ranges::any_of(sources, [](const Source& each) { return !each.error.isEmpty(); });
    if (unusable || !estimateError_.isEmpty()) return {State::Attention, tr("Has a problem")};
    return {State::Open, tr("Not built yet")};
}

void ImportStep::updateControls() {
    const bool listed = model_.rowCount() > 0;
    siteCard_->setVisible(!editing());
    editor_->setVisible(editing());
    editor_->setEnabled(!busy());
    panel_->setEnabled(!busy());
    say(invitation_, listed
                         ? QString()
                         : tr("Cairn reads GeoTIFF and other rasters, and LAS, LAZ, PLY "
                              "or PCD clouds. Imagery with an elevation model serves best; any one of them will do."));
    list_->setVisible(listed);
    area_->setVisible(listed);
    outputGroup_->setVisible(listed && !site());
    remove_->setVisible(listed);
    remove_->setEnabled(selectedRow() >= 0);
    keep_->setVisible(revising_);
    build_->setVisible(editing());
    build_->setText(site() ? tr("Rebuild site") : tr("Build site"));
    build_->setEnabled(estimate_ && (site() || !output_->text().trimmed().isEmpty()));
    panel_->showRow(selectedRow());
    tool_.select(selectedRow());
    showEstimate();
}

void ImportStep::describeSite() {
    if (!site()) return;
    QStringList facts{toQt(site()->path().filename()),
                      tr("%1 in %2").arg(extentOf(site()->bounds()), toQt(site()->crs().name())),
                      tr("Datum of heights: %1").arg(toQt(site()->verticalDatum()))};
    if (const std::optional<DatumTie> tie = DatumTie::in(site()->crs().wkt()))
        facts.append(tr("To WGS 84: %1").arg(toQt(tie->shift.text())));
    for (const MapOrigin& origin : originsOf(*site()))
        facts.append(layerTitle(origin.layer) + ": " + toQt(origin.text()));
    say(siteFacts_, facts.join('\n'), Role::Body);
    std::vector<QStringList> rows;
    for (const std::string& name : site()->layerNames()) {
        const LayerInfo info = site()->layer(name)->info();
        QStringList bands;
        for (const std::string& band : info.bands) bands.append(toQt(band));
        rows.push_back({layerTitle(name), formatMetres(info.grid.cell), bands.join(", ")});
    }
    fillTable(layers_, rows);
    const bool packed = needEditableSite().has_value();
    revise_->setVisible(!packed);
    unpack_->setVisible(packed);
}

void ImportStep::showEstimate() {
    if (!editing()) return say(size_, {});
    if (!estimateError_.isEmpty()) return say(size_, estimateError_, Role::Danger);
    if (estimate_) {
        return say(size_,
                   tr("%1 in %2; %3 on disk before compression.")
                       .arg(extentOf(estimate_->bounds), toQt(estimate_->crs.name()),
                            formatBytes(static_cast<double>(estimate_->bytes))),
                   Role::Body);
    }
    const auto stuck =
        std::ranges::find_if(model_.sources(), [](const Source& each) { return each.reading == 0 && !each.ready(); });
    if (stuck == model_.sources().end()) return say(size_, model_.rowCount() > 0 ? tr("Working out the size…") : "");
    say(size_, tr("Select %1 and settle it below the map, or remove it.").arg(toQt(stuck->path.filename())),
        Role::Warning);
}

void ImportStep::dressMap() {
    if (!editing()) return;
    shell().map().setBaseVisible(false);
    shell().map().setTool(&tool_);
}

void ImportStep::offerFetch() {
    if (fetchDialog_ == nullptr) {
        fetchDialog_ = new FetchDialog(this);
        connect(fetchDialog_, &QDialog::accepted, this, &ImportStep::fetch);
    }
    fetchDialog_->open();
}

void ImportStep::fetch() {
    const FetchOptions wanted = fetchDialog_->options();
    const bool replaces = (wanted.dem.source != "none" && isThere(wanted.output / "dem.tif")) ||
                          (wanted.image.source != "none" && isThere(wanted.output / "image.tif"));
    if (replaces && !confirm(this, tr("Fetching replaces the maps in %1.").arg(toQt(wanted.output)), tr("Replace")))
        return;
    shell().jobs().run(
        tr("Fetching maps"), this, [wanted](const Progress& progress) { return fetchMaps(wanted, progress); },
        [this](const std::vector<FetchedMap>& maps) {
            std::vector<fs::path> files;
            for (const FetchedMap& map : maps) files.push_back(map.file);
            openFiles(files);
        });
}

void ImportStep::revise() {
    revising_ = true;
    if (model_.rowCount() == 0) listSourcesOfSite();
    redressMap();
    inputsChanged();
}

void ImportStep::listSourcesOfSite() {
    QStringList missing;
    for (const RecordedSource& source : recordedSources(*site())) {
        if (!isThere(source.path)) {
            missing.append(toQt(source.path));
            continue;
        }
        std::map<Question::Topic, QString> answers;
        for (const auto& [topic, text] : source.answers) answers[topic] = toQt(text);
        model_.add(source.path, source.role, answers);
    }
    const std::string name = site()->crs().name();
    area_->setCrs(toQt(name.starts_with("EPSG:") ? name : site()->crs().wkt()));
    area_->setCrop(site()->bounds());
    if (missing.empty()) return;
    shell().notify(
        Severity::Warning,
        tr("These files of the site are gone; add them from where they are now: %1").arg(missing.join(", ")));
}

void ImportStep::stopRevising() {
    revising_ = false;
    framed_ = {};
    redressMap();
    if (site() && isCurrent()) shell().map().fitSite();
    refresh();
}

void ImportStep::inputsChanged() {
    ++revision_;
    estimate_.reset();
    estimateError_.clear();
    estimateSoon_.start();
    refresh();
}

void ImportStep::estimate() {
    if (!allReady()) return showPreviews();
    const auto record = [this, revision = revision_](std::optional<BuildEstimate> found, const QString& error) {
        if (revision != revision_) return;
        estimate_ = std::move(found);
        estimateError_ = error;
        showPreviews();
        refresh();
    };
    quietJobs_.cancel();
    quietJobs_.run(
        {}, this, [wanted = options()](const Progress& progress) { return estimateSite(wanted, progress); },
        [record](BuildEstimate found) { record(std::move(found), {}); },
        [record](const QString& error) { record({}, error); });
}

void ImportStep::showPreviews() {
    // Until there is an estimate, a metric CRS among the files stands in for the site's.
    std::optional<Crs> crs = estimate_ ? std::optional(estimate_->crs) : std::nullopt;
    for (const Source& source : model_.sources()) {
        if (!crs && source.info && source.info->unit == "metre") crs = source.info->crs;
    }
    tool_.place(model_.sources(), crs);
    const Bounds extent = tool_.extent();
    const bool same = extent.centre() == framed_.centre() && extent.width() == framed_.width();
    if (extent.empty() || same || !isCurrent() || !editing()) return;
    framed_ = extent;
    shell().map().fit(extent);
}

void ImportStep::build() {
    const BuildOptions wanted = options();
    const QString warning = tr("%1 exists. Building replaces it, with its alignments and all that was learned in it.");
    if (isThere(wanted.output) && !confirm(this, warning.arg(toQt(wanted.output)), tr("Replace"))) return;
    shell().jobs().run(
        tr("Building the site"), this,
        [wanted](const Progress& progress) {
            std::error_code reportedByTheBuild;
            fs::create_directories(wanted.output.parent_path(), reportedByTheBuild);
            return buildSite(wanted, progress);
        },
        [this](const Site& built) {
            document().undoStack().clear();
            document().setMesh(nullptr);
            document().setSite(built);
            stopRevising();
        });
}

void ImportStep::unpack() {
    const auto folder = askWhereToSave(this, tr("Unpack the site as"), tr("Cairn sites (*.cairn)"),
                                       site()->path().stem().concat("-unpacked.cairn"));
    if (!folder) return;
    shell().jobs().run(
        tr("Unpacking the site"), this,
        [packed = *site(), folder](const Progress& progress) { return unpackSite(packed, *folder, progress); },
        [this](const Site& unpacked) { document().setSite(unpacked); });
}

}  // namespace cairn::ui

#include "moc_import_step.cpp"
