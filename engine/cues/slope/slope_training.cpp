#include "engine/cues/slope/slope_training.hpp"

#include <numeric>

#include "engine/base/statistics.hpp"
#include "engine/cues/slope/hyperparameters.hpp"

namespace cairn {
namespace {

constexpr double kCell = 1.0;             // of a map without a DEM; readings within one are merged
constexpr double kWidestCorridor = 30.0;  // to either side of a drive
constexpr int kHeldOutRun = 10;           // points in a row, out of every
constexpr int kHeldOutPeriod = 50;

/// What the drives felt, less the DEM's slope where that is used. One field for the total form, two for the vector.
struct Readings {
    GpData residuals;
    Eigen::MatrixXd felt;
    Eigen::VectorXd demSigma;
    Eigen::RowVectorXd mean;  // already taken off the residuals

    Readings(const std::vector<SurveyPoint>& points, const Layer* dem, const SlopeModel& model, SlopeForm form) {
        const Eigen::Index count = std::ssize(points);
        felt.resize(count, form == SlopeForm::Total ? 1 : 2);
        Eigen::MatrixXd mapped = Eigen::MatrixXd::Zero(count, felt.cols());
        demSigma.setZero(count);
        for (Eigen::Index i = 0; i < count; ++i) {
            const SurveyPoint& point = points[static_cast<std::size_t>(i)];
            const Vec2& place = residuals.places.emplace_back(point.T_map_body.position());
            const Vec2 slope = Eigen::Rotation2Dd(point.T_map_body.yaw) * model.felt(point.attitude);
            const Raster window = dem ? dem->read(Bounds::around(place, 2.0 * dem->info().grid.cell)) : Raster();
            for (int field = 0; field < felt.cols(); ++field) {
                felt(i, field) = form == SlopeForm::Total ? slope.norm() : slope[field];
                if (dem) mapped(i, field) = window.bilinear(place, bandOf(form, field));
            }
            if (dem) demSigma[i] = window.bilinear(place, kSlopeSigmaBand);
        }
        mean = dem ? Eigen::RowVectorXd::Zero(felt.cols()) : Eigen::RowVectorXd(felt.colwise().mean());
        residuals.values = (felt - mapped).rowwise() - mean;
    }

