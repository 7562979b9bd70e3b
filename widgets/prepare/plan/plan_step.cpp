#include "widgets/prepare/plan/plan_step.hpp"

#include <fmt/format.h>

#include <QStandardPaths>

#include "engine/base/files.hpp"
#include "engine/base/statistics.hpp"
#include "engine/cues/registry.hpp"
#include "engine/run/localize.hpp"
#include "engine/sim/simulation.hpp"
#include "engine/site/route.hpp"
#include "widgets/common/file_dialogs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/prepare/snapshot_command.hpp"
#include "widgets/prepare/translated.hpp"

namespace cairn::ui {
namespace {

namespace fs = std::filesystem;

/// A round number of metres that leaves only the worst tenth of the band off the scale.
double topOfScale(std::span<const float> errors) {
    std::vector<float> known;
    std::ranges::copy_if(errors, std::back_inserter(known), [](float error) { return std::isfinite(error); });
    const double high = known.empty() ? 1.0 : quantile(std::move(known), 0.9);
    for (const double top : {1.0, 2.0, 5.0, 10.0, 20.0}) {
        if (high <= top) return top;
    }
    return 50.0;
}

QString cueTitle(const std::string& band) {
    const auto cues = registeredCues();
    const auto cue = std::ranges::find(cues, band, &RegisteredCue::name);
    return cue == cues.end() ? PlanStep::tr("All cues together") : PlanStep::tr("%1 alone").arg(translated(cue->title));
}

}  // namespace

PlanStep::PlanStep(Shell& shell)
    : Step(shell, "planStep", tr("Plan"),
           tr("See where the terrain can hold the position, and try a route before driving it.")),
      profile_(new Plot(tr("Error"), tr("m"))) {
    profile_->setObjectName("routeProfile");
    profile_->setXLabel(tr("Distance along the route (m)"));
    connect(profile_, &Plot::picked, this, [this](double distance) {
        profile_->setMarker(distance);
        tool_.mark(distance);
    });
    addPrediction();
    addRoute();
    addRehearsal();
    connect(&document(), &Document::siteChanged, this, &PlanStep::forgetResults);
    connect(&document(), &Document::vehicleChanged, this, &PlanStep::forgetResults);
}

void PlanStep::addPrediction() {
    addHeading(body(), tr("Localisability"));
    predict_ = makeButton(tr("Map the expected error"), "predictError");
    body().addWidget(predict_);
    predictionRow_ = new QWidget;
    body().addWidget(predictionRow_);
    band_ = makeChoice("errorBand");
    band_->setAccessibleName(tr("On the map"));
    QPushButton* save = makeButton(tr("Export…"), "exportError");
    makeColumn(predictionRow_)->addLayout(makeRow({band_, save}));
    leftOut_ = addRemark(body(), "cuesLeftOut");

    connect(predict_, &QPushButton::clicked, this, &PlanStep::predict);
    connect(band_, &QComboBox::activated, this, [this] { redressMap(); });
    connect(save, &QPushButton::clicked, this, [this] {
        const auto path =
            askWhereToSave(this, tr("Export the expected error"), "GeoTIFF (*.tif)", "localisability.tif");
        if (!path || !prediction_) return;
        shell().jobs().run(
            tr("Export the expected error"), this,
            [map = *prediction_, crs = site()->crs(), path](const Progress&) { writeLocalisability(map, crs, *path); },
            [this, path] { shell().notify(Severity::Info, tr("Saved in %1.").arg(toQt(*path))); });
    });
}

void PlanStep::addRoute() {
    addHeading(body(), tr("Route"));
    draw_ = makeButton(tr("Draw"), "drawRoute");
    draw_->setCheckable(true);
    QPushButton* read = makeButton(tr("Import…"), "importRoute");
    clear_ = makeButton(tr("Clear"), "clearRoute");
    save_ = makeButton(tr("Save…"), "saveRoute");
    auto* grid = new QGridLayout;
    for (QPushButton* button : {draw_, read, clear_, save_})
        grid->addWidget(button, grid->count() / 2, grid->count() % 2);
    body().addLayout(grid);
    routeFacts_ = addRemark(body(), "routeFacts");

    connect(draw_, &QPushButton::toggled, this, [this](bool on) {
        tool_.setDrawing(on);
        if (on) shell().map().setFocus();
    });
    connect(&tool_, &RouteTool::finished, this, [this] { draw_->setChecked(false); });
    connect(&tool_, &RouteTool::edited, this,
            [this](const std::vector<Vec2>& route) { editRoute(tr("Edit the route"), route); });
    connect(read, &QPushButton::clicked, this, [this] {
        const auto path =
            askForFile(this, tr("Import a route"), tr("Routes (%1)").arg("*.gpx *.kml *.geojson *.json *.csv *.shp"));
        if (path) openFiles({*path});
    });
    connect(clear_, &QPushButton::clicked, this, [this] { editRoute(tr("Clear the route"), {}); });
    connect(save_, &QPushButton::clicked, this, &PlanStep::saveRoute);
}

void PlanStep::addRehearsal() {
    addHeading(body(), tr("Rehearsal"));
    rehearsalFacts_ = addRemark(body(), "rehearsalFacts");
    body().addWidget(
        makeLabel(tr("A simulated skid-steer vehicle drives the route without GNSS. Its world is exactly as "
                     "mapped, so expect larger errors in the field."),
                  Role::Muted));
    review_ = makeButton(tr("Open in Review"), "reviewRehearsal");
    body().addWidget(review_);
    rehearse_ = addMainButton(tr("Rehearse"), "rehearse");
    connect(rehearse_, &QPushButton::clicked, this, &PlanStep::rehearse);
    connect(review_, &QPushButton::clicked, this, [this] { shell().openRun(rehearsal_->run, rehearsal_->truth); });
}

bool PlanStep::takes(const fs::path& file) const {
    const QString extension = toQt(file.extension()).toLower();
    return site() &&
           (QStringList{".gpx", ".kml", ".geojson"}.contains(extension) || (isCurrent() && extension == ".csv"));
}

void PlanStep::openFiles(const std::vector<fs::path>& files) {
    shell().jobs().run(
        tr("Import a route"), this,
        [path = files.front(), crs = site()->crs()](const Progress&) { return readRoute(path, crs); },
        [this](const std::vector<Vec2>& route) {
            filedRoute_ = route;
            draw_->setChecked(false);
            editRoute(tr("Import a route"), route);
        });
}

QString PlanStep::unsavedWork() const {
    return route_.size() < 2 || route_ == filedRoute_ ? QString() : tr("The route has not been saved.");
}

void PlanStep::reset() {
    draw_->setChecked(false);
    route_.clear();
    forgetResults();
}

StepSummary PlanStep::progress() const {
    using State = StepSummary::State;
    if (!scoreError_.isEmpty()) return {State::Attention, tr("Has a problem")};
    if (!score_) return {State::Open, route_.size() < 2 ? tr("No route") : tr("Scoring…")};
    if (!score_->coasting.empty()) return {State::Attention, tr("Up to %1").arg(formatMetres(score_->worstError))};
    return {State::Done, tr("About %1").arg(formatMetres(score_->medianError))};
}

void PlanStep::updateControls() {
    predict_->setVisible(!prediction_);
    predict_->setEnabled(!busy());
    predictionRow_->setVisible(prediction_.has_value());
    QStringList reasons;
    for (const std::string& reason : prediction_ ? prediction_->leftOut : std::vector<std::string>()) {
        reasons.append(tr("Left out: %1").arg(toQt(reason)));
    }
    say(leftOut_, reasons.join('\n'));
    clear_->setEnabled(!route_.empty());
    save_->setEnabled(route_.size() >= 2);
    rehearse_->setEnabled(route_.size() >= 2);
    review_->setVisible(rehearsal_.has_value());
    describeRoute();
    if (!rehearsal_) return say(rehearsalFacts_, {});
    const ErrorStatistics& error = rehearsal_->evaluation.ate;
    say(rehearsalFacts_, tr("Median error %1, worst %2.").arg(formatMetres(error.median), formatMetres(error.max)),
        Role::Body);
}

void PlanStep::describeRoute() {
    if (!scoreError_.isEmpty()) return say(routeFacts_, scoreError_, Role::Danger);
    if (route_.size() < 2) return say(routeFacts_, tr("Draw one on the map, or import GPX, KML, GeoJSON or CSV."));
    if (!score_) return say(routeFacts_, tr("Scoring…"));
    QString text =
        tr("%1 long. Expect an error of %2, and at worst %3.")
            .arg(formatMetres(score_->length), formatMetres(score_->medianError), formatMetres(score_->worstError));
    double coasted = 0.0;
    for (const CoastingStretch& stretch : score_->coasting) coasted += stretch.to - stretch.from;
    if (coasted > 0.0)
        text += ' ' + tr("For %1 of it the terrain cannot hold the position.").arg(formatMetres(coasted));
    say(routeFacts_, text, coasted > 0.0 ? Role::Warning : Role::Body);
}

void PlanStep::drawProfile() {
    std::vector<Series> lines;
    if (score_) {
        Series& expected = lines.emplace_back(Series{tr("Expected"), {}, 0, Series::Style::Area});
        for (const RoutePoint& point : score_->points)
            expected.points.emplace_back(point.distance, point.expectedError);
    }
    if (rehearsal_) {
        Series& met = lines.emplace_back(Series{tr("In the rehearsal"), {}, 1});
        for (const ErrorSample& sample : rehearsal_->evaluation.samples)
            met.points.emplace_back(sample.travelled, sample.error);
    }
    profile_->setPlaceholder(scoreError_.isEmpty() ? tr("Scoring…") : tr("This route cannot be scored"));
    profile_->setMarker({});
    profile_->setXRange({});
    profile_->setSeries(std::move(lines));
}

void PlanStep::dressMap() {
    overlay_.reset();
    const int band = band_->currentIndex();
    if (prediction_ && band < prediction_->expectedError.bands) {
        const ColourScale scale{Ramp::Heat, 0.0, topOfScale(prediction_->expectedError.band(band)), tr("m")};
        overlay_ = std::make_unique<RasterOverlay>(
            prediction_->expectedError, RasterStyle{RasterStyle::Kind::Values, band, scale, tr("Expected error")});
        overlay_->setOpacity(0.7);
        shell().map().addOverlay(overlay_.get());
    }
    shell().map().setTool(&tool_);
}

void PlanStep::forgetResults() {
    prediction_.reset();
    redressMap();
    setRoute(route_);
}

void PlanStep::predict() {
    shell().jobs().run(
        tr("Mapping the expected error"), this,
        [site = *site(), vehicle = *document().vehicle()](const Progress& progress) {
            return predictLocalisability(site, vehicle, {}, progress);
        },
        [this, checksum = site()->checksum()](Localisability prediction) {
            if (site() && site()->checksum() == checksum) showPrediction(std::move(prediction));
        });
}

void PlanStep::showPrediction(Localisability prediction) {
    prediction_ = std::move(prediction);
    std::vector<std::pair<QString, std::string>> bands;
    for (const std::string& band : prediction_->bands) bands.emplace_back(cueTitle(band), band);
    bands.emplace_back(tr("Hidden"), "hidden");
    setChoices(band_, bands);
    band_->setCurrentIndex(0);
    redressMap();
    refresh();
}

void PlanStep::editRoute(const QString& title, std::vector<Vec2> route) {
    using Route = std::vector<Vec2>;
    document().undoStack().push(
        new SnapshotCommand<Route>(title, route_, std::move(route), [this](const Route& value) { setRoute(value); }));
}

void PlanStep::setRoute(std::vector<Vec2> route) {
    ++revision_;
    route_ = std::move(route);
    score_.reset();
    scoreError_.clear();
    rehearsal_.reset();
    tool_.setRoute(route_);
    tool_.setScore({});
    quietJobs_.cancel();
    if (route_.size() >= 2 && !need()) score();
    drawProfile();
    refresh();
}

void PlanStep::score() {
    const auto record = [this, revision = revision_](std::optional<RouteScore> found, const QString& error) {
        if (revision != revision_) return;
        score_ = std::move(found);
        scoreError_ = error;
        tool_.setScore(score_);
        drawProfile();
        refresh();
    };
    quietJobs_.run(
        {}, this,
        [site = *site(), vehicle = *document().vehicle(), route = route_](const Progress& progress) {
            return scoreRoute(site, vehicle, route, {}, progress);
        },
        [record](RouteScore found) { record(std::move(found), {}); },
        [record](const QString& error) { record({}, error); });
}

void PlanStep::saveRoute() {
    const auto path = askWhereToSave(this, tr("Save the route"), "CSV (*.csv)", "route.csv");
    if (!path) return;
    std::string table = "x,y\n";
    for (const Vec2& waypoint : route_) table += fmt::format("{:.3f},{:.3f}\n", waypoint.x(), waypoint.y());
    shell().jobs().run(
        tr("Save the route"), this, [path, table](const Progress&) { writeFile(*path, table); },
        [this, path, saved = route_] {
            filedRoute_ = saved;
            shell().notify(Severity::Info, tr("Saved in %1.").arg(toQt(*path)));
        });
}

void PlanStep::rehearse() {
    draw_->setChecked(false);
    const fs::path folder = toPath(QStandardPaths::writableLocation(QStandardPaths::AppDataLocation)) / "rehearsal";
    SimulationOptions simulation;
    simulation.site = site()->path();
    simulation.output = folder / "drive";
    simulation.drive.route = route_;
    simulation.drive.gnss = false;
    shell().jobs().run(
        tr("Rehearsing the route"), this,
        [simulation, folder](const Progress& progress) {
            fs::create_directories(folder);
            LocalizeOptions options;
            options.settings.start = PoseClaim{simulate(simulation, progress).start};
            options.settings.useGnss = false;
            options.site = simulation.site;
            options.vehicle = simulation.output / "vehicle.yaml";
            options.log = simulation.output / "log.mcap";
            options.truth = simulation.output / "truth.csv";
            options.output = folder / "run";
            localizeLog(options, progress);
            const TrackPair tracks = readTrackPair(options.output, options.truth);
            return Rehearsal{options.output, options.truth, evaluate(tracks.estimate, tracks.truth)};
        },
        [this, revision = revision_](Rehearsal done) {
            if (revision != revision_) return;
            rehearsal_ = std::move(done);
            drawProfile();
            refresh();
        });
}

}  // namespace cairn::ui

#include "moc_plan_step.cpp"
