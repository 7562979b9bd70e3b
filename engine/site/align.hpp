#pragma once

#include "engine/base/progress.hpp"
#include "engine/site/site.hpp"
#include "engine/site/source.hpp"

// Each function that takes a site's path is one transaction, which undoAlignment() takes back.
namespace cairn {

/// In place of a layer's name, it stands for the stored cloud.
inline const std::string kStoredCloud = "cloud";

/// Adds `shift` (east, north, up) to the layers' offsets.
Site shiftLayers(const std::filesystem::path& site, const std::vector<std::string>& layers, const Vec3& shift,
                 const std::string& reason = "typed offset");

/// Takes back the latest alignment of the first layer, and of those of the others that have moved along with it.
Site undoAlignment(const std::filesystem::path& site, const std::vector<std::string>& layers);

/// `layer`, and the layers that were made from the same files and so should move with it.
std::vector<std::string> layersMovingWith(const Site& site, const std::string& layer);

struct ControlPoint {
    Vec2 from;  // where the layer now shows a feature
    Vec2 to;    // where it belongs
};

enum class FitModel { Translation, Similarity, Affine };

struct ControlFit {
    FitModel model = FitModel::Translation;
    Eigen::Affine2d moved = Eigen::Affine2d::Identity();
    /// `to` minus the moved `from`, for each point.
    std::vector<Vec2> residuals;
    double rms = 0.0;
};

/// Least squares. Throws if the points are too few for the model, or lie too close to one place or line.
ControlFit fitControlPoints(const std::vector<ControlPoint>& points, FitModel model);

/// Rows of from_x, from_y, to_x, to_y in the site's CRS, with or without a header.
std::vector<ControlPoint> readControlPoints(const std::filesystem::path& path);

Site applyControlFit(const std::filesystem::path& site, const std::vector<std::string>& layers, const ControlFit& fit,
                     const Progress& progress = {});

struct AutoAlignOptions {
    std::string layer;
    /// Another layer of the site, or else `referenceFile`.
    std::string referenceLayer = {};
    std::optional<SourceFile> referenceFile = {};
    /// The largest shift that is looked for, in metres.
    double reach = 30.0;
};

struct AlignmentMatch {
    /// "image to image", "image to relief", "elevation to elevation" or "cloud to elevation".
    std::string method;
    /// To add to the layer's offset.
    Vec3 shift = Vec3::Zero();
    /// From 0 to 1.
    double confidence = 0.0;
    double correlation = 0.0;
    /// One sigma of the horizontal shift, in metres, from how well the parts of the overlap agree.
    double sigma = 0.0;
    /// Why the match should not be used; empty for a good one.
    std::string declined;
};

/// Measures, and changes nothing: pass the shift to shiftLayers().
AlignmentMatch matchLayer(const Site& site, const AutoAlignOptions& options, const Progress& progress = {});

}  // namespace cairn
