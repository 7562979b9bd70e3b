#include "widgets/monitor/monitor_workspace.hpp"

#include <QApplication>
#include <QBoxLayout>

#include "engine/run/particle_carry.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/monitor/connection_box.hpp"
#include "widgets/monitor/known_vehicles.hpp"
#include "widgets/monitor/live_plots.hpp"
#include "widgets/monitor/simulated_vehicle.hpp"
#include "widgets/monitor/vehicle_panel.hpp"

namespace cairn::ui {

MonitorWorkspace::MonitorWorkspace(Shell& shell)
    : shell_(shell),
      side_(new QWidget),
      top_(new QWidget),
      banner_(new StatusBanner(2.8)),
      alertStrip_(makeLabel()),
      connection_(new ConnectionBox),
      panel_(new VehiclePanel),
      plots_(new LivePlots),
      vehicle_(shell.document()) {
    trail_.setLegend(statusLegend());
    reference_.setLegend({{tr("Reference"), ink::kReference}});
    layOutPanels();
    connectPanels();
    poll_.setInterval(50);
    connect(&poll_, &QTimer::timeout, this, [this] { receive(client_->poll()); });
    connect(&shell.document(), &Document::siteChanged, this, [this] {
        checkSite();
        showAll(true);
    });
    showAll(true);
}

MonitorWorkspace::~MonitorWorkspace() = default;

QWidget* MonitorWorkspace::bottomPanel() {
    return plots_;
}

void MonitorWorkspace::layOutPanels() {
    banner_->setObjectName("monitorBanner");
    alertStrip_->setObjectName("alerts");
    auto* above = new QVBoxLayout(top_);
    above->setContentsMargins(0, 0, 0, 0);
    above->setSpacing(0);
    above->addWidget(banner_);
    above->addWidget(alertStrip_);

    auto* beside = new QVBoxLayout(side_);
    beside->addWidget(connection_);
    beside->addWidget(panel_, 1);
    beside->addStretch();
}

void MonitorWorkspace::connectPanels() {
    connect(connection_, &ConnectionBox::connectRequested, this, &MonitorWorkspace::connectTo);
    connect(connection_, &ConnectionBox::forgetRequested, this, &MonitorWorkspace::forgetCertificate);
    connect(connection_, &ConnectionBox::simulateRequested, this, &MonitorWorkspace::simulate);
    connect(connection_, &ConnectionBox::disconnectRequested, this, [this] {
        endSimulation(false);
        close();
    });
    connect(connection_, &ConnectionBox::reviewRequested, this, [this] { endSimulation(true); });
    connect(panel_, &VehiclePanel::commanded, this, &MonitorWorkspace::send);
    connect(panel_, &VehiclePanel::placingChanged, this, &MonitorWorkspace::setPlacing);
    connect(panel_, &VehiclePanel::uncertaintyChanged, this,
            [this] { poseTool_.setUncertainty(panel_->sigma(), panel_->yawSigma()); });
    connect(&poseTool_, &PoseTool::cancelled, this, [this] { panel_->setPlacing(false); });
    connect(&poseTool_, &PoseTool::placed, this, [this](const PoseClaim& claim) {
        panel_->setPlacing(false);
        send(claim);
    });
}

void MonitorWorkspace::activate() {
    active_ = true;
    for (MapOverlay* overlay : std::array<MapOverlay*, 4>{&reference_, &trail_, &fixes_, &vehicle_}) {
        shell_.map().addOverlay(overlay);
    }
    showAll(true);
}

void MonitorWorkspace::deactivate() {
    panel_->setPlacing(false);
    active_ = false;
}

void MonitorWorkspace::reset() {
    endSimulation(false);
}

void MonitorWorkspace::connectTo(const QString& address, const QString& token) {
    open({address.toStdString(), token.toStdString(), savedFingerprint(address)});
    if (!client_) return;
    address_ = address;
    saveLastAddress(address);
}

void MonitorWorkspace::open(const MonitorAddress& address) {
    close();
    try {
        client_ = std::make_unique<MonitorClient>(address);
    } catch (const Error& error) {
        return shell_.notify(Severity::Warning, QString::fromUtf8(error.what()));
    }
    poll_.start();
    receive({});
}

void MonitorWorkspace::close() {
    poll_.stop();
    client_.reset();
    address_.clear();
    link_.reset();
    drive_ = {};
    zoomedIn_ = false;
    panel_->showAnswer({}, Role::Body);
    extendTrails(true);
    showAll(true);
}

void MonitorWorkspace::forgetCertificate(const QString& address) {
    const QString question =
        tr("Forget the certificate of %1 only if you know that the vehicle was given a new one. "
           "Otherwise something else may be answering in its place.");
    if (!confirm(shell_.widget(), question.arg(address), tr("Forget it"))) return;
    saveFingerprint(address, {});
    close();
}

void MonitorWorkspace::pinCertificate(const std::string& fingerprint) {
    if (address_.isEmpty() || fingerprint.empty() || !savedFingerprint(address_).empty()) return;
    saveFingerprint(address_, fingerprint);
    shell_.notify(Severity::Info, tr("The certificate of %1 is now pinned: %2").arg(address_, toQt(fingerprint)));
}

void MonitorWorkspace::simulate() {
    if (!scratch_.isValid()) return shell_.notify(Severity::Alert, scratch_.errorString());
    const auto start = [site = shell_.document().site()->path(),
                        folder = toPath(scratch_.filePath(QString::number(++simulations_)))](const Progress& progress) {
        std::filesystem::create_directories(folder);
        return std::make_shared<SimulatedVehicle>(site, folder, progress);
    };
    connection_->setEnabled(false);
    shell_.jobs().run(
        tr("Simulating a drive"), this, start,
        [this](std::shared_ptr<SimulatedVehicle> vehicle) {
            connection_->setEnabled(true);
            simulated_ = std::move(vehicle);
            open({simulated_->address()});
        },
        [this](const QString&) { connection_->setEnabled(true); });
}

void MonitorWorkspace::endSimulation(bool thenReview) {
    if (!simulated_) return;
    const std::filesystem::path run = simulated_->run();
    auto stop = [vehicle = std::move(simulated_)](const Progress&) mutable { vehicle.reset(); };
    close();
    shell_.jobs().run(tr("Stopping the simulated vehicle"), this, std::move(stop), [this, run, thenReview] {
        if (thenReview) shell_.openRun(run);
    });
}

void MonitorWorkspace::send(const OperatorCommand& command) {
    if (!client_) return;
    client_->send(command);
    panel_->showAnswer(tr("Sent. Waiting for the vehicle to answer…"), Role::Muted);
}

void MonitorWorkspace::setPlacing(bool placing) {
    if (!active_) return;
    shell_.map().setTool(placing ? &poseTool_ : nullptr);
    if (!placing) return;
    shell_.showScene(false);
    shell_.map().setFocus();
}

void MonitorWorkspace::checkSite() {
    match_ = link_ && link_->vehicle ? compareSites(*link_->vehicle, shell_.document().site()) : SiteMatch::Same;
}

void MonitorWorkspace::receive(MonitorUpdate update) {
    const auto checksumOf = [](const MonitorUpdate& of) {
        return of.vehicle ? std::optional(of.vehicle->siteChecksum) : std::nullopt;
    };
    const bool otherSite = !link_ || checksumOf(*link_) != checksumOf(update);
    const bool justConnected = update.state == LinkState::Connected && (!link_ || link_->state != update.state);
    if (justConnected) pinCertificate(update.fingerprint);
    for (const Acknowledgement& answer : update.acknowledgements) {
        const QString text =
            (answer.accepted ? tr("The vehicle accepted: %1") : tr("Not done: %1")).arg(toQt(answer.text));
        panel_->showAnswer(text, answer.accepted ? Role::Good : Role::Danger);
    }
    extendTrails(!drive_.absorb(update));
    const bool eventful = update.health || !update.events.empty() || update.newSession;
    link_ = std::move(update);
    if (otherSite) checkSite();
    showAll(eventful || sinceSlowParts_.hasExpired(400));
}

void MonitorWorkspace::extendTrails(bool fromScratch) {
    if (fromScratch) {
        trail_.setPoints({});
        reference_.setPoints({});
    }
    for (std::size_t i = trail_.points().size(); i < drive_.track.size(); ++i) {
        const LiveDrive::Sample& sample = drive_.track[i];
        trail_.append({sample.time, sample.place.x(), sample.place.y(), inkOf(sample.status).rgb()});
    }
    for (std::size_t i = reference_.points().size(); i < drive_.reference.size(); ++i) {
        const Vec3 place = drive_.reference[i].T_map_body.translation();
        reference_.append({drive_.reference[i].time, place.x(), place.y(), ink::kReference.rgb()});
    }
}

void MonitorWorkspace::showAll(bool alsoSlowParts) {
    const LiveStatus status(link_, drive_, match_);
    const bool live = status.live();
    const bool connected = link_ && link_->state == LinkState::Connected;
    banner_->setContent(status.banner());
    showAlerts(status.alerts());
    connection_->display(link_, simulated_ != nullptr);
    connection_->setSimulationPossible(shell_.document().site().has_value());
    panel_->setVisible(link_ && link_->vehicle && link_->state != LinkState::Refused);
    panel_->setCommandsPossible(connected, match_ == SiteMatch::Same || match_ == SiteMatch::Differs);
    if (active_) showOnMap(live);
    if (std::exchange(wasLive_, live) == live && !alsoSlowParts) return;
    sinceSlowParts_.start();
    panel_->display(drive_, live);
    plots_->display(drive_, live);
}

void MonitorWorkspace::showOnMap(bool live) {
    const bool drawable = match_ != SiteMatch::OtherCoordinates && drive_.latest;
    for (TrackOverlay* track : {&trail_, &reference_}) {
        track->setVisible(drawable);
        track->setStale(!live);
    }
    fixes_.setVisible(drawable && live);
    fixes_.show(&drive_.fixes, drive_.fixes.size(), std::nullopt);
    if (!drawable) return shell_.document().setMoment({});

    Moment moment{drive_.latest, carryParticles(drive_.particles, drive_.recent), std::nullopt, !live};
    if (const ReferencePose* reference = drive_.currentReference())
        moment.reference = reference->T_map_body.translation().head<2>();
    shell_.document().setMoment(std::move(moment));
    if (!zoomedIn_ && drive_.latest->status != Status::Lost && !shell_.map().tool()) {
        zoomedIn_ = true;
        shell_.map().fit(Bounds::around(drive_.track.back().place, 70.0));
        shell_.map().centreOn(drive_.track.back().place);
    }
}

void MonitorWorkspace::showAlerts(const QStringList& alerts) {
    alertStrip_->setVisible(!alerts.isEmpty());
    if (alerts == alerts_) return;
    for (const QString& alert : alerts) {
        if (alerts_.contains(alert)) continue;
        QApplication::alert(shell_.widget());
        if (!active_) shell_.notify(Severity::Warning, alert);
    }
    alerts_ = alerts;
    alertStrip_->setText(alerts.mid(0, 4).join('\n'));
}

}  // namespace cairn::ui
