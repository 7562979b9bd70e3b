#include "widgets/prepare/align/align_step.hpp"

#include <QButtonGroup>
#include <QHeaderView>
#include <QShortcut>

#include "engine/site/inspect.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/prepare/snapshot_command.hpp"

namespace cairn::ui {
namespace {

const std::string kByHand = "nudged by hand";

QVBoxLayout* columnOfTab(QWidget* page) {
    QVBoxLayout* column = makeColumn(page);
    column->setContentsMargins(0, 10, 0, 0);
    return column;
}

std::vector<std::string> mapLayersOf(const std::optional<Site>& site) {
    std::vector<std::string> names;
    for (const std::string& name : {kImageLayer, kGroundLayer, kSurfaceLayer}) {
        if (site && site->layer(name)) names.push_back(name);
    }
    return names;
}

}  // namespace

AlignStep::AlignStep(Shell& shell)
    : Step(shell, "alignStep", tr("Align"), tr("Maps often lie metres apart. Bring one layer on to another.")),
      tool_(points_),
      methods_(new QTabWidget),
      pointTable_(new QTableView) {
    addLayerChoice();
    addComparison();
    methods_->setObjectName("alignMethods");
    methods_->addTab(makeAutomaticPage(), tr("Automatic"));
    methods_->addTab(makeNudgePage(), tr("Nudge"));
    methods_->addTab(makePointsPage(), tr("Points"));
    body().addSpacing(4);
    body().addWidget(methods_);
    connect(methods_, &QTabWidget::currentChanged, this, [this](int method) {
        tool_.setMode(static_cast<AlignTool::Mode>(method));
        refresh();
    });
    addShiftAndHistory();

    apply_ = addMainButton(tr("Apply"), "applyAlignment");
    connect(apply_, &QPushButton::clicked, this, &AlignStep::apply);
    connect(&document(), &Document::siteChanged, this, &AlignStep::listLayers);
    listLayers();
}

void AlignStep::addLayerChoice() {
    QFormLayout* form = addForm(body());
    form->addRow(tr("Move"), moving_ = makeChoice("movingLayer"));
    form->addRow(tr("Reference"), reference_ = makeChoice("referenceLayer"));
    form->addRow(together_ = new QCheckBox(tr("With the layers from the same files")));
    together_->setObjectName("moveTogether");
    together_->setChecked(true);
    connect(moving_, &QComboBox::activated, this, &AlignStep::chooseLayer);
    connect(reference_, &QComboBox::activated, this, &AlignStep::listLayers);
}

void AlignStep::addComparison() {
    auto* ways = new QButtonGroup(this);
    auto* row = new QHBoxLayout;
    row->setSpacing(4);
    for (const auto& [title, name] :
         {std::pair(tr("Swipe"), "swipe"), std::pair(tr("Blink"), "blink"), std::pair(tr("Blend"), "blend")}) {
        QPushButton* way = makeButton(title, name);
        way->setCheckable(true);
        way->setChecked(row->count() == 0);
        ways->addButton(way, row->count());
        row->addWidget(way);
    }
    auto* amount = new QSlider(Qt::Horizontal);
    amount->setObjectName("compareAmount");
    amount->setAccessibleName(tr("Share of the moving layer that is shown"));
    amount->setRange(0, 1000);
    amount->setSingleStep(20);
    amount->setPageStep(100);
    amount->setValue(500);
    row->addWidget(amount, 1);
    comparison_ = new QWidget;
    makeColumn(comparison_)->addLayout(row);
    body().addWidget(comparison_);
    connect(amount, &QSlider::valueChanged, this, [this](int value) { tool_.setAmount(value / 1000.0); });
    connect(&tool_, &AlignTool::swiped, this, [amount](double share) { amount->setValue(qRound(1000.0 * share)); });
    connect(ways, &QButtonGroup::idClicked, this, [this, amount](int id) {
        const auto way = static_cast<AlignTool::Comparison>(id);
        amount->setEnabled(way != AlignTool::Comparison::Blink);
        tool_.setComparison(way);
    });
}

QWidget* AlignStep::makeAutomaticPage() {
    auto* page = new QWidget;
    QVBoxLayout* column = columnOfTab(page);
    reach_ = makeNumber("alignReach", 1.0, 1000.0, 0, tr("m"));
    reach_->setValue(AutoAlignOptions{}.reach);
    addForm(*column)->addRow(tr("Search within"), reach_);
    match_ = makeButton(tr("Find the shift"), "matchLayer");
    QPushButton* other = makeButton(tr("Against a file…"), "matchFile");
    other->setToolTip(tr("Find the shift against a map file that you trust more"));
    column->addLayout(makeRow({match_, other}));
    verdict_ = addRemark(*column, "matchVerdict");
    column->addStretch();
    connect(match_, &QPushButton::clicked, this, [this] { match({}); });
    connect(other, &QPushButton::clicked, this, [this] {
        if (const auto path = askForFile(this, tr("Choose the reference"), {})) match(SourceFile{.path = *path});
    });
    return page;
}

QWidget* AlignStep::makeNudgePage() {
    auto* page = new QWidget;
    QVBoxLayout* column = columnOfTab(page);
    column->addWidget(makeLabel(tr("Drag the layer on the map, use the arrow keys there, or type the shift below. "
                                   "The right button moves the map."),
                                Role::Muted));
    column->addStretch();
    connect(&tool_, &AlignTool::nudged, this, [this](double east, double north) {
        reason_ = kByHand;
        setShift({east, north, shift().z()});
    });
    return page;
}

QWidget* AlignStep::makePointsPage() {
    auto* page = new QWidget;
    QVBoxLayout* column = columnOfTab(page);
    QComboBox* model = makeChoice("fitModel");
    model->addItems({tr("Shift"), tr("Shift, turn and scale"), tr("Affine")});
    addForm(*column)->addRow(tr("Fit"), model);
    QPushButton* read = makeButton(tr("Import…"), "importPoints");
    removePoint_ = makeButton(tr("Remove pair"), "removePoint");
    column->addLayout(makeRow({read, removePoint_}));
    fit_ = addRemark(*column, "fitVerdict");
    column->addStretch();

    pointTable_->setObjectName("controlPoints");
    pointTable_->setModel(&points_);
    styleTable(pointTable_);
    pointTable_->horizontalHeader()->setSectionResizeMode(QHeaderView::Stretch);
    new QShortcut(QKeySequence::Delete, pointTable_, removePoint_, &QPushButton::click, Qt::WidgetShortcut);

    connect(model, &QComboBox::activated, this,
            [this](int index) { points_.setFitModel(static_cast<FitModel>(index)); });
    connect(read, &QPushButton::clicked, this, &AlignStep::importPoints);
    connect(removePoint_, &QPushButton::clicked, this, &AlignStep::removeSelectedPoint);
    connect(&points_, &QAbstractItemModel::modelReset, this, &Step::refresh);
    connect(pointTable_->selectionModel(), &QItemSelectionModel::selectionChanged, this, &Step::refresh);
    connect(&tool_, &AlignTool::paired, this, [this](const ControlPoint& pair) {
        auto points = points_.points();
        points.push_back(pair);
        editPoints(tr("Add a control point"), std::move(points));
    });
    return page;
}

void AlignStep::addShiftAndHistory() {
    shiftGroup_ = new QWidget;
    body().addWidget(shiftGroup_);
    auto* grid = new QGridLayout(shiftGroup_);
    grid->setContentsMargins(0, 0, 0, 0);
    grid->setVerticalSpacing(2);
    const std::array titles = {tr("East"), tr("North"), tr("Up")};
    const std::array names = {"shiftEast", "shiftNorth", "shiftUp"};
    for (std::size_t axis = 0; axis < shift_.size(); ++axis) {
        shift_[axis] = makeNumber(names[axis], -9999.0, 9999.0, 2, tr("m"));
        shift_[axis]->setAccessibleName(titles[axis]);
        grid->addWidget(makeLabel(titles[axis], Role::Muted), 0, static_cast<int>(axis));
        grid->addWidget(shift_[axis], 1, static_cast<int>(axis));
        connect(shift_[axis], &QDoubleSpinBox::valueChanged, this, [this] {
            reason_ = kByHand;
            setShift(shift());
        });
    }
    history_ = addRemark(body(), "alignmentHistory");
    discard_ = makeButton(tr("Discard"), "discardAlignment");
    discard_->setToolTip(tr("Forget what has not been applied"));
    takeBack_ = makeButton(tr("Take back the last"), "takeBackAlignment");
    body().addLayout(makeRow({discard_, takeBack_}));
    connect(discard_, &QPushButton::clicked, this,
            [this] { pairing() ? editPoints(tr("Discard the control points"), {}) : setShift(Vec3::Zero()); });
    connect(takeBack_, &QPushButton::clicked, this, &AlignStep::takeBack);
}

QString AlignStep::unsavedWork() const {
    return shift().isZero() && points_.points().empty() ? QString() : tr("An alignment has not been applied.");
}

void AlignStep::reset() {
    say(verdict_, {});
    points_.setPoints({});
    setShift(Vec3::Zero());
}

std::optional<Step::Need> AlignStep::need() const {
    if (!site() || !mapLayersOf(site()).empty()) return needEditableSite();
    return Need{tr("No layers"), tr("This site has no layers to align.")};
}

StepSummary AlignStep::progress() const {
    using State = StepSummary::State;
    if (!unsavedWork().isEmpty()) return {State::Attention, tr("Not applied")};
    double furthest = -1.0;
    for (const std::string& name : mapLayersOf(site())) {
        if (site()->alignmentHistory(name).empty()) continue;
        furthest = std::max(furthest, site()->layer(name)->info().offset.norm());
    }
    if (furthest < 0.0) return {State::Open, tr("Optional")};
    return {State::Done, furthest > 0.0 ? tr("Moved %1").arg(formatMetres(furthest)) : tr("Aligned")};
}

void AlignStep::updateControls() {
    const bool pending = pairing() ? !points_.points().empty() : !shift().isZero();
    comparison_->setEnabled(!pairing() && reference_->count() > 0);
    methods_->setEnabled(!busy());
    match_->setEnabled(reference_->count() > 0);
    shiftGroup_->setVisible(!pairing());
    shift_[2]->setEnabled(layer_ != kImageLayer);
    removePoint_->setEnabled(pointTable_->selectionModel()->hasSelection());
    discard_->setEnabled(pending);
    apply_->setEnabled(pairing() ? points_.fit().has_value() : pending);
    describeFit();
    describeHistory();
}

void AlignStep::describeFit() {
    if (!points_.problem().isEmpty()) return say(fit_, points_.problem(), Role::Warning);
    if (!points_.fit()) return say(fit_, tr("Click a feature on the map, then where it belongs."));
    if (!points_.redundant()) return say(fit_, tr("Add one more pair to see the residuals."));
    say(fit_, tr("RMS residual: %1 m").arg(formatNumber(points_.fit()->rms, 2)), Role::Body);
}

void AlignStep::describeHistory() {
    const auto layer = site() && !layer_.empty() ? site()->layer(layer_) : nullptr;
    const auto reasons = layer ? site()->alignmentHistory(layer_) : std::vector<std::string>();
    takeBack_->setEnabled(!reasons.empty() && !busy());
    if (reasons.empty()) return say(history_, layer ? tr("This layer lies where its files put it.") : QString());
    const Vec3& offset = layer->info().offset;
    say(history_, tr("Moved so far: %1 m east, %2 m north, %3 m up. Last: %4.")
                      .arg(formatSigned(offset.x(), 2), formatSigned(offset.y(), 2), formatSigned(offset.z(), 2),
                           toQt(reasons.back())));
}

void AlignStep::dressMap() {
    tool_.showLayers(shell().map(), *site(), layer_, chosenKey(reference_));
}

bool AlignStep::pairing() const {
    return static_cast<AlignTool::Mode>(methods_->currentIndex()) == AlignTool::Mode::Points;
}

std::vector<std::string> AlignStep::layersToMove() const {
    return together_->isChecked() ? layersMovingWith(*site(), layer_) : std::vector{layer_};
}

Vec3 AlignStep::shift() const {
    return {shift_[0]->value(), shift_[1]->value(), shift_[2]->value()};
}

void AlignStep::setShift(const Vec3& shift) {
    for (int axis = 0; QDoubleSpinBox * box : shift_) setQuietly(box, shift[axis++]);
    tool_.setShift(this->shift().head<2>());
    refresh();
}

void AlignStep::listLayers() {
    std::vector<std::pair<QString, std::string>> layers;
    for (const std::string& name : mapLayersOf(site())) layers.emplace_back(layerTitle(name), name);
    setChoices(moving_, layers);
    layer_ = chosenKey(moving_);
    std::erase_if(layers, [this](const auto& layer) { return layer.second == layer_; });
    // Imagery shows the tops of things, so the surface is its likelier match.
    if (layer_ == kImageLayer) std::ranges::reverse(layers);
    setChoices(reference_, layers);
    together_->setVisible(!layer_.empty() && layersMovingWith(*site(), layer_).size() > 1);
    redressMap();
    refresh();
}

void AlignStep::chooseLayer() {
    if (chosenKey(moving_) == layer_) return;
    if (!unsavedWork().isEmpty() && !confirm(this, unsavedWork(), tr("Discard"))) {
        return moving_->setCurrentIndex(moving_->findData(toQt(layer_)));
    }
    reset();
    listLayers();
}

void AlignStep::match(const std::optional<SourceFile>& referenceFile) {
    const AutoAlignOptions wanted{.layer = layer_,
                                  .referenceLayer = referenceFile ? "" : chosenKey(reference_),
                                  .referenceFile = referenceFile,
                                  .reach = reach_->value()};
    // The reference must stay where it is.
    if (std::ranges::count(layersToMove(), wanted.referenceLayer) > 0) together_->setChecked(false);
    say(verdict_, {});
    shell().jobs().run(
        tr("Finding the shift"), this,
        [site = *site(), options = wanted](const Progress& progress) mutable {
            if (auto& file = options.referenceFile) file->role = likelyRole(file->path);
            return matchLayer(site, options, progress);
        },
        [this, layer = layer_](const AlignmentMatch& found) {
            if (layer == layer_) showMatch(found);
        });
}

void AlignStep::showMatch(const AlignmentMatch& found) {
    if (!found.declined.empty()) {
        return say(verdict_, tr("No match to trust. %1").arg(sentence(found.declined)), Role::Warning);
    }
    say(verdict_,
        tr("Found to ±%1 m, with %2 % confidence. Check it on the map, then apply it.")
            .arg(formatNumber(found.sigma, 2), formatNumber(100.0 * found.confidence, 0)),
        Role::Good);
    reason_ = "matched " + found.method;
    setShift(found.shift);
}

void AlignStep::editPoints(const QString& title, std::vector<ControlPoint> points) {
    using Points = std::vector<ControlPoint>;
    document().undoStack().push(new SnapshotCommand<Points>(title, points_.points(), std::move(points),
                                                            [this, layer = layer_](const Points& value) {
                                                                if (layer == layer_) points_.setPoints(value);
                                                            }));
}

void AlignStep::removeSelectedPoint() {
    auto points = points_.points();
    points.erase(points.begin() + pointTable_->selectionModel()->selectedIndexes().front().row());
    editPoints(tr("Remove a control point"), std::move(points));
}

void AlignStep::importPoints() {
    const auto path = askForFile(this, tr("Import control points"), tr("Tables (*.csv *.txt)"));
    if (!path) return;
    shell().jobs().run(
        tr("Reading the control points"), this, [path](const Progress&) { return readControlPoints(*path); },
        [this](std::vector<ControlPoint> points) { editPoints(tr("Import control points"), std::move(points)); });
}

void AlignStep::apply() {
    const auto layers = layersToMove();
    const AlignmentCommand::Apply work = [path = site()->path(), layers, fit = pairing() ? points_.fit() : std::nullopt,
                                          moved = shift(), reason = reason_](const Progress& progress) {
        return fit ? applyControlFit(path, layers, *fit, progress) : shiftLayers(path, layers, moved, reason);
    };
    document().undoStack().push(
        new AlignmentCommand(shell(), tr("Align: %1").arg(layerTitle(layer_)), layers, work, [self = QPointer(this)] {
            if (self) self->reset();
        }));
}

// The site remembers alignments from before it was opened, which the undo stack cannot.
void AlignStep::takeBack() {
    QUndoStack& stack = document().undoStack();
    const auto* last = dynamic_cast<const AlignmentCommand*>(stack.command(stack.index() - 1));
    if (last && std::ranges::count(last->layers(), layer_) > 0) return stack.undo();

    const auto history = site()->alignmentHistory(layer_);
    auto layers = layersMovingWith(*site(), layer_);
    std::erase_if(layers, [&](const std::string& layer) { return site()->alignmentHistory(layer) != history; });
    if (!confirm(this, tr("Take back “%1”? This cannot be redone.").arg(toQt(history.back())), tr("Take back"))) return;
    stack.clear();
    shell().jobs().run(
        tr("Taking back the alignment"), this,
        [path = site()->path(), layers](const Progress&) { return undoAlignment(path, layers); },
        [this](const Site& restored) { document().setSite(restored); });
}

}  // namespace cairn::ui

#include "moc_align_step.cpp"
