#include "engine/cues/slope/ground_registration.hpp"

#include <utility>

#include "engine/base/statistics.hpp"
#include "engine/cues/slope/slope_model.hpp"

namespace cairn {
namespace {

/// Consecutive points of a survey, with the ground's slopes around them.
struct Run {
    std::vector<Vec2> places;
    std::vector<Vec2> felt;  // east and north
    Raster slopes;
};

std::vector<Run> runsOf(const Survey& survey, const Layer& slopes, double maxOffset) {
    constexpr std::size_t kRunLength = 20;
    constexpr std::size_t kMostRuns = 80;
    std::vector<Run> runs;
    for (const std::size_t index : spreadIndices(survey.points.size() / kRunLength, kMostRuns)) {
        Run& run = runs.emplace_back();
        Bounds bounds;
        for (const SurveyPoint& point : std::span(survey.points).subspan(index * kRunLength, kRunLength)) {
            const Vec2 place = point.T_map_body.position();
            if (!run.places.empty() && (place - run.places.back()).norm() > 5.0 * Observation::kSpacing) break;
            run.places.push_back(place);
            run.felt.emplace_back(Eigen::Rotation2Dd(point.T_map_body.yaw) *
                                  slopeUnder(point.attitude.roll, point.attitude.pitch));
            bounds.include(place);
        }
        run.slopes = slopes.read(bounds.grown(maxOffset + kFineShiftReach + 2.0 * slopes.info().grid.cell));
    }
    return runs;
}

/// How much better the map predicts each slope, given the last, than the last alone does; by Student's t.
FitOfShift attitudeFit(std::vector<Run> runs) {
    static constexpr double kMemory = 0.6;
    static constexpr double kMemoryWithoutMap = 0.9;
    std::vector<double> surprises;
    for (const Run& run : runs) {
        for (std::size_t i = 1; i < run.felt.size(); ++i)
            surprises.push_back((run.felt[i] - kMemoryWithoutMap * run.felt[i - 1]).squaredNorm());
    }
    const double spread = 4.0 * std::max(square(radians(0.1)), median(surprises));
    const auto count = static_cast<double>(surprises.size());
    return [runs = std::move(runs), spread, count](const Vec2& shift) {
        StretchFits fits{};
        for (std::size_t r = 0; r < runs.size(); ++r) {
            const Run& run = runs[r];
            Vec2 before = Vec2::Zero();
            for (std::size_t i = 0; i < run.places.size(); ++i) {
                const Vec2 place = run.places[i] - shift;
                const Vec2 misfit = run.felt[i] - Vec2(run.slopes.bilinear(place, kSlopeEastBand),
                                                       run.slopes.bilinear(place, kSlopeNorthBand));
                const double innovation = (misfit - kMemory * std::exchange(before, misfit)).squaredNorm();
                if (i == 0 || std::isnan(innovation)) continue;
                const double surprise = (run.felt[i] - kMemoryWithoutMap * run.felt[i - 1]).squaredNorm();
                fits[r * kSurveyStretches / runs.size()] +=
                    3.5 * std::log((spread + surprise) / (spread + innovation)) / count;
            }
        }
        return fits;
    };
}

}  // namespace

std::optional<MeasuredOffset> registerGround(const TrainingContext& context) {
    const auto ground = context.site.layer(kGroundLayer);
    if (!ground) return std::nullopt;
    context.progress.step("registering the ground", 0.0);
    std::vector<Run> runs = runsOf(context.survey, *slopesOfGround(ground, context.vehicle.wheels), context.maxOffset);
    if (runs.size() < kSurveyStretches) return std::nullopt;
    MeasuredOffset result =
        measureOffset(ground->info(), attitudeFit(std::move(runs)), context.maxOffset, 1.25, context.survey);
    // A cloud's own layers move too, and the stored cloud with them, so that the cues see one ground.
    result.movesAlong = {kSurfaceLayer, "cloud_" + kGroundLayer, "cloud_" + kSurfaceLayer};
    RegistrationReport& report = result.report;
    report.bounds = {context.maxOffset};
    if (!result.layerSigma) return result;

    // A surveyed DEM usually lies truer than the vehicle's own receiver, so it moves only on clear evidence.
    if (report.measured.norm() > std::max(4.0 * report.sigma, 0.25 * ground->info().grid.cell + 0.5)) {
        applyOffset(report);
    } else {
        report.verdict = "left alone: it fits the drives within their own error";
        result.layerSigma = std::max(report.sigma, report.measured.norm() / 2.0);
    }
    return result;
}

}  // namespace cairn
