#include "engine/calibration/speed_training.hpp"

#include <fmt/format.h>

#include <map>
#include <numeric>
#include <set>

#include "engine/base/statistics.hpp"
#include "engine/calibration/jackknife.hpp"
#include "engine/calibration/speed_examples.hpp"
#include "engine/calibration/stagewise.hpp"
#include "engine/motion/wheels/motion_features.hpp"
#include "engine/motion/wheels/speed_model.hpp"

namespace cairn {
namespace {

constexpr double kWindowSeconds = 1.1;
constexpr std::size_t kMostFeatures = 20;
constexpr std::size_t kFewestExamples = 10;
constexpr std::size_t kBlocks = 5;
constexpr double kLeastGain = 0.03;  // over the constant; the count of features is itself chosen on the held-out data

using Examples = std::vector<const SpeedExample*>;

/// 0 unless every drive has an IMU with gyro and accelerometer, at a rate that shows some vibration.
std::size_t windowSamplesOf(const Vehicle& vehicle, const std::vector<RecordedDrive>& drives) {
    std::vector<double> periods;
    for (const RecordedDrive& drive : drives) {
        if (vehicle.imus.empty() || drive.imus.empty()) return 0;
        const std::vector<ImuSample>& samples = drive.imus.front();
        for (std::size_t i = 1; i < samples.size(); ++i) {
            const double period = toSeconds(samples[i].time - samples[i - 1].time);
            if (samples[i].angularVelocity && samples[i].acceleration && period < 0.2) periods.push_back(period);
        }
    }
    // The mean, as stamps that come in bursts have no typical period.
    const double seconds = std::accumulate(periods.begin(), periods.end(), 0.0);
    if (seconds < 10.0) return 0;
    return static_cast<std::size_t>(std::min(kWindowSeconds * static_cast<double>(periods.size()) / seconds, 2000.0)) +
           1;
}

/// Wheels that spin on the spot are the local filter's to notice, and a reference that jumps teaches nothing.
void dropOutliers(std::vector<SpeedExample>& examples) {
    std::vector<double> factors;
    for (const SpeedExample& example : examples) factors.push_back(example.factor);
    const double middle = median(factors);
    for (double& factor : factors) factor = std::abs(factor - middle);
    const double limit = std::max(0.15, 8.0 * median(factors));
    std::erase_if(examples, [&](const SpeedExample& example) { return std::abs(example.factor - middle) > limit; });
}

/// The models with no feature, one, two and so on. Examples are weighted so that errors count in metres.
std::vector<SpeedModel> fitModels(const Examples& examples) {
    const Eigen::Index count = examples.front()->features.size();
    Eigen::VectorXd means = Eigen::VectorXd::Zero(count);
    Eigen::VectorXd squares = means;
    double weights = 0.0;
    for (const SpeedExample* example : examples) {
        means += square(example->distance) * example->features;
        squares += square(example->distance) * example->squares;
        weights += square(example->distance);
    }
    means /= weights;
    const Eigen::VectorXd deviations = (squares / weights - means.cwiseAbs2()).cwiseMax(1e-10).cwiseSqrt();
    const Eigen::VectorXd varies = (deviations.array() > 2e-5).cast<double>();

    Eigen::MatrixXd design(examples.size(), count + 1);
    Eigen::VectorXd target(examples.size());
    for (Eigen::Index row = 0; const SpeedExample* example : examples) {
        design(row, 0) = example->distance;
        design.row(row).tail(count) =
            example->distance * (example->features - means).cwiseQuotient(deviations).cwiseProduct(varies);
        target[row++] = example->distance * example->factor;
    }
    const StagewiseFit fit =
        fitStagewise(design, target, static_cast<Eigen::Index>(1 + std::min(kMostFeatures, examples.size() / 8)));

    std::vector<SpeedModel> models;
    for (const Eigen::VectorXd& coefficients : fit.coefficients) {
        SpeedModel& model = models.emplace_back();
        model.constant = coefficients[0];
        model.lowest = 0.4 * model.constant;
        model.highest = 1.6 * model.constant;
        for (Eigen::Index i = 1; i < coefficients.size(); ++i) {
            const Eigen::Index feature = fit.columns[static_cast<std::size_t>(i)] - 1;
            model.terms.push_back(
                {static_cast<std::size_t>(feature), means[feature], deviations[feature], coefficients[i]});
        }
    }
    return models;
}

double predict(const SpeedModel& model, const SpeedExample& example) {
    std::vector<double> values;
    for (const std::size_t feature : model.features())
        values.push_back(example.features[static_cast<Eigen::Index>(feature)]);
    return model.factor(values);
}

/// The fold of each example: its drive, or with too few drives its block of time.
std::vector<std::size_t> foldsOf(const std::vector<SpeedExample>& examples) {
    std::vector<std::size_t> folds;
    std::map<std::size_t, std::size_t> sizes;
    for (const SpeedExample& example : examples) ++sizes[folds.emplace_back(example.drive)];
    if (sizes.size() >= 3) return folds;
    for (std::size_t i = 0; i < folds.size(); ++i) folds[i] = i * kBlocks / folds.size();
    return folds;
}

/// For each example (row) and count of features (column), the prediction of a model that never saw its fold.
Eigen::MatrixXd crossValidate(const std::vector<SpeedExample>& examples, std::size_t sizes, const Progress& progress) {
    const std::vector<std::size_t> folds = foldsOf(examples);
    Eigen::MatrixXd predictions(examples.size(), sizes);
    for (const std::size_t fold : std::set(folds.begin(), folds.end())) {
        progress.step("Validating the slip model", static_cast<double>(fold) / static_cast<double>(folds.back() + 1));
        Examples training;
        for (std::size_t i = 0; i < examples.size(); ++i) {
            if (folds[i] != fold) training.push_back(&examples[i]);
        }
        const std::vector<SpeedModel> models = fitModels(training);
        for (std::size_t i = 0; i < examples.size(); ++i) {
            for (std::size_t size = 0; size < sizes && folds[i] == fold; ++size) {
                predictions(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(size)) =
                    predict(models[std::min(size, models.size() - 1)], examples[i]);
            }
        }
    }
    return predictions;
}

/// Among hundreds of features, one or two will seem to help by luck.
bool clearlyBetter(const Eigen::VectorXd& squaredErrors, const Eigen::VectorXd& others) {
    Jackknife gains;
    for (const double gain : Eigen::VectorXd(others - squaredErrors)) gains.add({gain, 1.0});
    return gains.ratio(0, 1).excludes(0.0);
}

std::string summaryOf(const SpeedTraining& training) {
    const std::string errors = fmt::format(
        "held-out error per {:.1f} m driven: {:.3f} m with the wheels as calibrated, {:.3f} m with the best constant "
        "({:.3f})",
        training.distance / static_cast<double>(training.heldOut.size()), training.nominalError, training.constantError,
        training.constant);
    if (training.features.empty()) return errors + "; no features did better";
    return fmt::format("{}, {:.3f} m with {} feature{}", errors, training.adaptiveError, training.features.size(),
                       training.features.size() == 1 ? "" : "s");
}

}  // namespace

SpeedTraining learnSpeedModel(const Vehicle& vehicle, const std::vector<RecordedDrive>& drives,
                              const Progress& progress) {
    const std::size_t windowSamples = windowSamplesOf(vehicle, drives);
    std::vector<SpeedExample> examples = speedExamples(vehicle, drives, kWindowSeconds, windowSamples, progress);
    dropOutliers(examples);
    SpeedTraining training;
    training.summary = "too little driving with a good reference to learn from";
    if (examples.size() < kFewestExamples) return training;

    Examples all;
    Eigen::VectorXd distances(examples.size());
    Eigen::VectorXd factors(examples.size());
    for (Eigen::Index row = 0; const SpeedExample& example : examples) {
        all.push_back(&example);
        distances[row] = example.distance;
        factors[row++] = example.factor;
    }
    const std::vector<SpeedModel> models = fitModels(all);
    if (!(models.front().constant > 0.05 && models.front().constant < 20.0)) return training;
    const Eigen::MatrixXd predictions = crossValidate(examples, models.size(), progress);
    const auto squaredErrors = [&](const Eigen::VectorXd& predicted) -> Eigen::VectorXd {
        return (predicted - factors).cwiseProduct(distances).cwiseAbs2();
    };
    const auto errorOf = [&](const Eigen::VectorXd& predicted) { return std::sqrt(squaredErrors(predicted).mean()); };
    training.nominalError = errorOf(Eigen::VectorXd::Ones(factors.size()));
    training.constantError = errorOf(predictions.col(0));
    Eigen::Index size = 0;
    for (Eigen::Index larger = 1; larger < predictions.cols(); ++larger) {
        const double toBeat = size == 0 ? (1.0 - kLeastGain) * std::min(training.constantError, training.nominalError)
                                        : 0.99 * errorOf(predictions.col(size));
        if (errorOf(predictions.col(larger)) < toBeat) size = larger;
    }
    if (!clearlyBetter(squaredErrors(predictions.col(size)), squaredErrors(predictions.col(0)))) size = 0;
    training.adaptiveError = errorOf(predictions.col(size));

    SpeedModel model = models[static_cast<std::size_t>(size)];
    model.windowSeconds = kWindowSeconds;
    if (windowSamples > 0) model.windowSamples = windowSamples;
    model.speedScale = vehicle.wheels.speedScale;
    training.model = model.toJson();
    for (const std::size_t feature : model.features()) training.features.push_back(motionFeatureNames()[feature]);
    training.constant = models.front().constant;
    training.distance = distances.sum();
    for (Eigen::Index row = 0; const SpeedExample& example : examples) {
        training.heldOut.push_back(
            {example.drive, example.time, example.distance, example.factor, predictions(row++, size)});
    }
    training.summary = summaryOf(training);
    return training;
}

}  // namespace cairn