    static int bandOf(SlopeForm form, int field) {
        return form == SlopeForm::Total ? kSteepnessBand : kSlopeEastBand + field;
    }
};

std::vector<SurveyPoint> pointsOn(const Layer& dem, std::vector<SurveyPoint> points) {
    std::erase_if(points, [&](const SurveyPoint& point) {
        const Vec2 place = point.T_map_body.position();
        return std::isnan(dem.read(Bounds::around(place, 2.0 * dem.info().grid.cell)).bilinear(place));
    });
    return points;
}

/// The mount's offset and the body's lean turn with the vehicle and the ground does not, which tells them apart.
SlopeModel fitVehicle(const std::vector<SurveyPoint>& points, const GpData& residuals) {
    std::vector<Eigen::MatrixXd> basis(2, Eigen::MatrixXd(std::ssize(points), 4));
    for (std::size_t i = 0; i < points.size(); ++i) {
        const Mat2 turn = Eigen::Rotation2Dd(points[i].T_map_body.yaw).toRotationMatrix();
        const Vec2& push = points[i].attitude.acceleration;
        for (int field = 0; field < 2; ++field) {
            basis[static_cast<std::size_t>(field)].row(static_cast<Eigen::Index>(i)) << turn(field, 0), turn(field, 1),
                turn(field, 0) * push.x(), turn(field, 1) * push.y();
        }
    }
    const Eigen::Vector4d prior(radians(2.0), radians(2.0), radians(0.5), radians(0.5));
    const Eigen::VectorXd fitted = fitMean(fitKernel(KernelKind::Matern32, residuals).kernel, residuals, basis, prior);
    return {.offset = fitted.head<2>(), .lean = fitted.tail<2>()};
}

/// Bounds the work at a place that was driven over many times.
GpData mergedByCell(const GpData& data) {
    std::map<std::pair<long, long>, std::vector<int>> cells;
    for (std::size_t i = 0; i < data.places.size(); ++i) {
        cells[{std::lround(data.places[i].y() / kCell), std::lround(data.places[i].x() / kCell)}].push_back(
            static_cast<int>(i));
    }
    GpData merged{{}, Eigen::MatrixXd(std::ssize(cells), data.values.cols())};
    for (const auto& [cell, rows] : cells) {
        const GpData members = data.subset(rows);
        merged.values.row(std::ssize(merged.places)) = members.values.colwise().mean();
        merged.places.emplace_back(std::accumulate(members.places.begin(), members.places.end(), Vec2(0.0, 0.0)) /
                                   static_cast<double>(rows.size()));
    }
    return merged;
}

/// `errors` are east and north, one row for each of `rows`, which index the points.
std::array<SlopeMisfit, 2> misfitOf(const std::vector<SurveyPoint>& points, const std::vector<int>& rows,
                                    const Eigen::MatrixXd& errors) {
    Eigen::Array2d squares = Eigen::Array2d::Constant(square(radians(0.1)));
    Eigen::Array2d products = Eigen::Array2d::Zero();
    double pairs = 1.0;
    for (std::size_t i = 1; i < rows.size(); ++i) {
        const Eigen::Rotation2Dd toBody(-points[static_cast<std::size_t>(rows[i])].T_map_body.yaw);
        const Eigen::Array2d now = toBody * Vec2(errors.row(static_cast<Eigen::Index>(i)));
        const Eigen::Array2d before = toBody * Vec2(errors.row(static_cast<Eigen::Index>(i - 1)));
        if (rows[i] != rows[i - 1] + 1 || !(now + before).allFinite()) continue;
        squares += (now.square() + before.square()) / 2.0;
        products += now * before;
        ++pairs;
    }
    const Eigen::Array2d sigma = (squares / pairs).sqrt().max(radians(0.1));
    const Eigen::Array2d metres = -Observation::kSpacing / (products / squares).max(0.1).min(0.99).log();
    return {SlopeMisfit{sigma.x(), metres.x()}, SlopeMisfit{sigma.y(), metres.y()}};
}

/// On each axis, at the blur that leaves the least surprise from one point to the next.
std::array<SlopeMisfit, 2> misfitOfDem(const std::vector<SurveyPoint>& points, const std::shared_ptr<const Layer>& dem,
                                       const SlopeModel& model) {
    const auto surprise = [](const SlopeMisfit& misfit) {
        return square(misfit.sigma) * -std::expm1(-2.0 * Observation::kSpacing / misfit.metres);
    };
    std::vector<int> rows(points.size());
    std::iota(rows.begin(), rows.end(), 0);
    std::array<SlopeMisfit, 2> best;
    for (std::size_t blur = 0; blur < kSlopeBlurs.size(); ++blur) {
        const Readings readings(points, blurredSlopes(dem, kSlopeBlurs.at(blur)).get(), model, SlopeForm::Vector);
        const std::array<SlopeMisfit, 2> found = misfitOf(points, rows, readings.residuals.values);
        for (std::size_t axis = 0; axis < best.size(); ++axis)
            if (blur == 0 || surprise(found.at(axis)) < surprise(best.at(axis)))
                best.at(axis) = {found.at(axis).sigma, found.at(axis).metres, static_cast<int>(blur)};
    }
    return best;
}

/// Predicts short stretches from the rest, or with `learns` off from the DEM alone.
SlopeScore scoreHeldOut(const std::vector<SurveyPoint>& points, const Readings& readings, const Kernel& kernel,
                        bool learns, std::vector<Vec2>* steepness) {
    constexpr std::size_t kMostHeldOut = 2000;
    std::vector<int> kept;
    std::vector<int> held;
    const auto period = kHeldOutPeriod * static_cast<int>(1 + readings.residuals.places.size() / (5 * kMostHeldOut));
    for (int i = 0; i < readings.felt.rows(); ++i) ((i + period / 2) % period < kHeldOutRun ? held : kept).push_back(i);
    const GpData test = readings.residuals.subset(held);
    const GpPrediction predicted =
        TiledGp(kernel, mergedByCell(readings.residuals.subset(learns ? kept : std::vector<int>{})))
            .predict(test.places);

    const Eigen::ArrayXXd errors = test.values - predicted.mean;
    const Eigen::MatrixXd felt = readings.felt(held, Eigen::all);
    const Eigen::ArrayXd variance = predicted.sigma.array().square() + square(kernel.noiseSigma);
    const Eigen::ArrayXXd squared = errors.square().colwise() / variance;
    SlopeScore score;
    score.rmse = std::sqrt(errors.square().mean());
    score.rmseWithoutMap = std::sqrt((felt.rowwise() - readings.felt.colwise().mean()).array().square().mean() + 1e-12);
    if (errors.cols() == 2) score.misfit = misfitOf(points, held, errors.matrix());
    score.coverage95 = (squared < square(1.96)).cast<double>().mean();
    score.information = 0.5 * static_cast<double>(felt.cols()) *
                        (1.0 + 2.0 * std::log(score.rmseWithoutMap) - squared.mean() - variance.log().mean());
    for (Eigen::Index i = 0; steepness != nullptr && i < felt.rows(); ++i) {
        steepness->emplace_back(felt.row(i).norm(), (felt.row(i) - errors.row(i).matrix()).norm());
    }
    return score;
}

Kernel chooseKernel(const GpData& data, std::optional<KernelKind> wanted, std::vector<KernelScore>& scores) {
    for (const KernelKind kind : kKernelKinds) {
        const KernelFit fit = fitKernel(kind, data);
        scores.push_back({fit.kernel, fit.logMarginalLikelihood});
    }
    KernelScore& chosen = wanted ? scores[static_cast<std::size_t>(*wanted)]
                                 : *std::ranges::max_element(scores, {}, &KernelScore::logMarginalLikelihood);
    chosen.chosen = true;
    return chosen.kernel;
}

struct Baker {
    std::shared_ptr<const Layer> dem;
    std::shared_ptr<const TiledGp> gp;
    SlopeForm form = SlopeForm::Vector;
    Eigen::RowVectorXd mean;
    double signalSigma = 0.0;
    double corridor = 0.0;

