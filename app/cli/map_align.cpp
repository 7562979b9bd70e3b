#include "app/cli/print_json.hpp"
#include "app/cli/source_flags.hpp"
#include "engine/site/align.hpp"
#include "engine/site/inspect.hpp"

namespace cairn::cli {
namespace {

using Json = nlohmann::ordered_json;

FitModel modelNamed(const std::string& name) {
    if (name == "translation") return FitModel::Translation;
    if (name == "similarity") return FitModel::Similarity;
    if (name == "affine") return FitModel::Affine;
    throw UsageError("--model", "'" + name + "' is not known", "give translation, similarity or affine");
}

class Align : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", path_, "A site folder");
        flags.required("--layer", automatic_.layer, "What to move: image, ground, surface, cloud or another layer");
        flags.numbers("--offset", "EAST,NORTH", offset_, "Move it by so many metres");
        flags.option("--raise", raise_, "Add so many metres to its heights");
        flags.option("--control-points", points_, "Fit it to a CSV file of from_x,from_y,to_x,to_y");
        flags.option("--model", model_, "For --control-points: translation (the default), similarity or affine");
        flags.option("--to", reference_, "Match it to another layer, to the cloud, or to a raster file");
        flags.option("--max-offset", automatic_.reach, "For --to: the largest shift to look for, in metres (30)");
        sourceFlags_.declare(flags);
        flags.flag("--undo", undo_, "Take back its latest alignment");
        flags.flag("--alone", alone_, "Leave the layers that were made from the same files where they are");
        flags.flag("--dry-run", dryRun_, "Measure, but change nothing");
        flags.flag("--json", json_, "Print JSON");
    }

    void run(const Progress& progress) override {
        const bool typed = !offset_.empty() || raise_;
        if (std::ranges::count(std::array{typed, points_.has_value(), reference_.has_value(), undo_}, true) != 1)
            throw UsageError("map align", "it takes one way to align",
                             "give --offset or --raise, --control-points, --to or --undo");
        sourceFlags_.applyToNetwork();
        const Site site = Site::open(path_);
        layers_ = layersMovingWith(site, automatic_.layer);
        if (alone_) layers_.resize(1);

        if (typed)
            shift({offset_.empty() ? 0.0 : offset_[0], offset_.empty() ? 0.0 : offset_[1], raise_.value_or(0.0)});
        if (points_) fit(progress);
        if (reference_) match(site, progress);
        if (undo_) undo(site);
        report(Site::open(path_));
    }

private:
    void shift(const Vec3& by, const std::string& reason = "typed offset") {
        result_["shift"] = {by.x(), by.y(), by.z()};
        text_ += fmt::format("Shift: {:.2f} m east, {:.2f} m north, {:.2f} m up\n", by.x(), by.y(), by.z());
        if (!dryRun_) shiftLayers(path_, layers_, by, reason);
    }

    void fit(const Progress& progress) {
        const ControlFit fit = fitControlPoints(readControlPoints(*points_), modelNamed(model_));
        for (const Vec2& residual : fit.residuals) {
            result_["residuals"].push_back({residual.x(), residual.y()});
            text_ += fmt::format("Point {}: {:.2f} m east, {:.2f} m north remain\n", result_["residuals"].size(),
                                 residual.x(), residual.y());
        }
        result_["rms"] = fit.rms;
        text_ += fmt::format("RMS: {:.2f} m\n", fit.rms);
        if (!dryRun_) applyControlFit(path_, layers_, fit, progress);
    }

    void match(const Site& site, const Progress& progress) {
        automatic_.referenceLayer = *reference_;
        if (!site.layer(*reference_) && *reference_ != kStoredCloud &&
            reference_->find_first_of("./") != std::string::npos) {
            std::vector<SourceFile> file{{*reference_, likelyRole(*reference_)}};
            sourceFlags_.applyTo(file);
            automatic_.referenceFile = file.front();
        } else if (std::ranges::count(layers_, *reference_) > 0) {
            layers_.resize(1);  // the reference must stay where it is
        }
        const AlignmentMatch match = matchLayer(site, automatic_, progress);
        result_ = {{"method", match.method}, {"confidence", match.confidence}, {"sigma", match.sigma}};
        if (!match.declined.empty())
            throw Error(path_.string(),
                        fmt::format("'{}' was not aligned to {}: {}", automatic_.layer, *reference_, match.declined),
                        "try a larger --max-offset, another reference, or --control-points");
        text_ += fmt::format("Matched {} with confidence {:.2f}, to about {:.2f} m\n", match.method, match.confidence,
                             match.sigma);
        shift(match.shift, fmt::format("matched to {} with confidence {:.2f}", *reference_, match.confidence));
    }

    void undo(const Site& site) {
        const std::vector<std::string> history = site.alignmentHistory(layers_.front());
        if (!dryRun_) undoAlignment(path_, layers_);
        if (!history.empty()) text_ += fmt::format("{}: {}\n", dryRun_ ? "Would undo" : "Undone", history.back());
    }

    void report(const Site& site) {
        result_["applied"] = !dryRun_;
        for (const std::string& name : layers_) {
            const std::shared_ptr<const Layer> layer = site.layer(name);
            if (!layer) continue;
            const Vec3& offset = layer->info().offset;
            result_["offsets"][name] = {offset.x(), offset.y(), offset.z()};
            text_ += fmt::format("The offset of '{}' is {} {:.2f},{:.2f},{:.2f}\n", name, dryRun_ ? "still" : "now",
                                 offset.x(), offset.y(), offset.z());
        }
        if (json_) return printJson(result_);
        fmt::print("{}", text_);
    }

    std::filesystem::path path_;
    AutoAlignOptions automatic_;
    std::vector<double> offset_;
    std::optional<double> raise_;
    std::optional<std::filesystem::path> points_;
    std::string model_ = "translation";
    std::optional<std::string> reference_;
    SourceFlags sourceFlags_;
    bool undo_ = false;
    bool alone_ = false;
    bool dryRun_ = false;
    bool json_ = false;

    std::vector<std::string> layers_;
    Json result_;
    std::string text_;
};

const bool kRegistered =
    registerCommand<Align>("map align", "Move a layer by an offset, by control points or by matching");

}  // namespace
}  // namespace cairn::cli
