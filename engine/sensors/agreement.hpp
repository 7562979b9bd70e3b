#pragma once

#include <cmath>

namespace cairn {

/// How one account of a motion relates to another, by least squares through the origin.
class Agreement {
public:
    void add(double value, double reference) {
        if (!std::isfinite(value * value + reference * reference)) return;
        product_ += value * reference;
        valuePower_ += value * value;
        referencePower_ += reference * reference;
        extent_ += std::abs(reference);
    }

    /// The value over the reference.
    double gain() const { return referencePower_ > 0.0 ? product_ / referencePower_ : 0.0; }
    /// The same whatever their signs and timing.
    double sizeRatio() const { return referencePower_ > 0.0 ? std::sqrt(valuePower_ / referencePower_) : 0.0; }
    /// How far the reference has moved in all.
    double extent() const { return extent_; }
    /// Whether the reference has moved `least`, and the two keep step, so that gain() means something.
    bool holdsOver(double least) const {
        return extent_ > least && product_ * product_ > 0.7 * valuePower_ * referencePower_;
    }

private:
    double product_ = 0.0;
    double valuePower_ = 0.0;
    double referencePower_ = 0.0;
    double extent_ = 0.0;
};

}  // namespace cairn