    Raster operator()(const Grid& tile) const {
        if (!dem && !gp->hasDataNear(tile.bounds(), corridor)) return {};
        Raster slopes = dem ? dem->read(tile.bounds()) : Raster(tile, static_cast<int>(kSlopeBands.size()));
        if (gp) addDrives(slopes);
        slopes.bands = form == SlopeForm::Total ? 2 : slopes.bands;
        slopes.values.resize(slopes.grid.size() * static_cast<std::size_t>(slopes.bands));
        return slopes;
    }

    std::vector<std::pair<int, int>> cellsNearDrives(const Grid& grid) const {
        constexpr int kBlock = 4;
        std::vector<std::pair<int, int>> cells;
        for (int top = 0; top < grid.rows; top += kBlock) {
            for (int left = 0; left < grid.columns; left += kBlock) {
                if (!gp->hasDataNear(
                        Bounds::around(grid.centreOf(left + kBlock / 2, top + kBlock / 2), kBlock * grid.cell / 2.0),
                        corridor))
                    continue;
                for (int row = top; row < std::min(top + kBlock, grid.rows); ++row) {
                    for (int column = left; column < std::min(left + kBlock, grid.columns); ++column)
                        cells.emplace_back(column, row);
                }
            }
        }
        return cells;
    }

    void addDrives(Raster& slopes) const {
        const std::vector cells = cellsNearDrives(slopes.grid);
        std::vector<Vec2> places;
        for (const auto& [column, row] : cells) places.push_back(slopes.grid.centreOf(column, row));
        const GpPrediction predicted = gp->predict(places);
        std::vector<double> learnedSigma(slopes.grid.size(), signalSigma);
        for (Eigen::Index i = 0; i < predicted.sigma.size(); ++i) {
            const auto [column, row] = cells[static_cast<std::size_t>(i)];
            Vec2 slope = Vec2::Zero();
            for (int field = 0; field < mean.size(); ++field) {
                float& value = slopes.at(column, row, Readings::bandOf(form, field));
                slope[field] = (dem ? value : mean[field]) + predicted.mean(i, field);
                value = static_cast<float>(slope[field]);
            }
            slopes.at(column, row, kSteepnessBand) =
                static_cast<float>(form == SlopeForm::Total ? std::max(slope.x(), 0.0) : slope.norm());
            if (!dem) slopes.at(column, row, kSlopeSigmaBand) = 0.0F;
            learnedSigma[slopes.grid.index(column, row)] = predicted.sigma[i];
        }
        const std::span sigma = slopes.band(kSlopeSigmaBand);
        for (std::size_t i = 0; i < sigma.size(); ++i)
            sigma[i] = static_cast<float>(std::sqrt(square(sigma[i]) + square(learnedSigma[i])));
    }
};

}  // namespace

const char* nameOf(SlopeSource source) {
    return source == SlopeSource::Drives ? "drives" : source == SlopeSource::Dem ? "dem" : "both";
}

const char* nameOf(SlopeForm form) {
    return form == SlopeForm::Total ? "total" : "vector";
}

LearnedSlopes learnSlopes(const std::vector<SurveyPoint>& allPoints, std::shared_ptr<const Layer> demSlopes,
                          const SlopeFitSettings& settings, const Progress& progress) {
    Baker baker{.dem = settings.source == SlopeSource::Drives ? nullptr : std::move(demSlopes),
                .gp = nullptr,
                .form = settings.form,
                .mean = {}};
    const Layer* dem = baker.dem.get();
    const std::vector<SurveyPoint> points = dem ? pointsOn(*dem, allPoints) : allPoints;
    const bool total = settings.form == SlopeForm::Total;
    LearnedSlopes learned;
    learned.bands.assign(kSlopeBands.begin(), total ? kSlopeBands.begin() + 2 : kSlopeBands.end());
    learned.report.source = settings.source;
    learned.report.form = settings.form;
    if (dem) learned.grid = dem->info().grid;
    if (dem && points.size() < kHeldOutPeriod) {
        learned.report.source = SlopeSource::Dem;
        learned.bake = baker;
        return learned;
    }

    progress.step("fitting the slope map", 0.0);
    SlopeModel& model = learned.model = fitVehicle(points, Readings(points, dem, {}, SlopeForm::Vector).residuals);
    const Readings used(points, dem, model, settings.form);
    const Readings other(points, dem, model, total ? SlopeForm::Vector : SlopeForm::Total);
    SlopeReport& report = learned.report;
    progress.step("fitting the slope map", 0.3);
    const Kernel kernel = chooseKernel(used.residuals, settings.kernel, report.kernels);
    progress.step("fitting the slope map", 0.7);
    const bool learns = settings.source != SlopeSource::Dem;
    const SlopeScore score = (total ? report.total : report.vector) =
        scoreHeldOut(points, used, kernel, learns, &report.heldOut);
    (total ? report.vector : report.total) =
        scoreHeldOut(points, other, fitKernel(kernel.kind, other.residuals).kernel, learns, nullptr);
    report.points = static_cast<int>(points.size());
    report.mountOffset = {model.offset.y(), -model.offset.x()};
    report.leanPerAcceleration = {model.lean.y(), -model.lean.x()};

    // Another drive differs by more than the kernel's noise, which takes the IMU's slow errors for terrain.
    model.noiseSigma = std::max({kernel.noiseSigma, 0.8 * score.rmse, radians(0.1)});
    model.onDem = dem != nullptr;
    model.misfit = report.misfit = learns ? report.vector.misfit : misfitOfDem(points, baker.dem, model);
    if (learns) {
        model.usualSigma = std::hypot(kernel.signalSigma, used.demSigma.mean());
        baker.gp = std::make_shared<TiledGp>(kernel, mergedByCell(used.residuals));
        baker.mean = used.mean;
        baker.signalSigma = kernel.signalSigma;
        baker.corridor = std::min(kernel.reach(0.1), kWidestCorridor);
    }
    if (!dem) {
        Bounds bounds;
        for (const Vec2& place : used.residuals.places) bounds.include(place);
        learned.grid = Grid::covering(bounds.grown(baker.corridor + kCell), kCell);
    }
    learned.bake = baker;
    return learned;
}

}  // namespace cairn
