#include "widgets/monitor/vehicle_panel.hpp"

#include <QGridLayout>
#include <QMenu>
#include <QTabWidget>

#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"

namespace cairn::ui {
namespace {

QWidget* pageOf(std::initializer_list<QWidget*> lists) {
    auto* column = new QVBoxLayout(new QWidget);
    column->setContentsMargins(0, 8, 0, 0);
    for (QWidget* list : lists) column->addWidget(list);
    return column->parentWidget();
}

}  // namespace

VehiclePanel::VehiclePanel()
    : cues_(new RowModel({{tr("Cue")}, {tr("State")}, {tr("Trust"), true}},
                         std::bind_front(&VehiclePanel::cueCell, this))),
      sensors_(new RowModel({{tr("Sensor")}, {tr("State")}, {tr("Rate"), true}},
                            std::bind_front(&VehiclePanel::sensorCell, this))),
      eventRows_(new RowModel({{tr("Time")}, {tr("Event")}}, std::bind_front(&VehiclePanel::eventCell, this))),
      setPose_(makeButton(tr("Set pose"), "setPose", Role::Primary)),
      sigma_(makeSigmaBox("poseSigma", " m", PoseClaim{}.sigma, 1000.0)),
      yawSigma_(makeSigmaBox("headingSigma", "°", degrees(PoseClaim{}.yawSigma), 180.0)),
      answer_(makeLabel()),
      commands_(makeCommands()) {
    answer_->setObjectName("answer");
    answer_->hide();
    cues_->setOnTick([this](std::size_t row, bool on) { Q_EMIT commanded(SwitchCue{health_.cues[row].name, on}); });
    auto* tabs = new QTabWidget;
    tabs->setObjectName("monitorTabs");
    tabs->addTab(pageOf({makeTable(cues_, "cues", 1), makeTable(sensors_, "sensors", 1)}), tr("Health"));
    QTreeView* eventList = makeTable(eventRows_, "liveEvents", 1);
    wrapColumn(eventList, 1);
    tabs->addTab(pageOf({eventList}), tr("Events"));

    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 4, 0, 0);
    column->addWidget(commands_);
    column->addWidget(answer_);
    column->addWidget(tabs, 1);
}

QDoubleSpinBox* VehiclePanel::makeSigmaBox(const char* name, const QString& unit, double value, double most) {
    auto* box = new QDoubleSpinBox;
    box->setObjectName(name);
    box->setPrefix("± ");
    box->setSuffix(unit);
    box->setDecimals(1);
    box->setRange(0.1, most);
    box->setValue(value);
    box->setToolTip(tr("How sure you are of the pose, as one standard deviation"));
    connect(box, &QDoubleSpinBox::valueChanged, this, &VehiclePanel::uncertaintyChanged);
    return box;
}

QWidget* VehiclePanel::makeCommands() {
    setPose_->setCheckable(true);
    setPose_->setShortcut(Qt::Key_P);
    setPose_->setToolTip(tr("Tell the vehicle where it is, by click and drag on the map (P)"));
    connect(setPose_, &QPushButton::toggled, this, &VehiclePanel::placingChanged);

    QPushButton* search = makeButton(tr("Search the whole site…"), "search");
    connect(search, &QPushButton::clicked, this, [this] {
        if (confirm(this, tr("The vehicle will forget where it is, and be lost until the terrain tells it."),
                    tr("Search"))) {
            Q_EMIT commanded(SearchGlobally{});
        }
    });
    QPushButton* gnss = makeButton("GNSS", "gnss");
    gnss->setMenu(new QMenu(gnss));
    gnss->menu()->addAction(tr("&Use it where it can be trusted"), this,
                            [this] { Q_EMIT commanded(SwitchGnss{true}); });
    gnss->menu()->addAction(tr("&Ignore it"), this, [this] { Q_EMIT commanded(SwitchGnss{false}); });

    auto* grid = new QGridLayout(new QWidget);
    grid->setContentsMargins(0, 0, 0, 0);
    grid->setColumnStretch(0, 1);
    grid->addWidget(setPose_, 0, 0);
    grid->addWidget(sigma_, 0, 1);
    grid->addWidget(yawSigma_, 0, 2);
    grid->addWidget(search, 1, 0, 1, 2);
    grid->addWidget(gnss, 1, 2);
    return grid->parentWidget();
}

void VehiclePanel::setCommandsPossible(bool any, bool pose) {
    commands_->setEnabled(any);
    setPose_->setEnabled(pose);
    if (!any || !pose) setPlacing(false);
}

void VehiclePanel::showAnswer(const QString& text, Role role) {
    answer_->setText(text);
    answer_->setVisible(!text.isEmpty());
    setRole(answer_, role);
}

void VehiclePanel::display(const LiveDrive& drive, bool live) {
    // No view may ask for a row that is about to go.
    if (drive.health.cues.size() < health_.cues.size()) cues_->reset(0);
    if (drive.health.sensors.size() < health_.sensors.size()) sensors_->reset(0);

    health_ = drive.health;

    live_ = live;
    cues_->refresh(health_.cues.size());
    sensors_->refresh(health_.sensors.size());
    showEvents(drive);
}

void VehiclePanel::showEvents(const LiveDrive& drive) {
    const auto newest = [](const std::vector<Event>& events) { return events.empty() ? 0 : events.back().time; };
    const Time start = drive.track.empty() ? newest(drive.events) : drive.track.front().time;
    if (drive.events.size() == events_.size() && newest(drive.events) == newest(events_) && start == start_) return;
    eventRows_->reset(0);
    events_ = drive.events;
    start_ = start;
    eventRows_->reset(events_.size());
}

Cell VehiclePanel::unlessStale(Cell cell) const {
    if (!live_) cell.colour = theme().muted;
    return cell;
}

Cell VehiclePanel::cueCell(std::size_t row, int column) const {
    const CueHealth& cue = health_.cues[row];
    if (column == 0) return unlessStale({.text = toQt(cue.name), .ticked = cue.active});
    if (column == 2) return unlessStale({cue.active ? formatNumber(100.0 * cue.trust, 0) + " %" : QString()});
    return unlessStale(cue.active ? Cell{tr("in use"), theme().good} : Cell{toQt(cue.reason), theme().muted});
}

Cell VehiclePanel::sensorCell(std::size_t row, int column) const {
    const SensorHealth& sensor = health_.sensors[row];
    const QString counts = tr("%1 received, %2 invalid, %3 too late, %4 dropped")
                               .arg(sensor.received)
                               .arg(sensor.invalid)
                               .arg(sensor.late)
                               .arg(sensor.dropped);
    if (column == 0) return unlessStale({toQt(sensor.topic), {}, counts});
    if (column == 2) return unlessStale({formatNumber(sensor.rate, 0) + " Hz"});
    if (!sensor.problem.empty()) return {toQt(sensor.problem), theme().danger};
    if (sensor.silent) return {tr("silent for %1").arg(formatDuration(sensor.age)), theme().danger, counts};
    const std::uint64_t unused = sensor.invalid + sensor.late + sensor.dropped;
    return unlessStale(unused * 100 > sensor.received ? Cell{tr("%1 unused").arg(unused), theme().warning, counts}
                                                      : Cell{tr("good"), theme().good, counts});
}

Cell VehiclePanel::eventCell(std::size_t row, int column) const {
    const Event& event = events_[events_.size() - 1 - row];
    if (column == 0) return {formatDuration(toSeconds(event.time - start_))};
    return {toQt(event.text), event.severity == Severity::Info ? QColor() : theme().of(event.severity)};
}

}  // namespace cairn::ui

#include "moc_vehicle_panel.cpp"
