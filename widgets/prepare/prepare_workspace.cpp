#include "widgets/prepare/prepare_workspace.hpp"

#include "widgets/common/text.hpp"
#include "widgets/prepare/align/align_step.hpp"
#include "widgets/prepare/import/import_step.hpp"
#include "widgets/prepare/mesh_step.hpp"
#include "widgets/prepare/pack_step.hpp"
#include "widgets/prepare/plan/plan_step.hpp"
#include "widgets/prepare/step_bar.hpp"
#include "widgets/prepare/train/train_step.hpp"
#include "widgets/prepare/vehicle/vehicle_step.hpp"

namespace cairn::ui {

PrepareWorkspace::PrepareWorkspace(Shell& shell)
    : shell_(shell), bar_(new StepBar), pages_(new QStackedWidget), details_(new QStackedWidget) {
    pages_->setObjectName("preparePages");
    details_->setObjectName("prepareDetails");
    details_->setMinimumHeight(220);
    details_->setSizePolicy(QSizePolicy::Preferred, QSizePolicy::Ignored);

    auto* plan = new PlanStep(shell);
    addStep(new ImportStep(shell));
    addStep(new AlignStep(shell));
    addStep(new MeshStep(shell));
    addStep(new VehicleStep(shell));
    addStep(new TrainStep(shell));
    addStep(plan);
    addStep(new PackStep(shell, *plan));

    connect(&bar_->tabs(), &QButtonGroup::idClicked, this, &PrepareWorkspace::goTo);
    const auto refreshSteps = [this] {
        for (Step* step : steps_) step->refresh();
    };
    connect(&shell.document(), &Document::siteChanged, this, refreshSteps);
    connect(&shell.document(), &Document::vehicleChanged, this, refreshSteps);
    connect(&shell.jobs(), &JobRunner::started, this, refreshSteps);
    connect(&shell.jobs(), &JobRunner::idle, this, refreshSteps);
    goTo(0);
    refreshSteps();
}

QWidget* PrepareWorkspace::topPanel() {
    return bar_;
}

void PrepareWorkspace::activate() {
    active_ = true;
    current()->setCurrent(true);
    refresh();
}

void PrepareWorkspace::deactivate() {
    active_ = false;
    current()->setCurrent(false);
}

bool PrepareWorkspace::openFiles(const std::vector<std::filesystem::path>& files) {
    const auto takes = [&](const Step* step) {
        return std::ranges::any_of(files, [&](const std::filesystem::path& file) { return step->takes(file); });
    };
    if (!takes(current())) {
        const auto taker = std::ranges::find_if(steps_, takes);
        if (taker == steps_.end()) return false;
        goTo(static_cast<int>(taker - steps_.begin()));
    }
    std::vector<std::filesystem::path> taken;
    for (const auto& file : files) {
        if (current()->takes(file)) {
            taken.push_back(file);
        } else {
            shell_.notify(
                Severity::Warning,
                tr("%1 has no use for %2, which was left out.").arg(current()->title(), toQt(file.filename())));
        }
    }
    current()->openFiles(taken);
    return true;
}

QString PrepareWorkspace::unsavedWork() const {
    QStringList losses;
    for (const Step* step : steps_) losses.append(step->unsavedWork());
    losses.removeAll({});
    return losses.join(' ');
}

void PrepareWorkspace::reset() {
    for (Step* step : steps_) {
        step->reset();
        step->refresh();
    }
    goTo(0);
}

void PrepareWorkspace::addStep(Step* step) {
    const int index = pages_->addWidget(step);
    if (!steps_.empty()) steps_.back()->setNextTitle(step->title());
    steps_.push_back(step);
    bar_->add(*step);
    if (step->details()) details_->addWidget(step->details());
    connect(step, &Step::changed, this, &PrepareWorkspace::refresh);
    connect(step, &Step::nextWanted, this, [this, index] { goTo(index + 1); });
}

void PrepareWorkspace::goTo(int index) {
    current()->setCurrent(false);
    pages_->setCurrentIndex(index);
    bar_->tabs().button(index)->setChecked(true);
    current()->setCurrent(active_);
    current()->refresh();
}

void PrepareWorkspace::refresh() {
    bar_->refresh();
    QWidget* details = current()->details();
    if (details) details_->setCurrentWidget(details);
    if (details_->parentWidget()) details_->setVisible(details && current()->hasDetails());
}

Step* PrepareWorkspace::current() const {
    return static_cast<Step*>(pages_->currentWidget());
}

}  // namespace cairn::ui

#include "moc_prepare_workspace.cpp"
