#include "engine/cues/layer_shift.hpp"

#include "engine/base/parallel.hpp"
#include "engine/base/statistics.hpp"

namespace cairn {
namespace {

constexpr unsigned kAllStretches = 0xFF;
/// Pairs of halves of the survey, as masks of stretches. Each half must find the shift by itself.
constexpr std::array<unsigned, 6> kHalves = {0x0F, 0xF0, 0x33, 0xCC, 0x55, 0xAA};
constexpr double kFineStep = 0.25;

double sumOf(const StretchFits& fits, unsigned stretches = kAllStretches) {
    double sum = 0.0;
    for (std::size_t i = 0; i < fits.size(); ++i) sum += (stretches >> i & 1U) != 0 ? fits[i] : 0.0;
    return sum;
}

/// The fits on a disc of shifts.
class Search {
public:
    Search(const FitOfShift& fitOf, const Vec2& centre, double radius, double step) {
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
        const auto top =
            std::ranges::max_element(fits_, {}, [&](const StretchFits& fits) { return sumOf(fits, stretches); });
        return shifts_[static_cast<std::size_t>(top - fits_.begin())];
    }

    /// The centre of the peak's cap, which noise moves less than it does the best shift.
    Vec2 summit() const {
        constexpr double kCap = 0.2;  // of the range of the fits
        const auto [worst, top] = std::ranges::minmax(fits_, {}, [](const StretchFits& fits) { return sumOf(fits); });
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
    std::vector<StretchFits> fits_;
};

}  // namespace

double totalFit(const StretchFits& fits) {
    return sumOf(fits);
}

Vec2 bestShift(const FitOfShift& fitOf, const Vec2& centre, double radius, double step) {
    return Search(fitOf, centre, radius, step).best();
}

MeasuredOffset measureOffset(const LayerInfo& layer, const FitOfShift& fitOf, double maxOffset, double step,
                             const Survey& survey) {
    const Search coarse(fitOf, Vec2::Zero(), maxOffset, step);
    const Search fine(fitOf, coarse.best(), kFineShiftReach, kFineStep);
    const Vec2 best = fine.summit();
    const double tolerance = std::max({kFineShiftReach, layer.grid.cell, 1.5 * step}) + 4.0 * survey.sharedSigma();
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

void applyOffset(RegistrationReport& report) {
    report.applied = true;
    report.offsetAfter += report.measured;
    report.verdict = "moved to fit the drives";
}

}  // namespace cairn
