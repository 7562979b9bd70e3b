#include "engine/training/registration.hpp"

#include <utility>

#include "engine/base/parallel.hpp"
#include "engine/base/statistics.hpp"
#include "engine/cues/slope/slope_model.hpp"
#include "engine/training/binned_patches.hpp"

namespace cairn {
namespace {

constexpr std::size_t kStretches = 8;
constexpr unsigned kAllStretches = 0xFF;
/// Pairs of halves of the survey, as masks of stretches. Each half must find the shift by itself.
constexpr std::array<unsigned, 6> kHalves = {0x0F, 0xF0, 0x33, 0xCC, 0x55, 0xAA};
constexpr double kFineReach = 2.5;
constexpr double kFineStep = 0.25;

/// The share of the mean fit that each stretch of the survey gives, with the layer shifted.
using Fits = std::array<double, kStretches>;
using FitOf = std::function<Fits(const Vec2& shift)>;

double sumOf(const Fits& fits, unsigned stretches = kAllStretches) {
    double sum = 0.0;
    for (std::size_t i = 0; i < fits.size(); ++i) sum += (stretches >> i & 1U) != 0 ? fits[i] : 0.0;
    return sum;
}

/// The fits on a disc of shifts.
class Search {
public:
    Search(const FitOf& fitOf, const Vec2& centre, double radius, double step) {
        const auto steps = static_cast<int>(radius / step);
        for (int row = -steps; row <= steps; ++row) {
            for (int column = -steps; column <= steps; ++column) {
                if (std::hypot(row, column) <= steps + 0.5) shifts_.emplace_back(centre + step * Vec2(column, row));
            }
        }
        fits_.resize(shifts_.size());
        forEachBlock(shifts_.size(), 8, [&](std::size_t begin, std::size_t end) {
            for (std::size_t i = begin; i < end; ++i) fits_[i] = fitOf(shifts_[i]);
        });
    }

    Vec2 best(unsigned stretches = kAllStretches) const {
        const auto top = std::ranges::max_element(fits_, {}, [&](const Fits& fits) { return sumOf(fits, stretches); });
        return shifts_[static_cast<std::size_t>(top - fits_.begin())];
    }

    /// The centre of the peak's cap, which noise moves less than it does the best shift.
    Vec2 summit() const {
        constexpr double kCap = 0.2;  // of the range of the fits
        const auto [worst, top] = std::ranges::minmax(fits_, {}, [](const Fits& fits) { return sumOf(fits); });
        const double brim = std::lerp(sumOf(top), sumOf(worst), kCap);
        Vec2 sum = Vec2::Zero();
        double total = 0.0;
        for (std::size_t i = 0; i < shifts_.size(); ++i) {
            const double weight = std::max(0.0, sumOf(fits_[i]) - brim);
            sum += weight * shifts_[i];
            total += weight;
        }
        return total > 0.0 ? Vec2(sum / total) : best();
    }

private:
    std::vector<Vec2> shifts_;
    std::vector<Fits> fits_;
};

/// Finds the best shift, and how far halves of the survey bear it out. `layerSigma` stays empty if they do not.
MeasuredOffset measure(const LayerInfo& layer, const FitOf& fitOf, double maxOffset, double step,
                       const Survey& survey) {
    const Search coarse(fitOf, Vec2::Zero(), maxOffset, step);
    const Search fine(fitOf, coarse.best(), kFineReach, kFineStep);
    const Vec2 best = fine.summit();
    const double tolerance = std::max({kFineReach, layer.grid.cell, 1.5 * step}) + 4.0 * survey.sharedSigma();
    int agreeing = 0;
    double variance = 0.0;
    for (const unsigned half : kHalves) {
        agreeing += (coarse.best(half) - best).norm() <= tolerance ? 1 : 0;
        variance += (fine.best(half) - best).squaredNorm() / (2.0 * kHalves.size());
    }

    MeasuredOffset result;
    RegistrationReport& report = result.report;
    report.layer = layer.name;
    report.offsetBefore = report.offsetAfter = layer.offset.head<2>();
    report.measured = best;
    report.sigma = std::sqrt(variance + square(survey.sharedSigma()) + square(kFineStep / 3.0));
    report.fitBefore = sumOf(fitOf(Vec2::Zero()));
    report.fitAfter = sumOf(fitOf(best));
    if (agreeing + 1 < std::ssize(kHalves) || report.fitAfter <= 0.0) {
        report.verdict = "left alone: parts of the drive do not agree on where it lies";
    } else if (best.norm() > maxOffset) {
        report.verdict = "left alone: the best fit is at the edge of the search, so raise --max-offset";
    } else {
        result.layerSigma = report.sigma;
    }
    return result;
}

void apply(RegistrationReport& report) {
    report.applied = true;
    report.offsetAfter += report.measured;
    report.verdict = "moved to fit the drives";
}

/// Like against like, and what stands up against how it looks from above.
bool servesRegistration(const Histogram& pair) {
    if (pair.prior == Feature::Height) return false;
    return pair.sensor == pair.prior ||
           (pair.sensor == Feature::Height &&
            (pair.prior == Feature::Ndvi || pair.prior == Feature::Green || pair.prior == Feature::Value)) ||
           (pair.sensor == Feature::IntensityContrast && pair.prior == Feature::ValueContrast);
}

FitOf expectation(const BinnedPatches& patches, std::vector<Histogram> pairs, const Vec2& shift, double bound,
                  Random& random) {
    for (std::size_t patch = 0; patch < patches.size(); ++patch) {
        const double sigma = patches.source(patch).sigma;
        const auto scatter = [&]() -> Vec2 {
            const double distance = bound * std::sqrt(random.uniform());
            const double bearing = random.uniform(-kPi, kPi);
            const double east = random.normal(sigma);
            return Vec2(east, random.normal(sigma)) + distance * Vec2(std::cos(bearing), std::sin(bearing));
        };
        for (int draw = 0; draw < 4; ++draw) patches.count(patch, shift, scatter, pairs);
    }
    std::vector<Histogram::Table> logRatios;
    for (const Histogram& pair : pairs) logRatios.push_back(pair.logRatios());
    return [&patches, pairs = std::move(pairs), logRatios = std::move(logRatios)](const Vec2& tried) {
        Fits fits{};
        for (std::size_t patch = 0; patch < patches.size(); ++patch) {
            fits[patch * kStretches / patches.size()] +=
                patches.fit(patch, tried, pairs, logRatios) / static_cast<double>(patches.size());
        }
        return fits;
    };
}

/// Histograms that are counted at a shift flatter that shift, above all where a few large fields fill the view. So the
/// fine detail must fit clearly better there than at shifts nearby, each under histograms of its own.
bool standsOut(const BinnedPatches& patches, std::vector<Histogram> pairs, const Vec2& shift, double distance,
               Random& random) {
    constexpr double kClearly = 1.5;
    const auto coarse = [](const Histogram& pair) { return pair.prior < Feature::NdviContrast; };
    if (!std::ranges::all_of(pairs, coarse)) std::erase_if(pairs, coarse);
    const auto ownFit = [&](const Vec2& at) { return sumOf(expectation(patches, pairs, at, 0.0, random)(at)); };
    std::vector<double> rivals;
    for (int turn = 0; turn < 8; ++turn)
        rivals.push_back(ownFit(shift + Eigen::Rotation2Dd(turn * kPi / 4.0) * Vec2(distance, 0.0)));
    return ownFit(shift) > kClearly * quantile(std::move(rivals), 0.75);
}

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
        run.slopes = slopes.read(bounds.grown(maxOffset + kFineReach + 2.0 * slopes.info().grid.cell));
    }
    return runs;
}

/// How much better the map predicts each slope, given the last, than the last alone does; by Student's t.
FitOf attitudeFit(std::vector<Run> runs) {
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
        Fits fits{};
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
                fits[r * kStretches / runs.size()] +=
                    3.5 * std::log((spread + surprise) / (spread + innovation)) / count;
            }
        }
        return fits;
    };
}

}  // namespace

std::optional<MeasuredOffset> registerImage(const Site& site, const Survey& survey, double maxOffset,
                                            const Progress& progress) {
    const auto image = site.layer(kImageLayer);
    if (!image || survey.patches.size() < 2 * kStretches) return std::nullopt;
    const BinnedPatches patches(survey, *priorFeatureLayer(site),
                                {.patches = 96, .cells = 200, .shift = maxOffset + kFineReach});
    std::vector<Histogram> pairs = patches.emptyHistograms();
    std::erase_if(pairs, std::not_fn(servesRegistration));
    if (pairs.empty()) return std::nullopt;

    Random random(1);
    Vec2 shift = Vec2::Zero();
    std::vector<double> bounds;
    FitOf fitOf;
    for (double bound = maxOffset; bounds.empty() || bounds.back() > Patch::kCell; bound /= 2.0) {
        progress.step("registering the image", 1.0 - bound / maxOffset);
        bounds.push_back(bound);
        fitOf = expectation(patches, pairs, shift, bound, random);
        // Twice the bound, so that a round can take back a false step of the last.
        const double radius = std::min(2.0 * bound, maxOffset);
        shift = Search(fitOf, shift, radius, radius / 8.0).best();
    }
    MeasuredOffset result = measure(image->info(), fitOf, maxOffset, 1.5, survey);
    result.report.bounds = std::move(bounds);
    const double rivalDistance = std::max(10.0, 3.0 * image->info().grid.cell);
    if (result.layerSigma && !standsOut(patches, pairs, result.report.measured, rivalDistance, random)) {
        result.layerSigma.reset();
        result.report.verdict = "left alone: its detail fits no better there than nearby";
    }
    if (result.layerSigma) apply(result.report);
    return result;
}

std::optional<MeasuredOffset> registerGround(const Site& site, const Vehicle& vehicle, const Survey& survey,
                                             double maxOffset, const Progress& progress) {
    const auto ground = site.layer(kGroundLayer);
    if (!ground) return std::nullopt;
    progress.step("registering the ground", 0.0);
    std::vector<Run> runs = runsOf(survey, *slopesOfGround(ground, vehicle.wheels), maxOffset);
    if (runs.size() < kStretches) return std::nullopt;
    MeasuredOffset result = measure(ground->info(), attitudeFit(std::move(runs)), maxOffset, 1.25, survey);
    RegistrationReport& report = result.report;
    report.bounds = {maxOffset};
    if (!result.layerSigma) return result;

    // A surveyed DEM usually lies truer than the vehicle's own receiver, so it moves only on clear evidence.
    if (report.measured.norm() > std::max(4.0 * report.sigma, 0.25 * ground->info().grid.cell + 0.5)) {
        apply(report);
    } else {
        report.verdict = "left alone: it fits the drives within their own error";
        result.layerSigma = std::max(report.sigma, report.measured.norm() / 2.0);
    }
    return result;
}

}  // namespace cairn
