// The correlation at every shift. Down the columns it is a product of Fourier transforms, and along the rows a plain
// sum. Each stage then runs along whole rows, at any size, with no shuffle or transpose.
#include <hwy/aligned_allocator.h>

#include <complex>
#include <utility>

#include "engine/cues/image/correlation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/cues/image/shift_correlation.cpp"
#include <hwy/foreach_target.h>

// After foreach_target.h, which includes this file again for each target.
#include "engine/cues/map_window_simd.hpp"

HWY_BEFORE_NAMESPACE();
namespace cairn::HWY_NAMESPACE {
namespace {

constexpr std::size_t kBlockRows = 4;

std::size_t roundedUp(std::size_t count, std::size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

/// Matrices of one size, side by side, so that one product transforms them all. They are padded to whole blocks.
class Panels {
public:
    /// Leaves what was there; the padding reaches no result.
    void resize(std::size_t count, std::size_t rows, std::size_t columns) {
        width_ = roundedUp(columns, hn::Lanes(FloatTag()));
        stride_ = roundedUp(count * width_, 2 * hn::Lanes(FloatTag()));
        size_ = (rows + kBlockRows) * stride_;
        if (size_ <= capacity_) return;
        auto larger = hwy::AllocateAligned<float>(size_);
        if (!larger) throw std::bad_alloc();
        values_ = std::move(larger);
        capacity_ = size_;
        zero();
    }
    void zero() { std::fill_n(values_.get(), size_, 0.0F); }

    std::size_t stride() const { return stride_; }
    float* row(std::size_t number, std::size_t panel = 0) { return &values_[number * stride_ + panel * width_]; }
    const float* row(std::size_t number, std::size_t panel = 0) const {
        return &values_[number * stride_ + panel * width_];
    }

private:
    std::size_t width_ = 0;
    std::size_t stride_ = 0;
    std::size_t size_ = 0;
    std::size_t capacity_ = 0;
    hwy::AlignedFreeUniquePtr<float[]> values_;
};

struct TwoVectors {
    Floats left = all(0.0F);
    Floats right = all(0.0F);

    HWY_INLINE TwoVectors() {}  // an implicit one would be compiled for the baseline target

    HWY_INLINE void add(float factor, const float* from) {
        left = hn::MulAdd(all(factor), hn::Load(FloatTag(), from), left);
        right = hn::MulAdd(all(factor), hn::Load(FloatTag(), from + hn::Lanes(FloatTag())), right);
    }

    HWY_INLINE void store(float* to) const {
        hn::Store(left, FloatTag(), to);
        hn::Store(right, FloatTag(), to + hn::Lanes(FloatTag()));
    }
};

/// The Fourier transform of real columns, as a matrix. Rows 2k and 2k + 1 of a spectrum are frequency k.
class ColumnTransform {
public:
    void resize(std::size_t length) {
        if (length == length_) return;
        waves_.resize(1, length + 2, length + kBlockRows);
        std::vector<std::complex<float>> roots(length);
        const std::complex<double> step = std::polar(1.0, 2.0 * kPi / static_cast<double>(length));
        std::complex<double> root = 1.0;
        for (std::complex<float>& each : roots) each = std::exchange(root, root * step);
        length_ = length;
        for (std::size_t k = 0; k < frequencies(); ++k) {
            float* const cosines = waves_.row(2 * k);
            float* const sines = waves_.row(2 * k + 1);
            for (std::size_t n = 0, phase = 0; n < length; ++n, phase += phase + k < length ? k : k - length) {
                cosines[n] = roots[phase].real();
                sines[n] = roots[phase].imag();
            }
        }
    }

    std::size_t frequencies() const { return length_ / 2 + 1; }
    std::size_t spectrumRows() const { return 2 * frequencies(); }
    /// What `backward` leaves out: most frequencies also stand for their mirror image.
    float gain(std::size_t k) const { return (k == 0 || 2 * k == length_ ? 1.0F : 2.0F) / static_cast<float>(length_); }

    void forward(const Panels& columns, std::size_t rows, Panels& spectrum) const {
        multiply(waves_.stride(), 1, columns, rows, spectrum, spectrumRows());
    }
    void backward(const Panels& spectrum, Panels& columns, std::size_t rows) const {
        multiply(1, waves_.stride(), spectrum, spectrumRows(), columns, rows);
    }

private:
    /// The waves' matrix, read with these steps down and across, times `in`.
    void multiply(std::size_t down, std::size_t across, const Panels& in, std::size_t inRows, Panels& out,
                  std::size_t outRows) const {
        for (std::size_t column = 0; column < in.stride(); column += 2 * hn::Lanes(FloatTag())) {
            for (std::size_t row = 0; row < outRows; row += kBlockRows) {
                TwoVectors first, second, third, fourth;
                const float* wave = waves_.row(0) + row * down;
                for (std::size_t i = 0; i < inRows; ++i, wave += across) {
                    const float* const from = in.row(i) + column;
                    first.add(wave[0], from);
                    second.add(wave[down], from);
                    third.add(wave[2 * down], from);
                    fourth.add(wave[3 * down], from);
                }
                first.store(out.row(row) + column);
                second.store(out.row(row + 1) + column);
                third.store(out.row(row + 2) + column);
                fourth.store(out.row(row + 3) + column);
            }
        }
    }

    std::size_t length_ = 0;
    Panels waves_;
};

// The panels of the image, of the template, and of their sums at each shift.
constexpr std::size_t kPlain = 0, kSquared = 1;
constexpr std::size_t kWeightedValues = 0, kWeights = 1;
constexpr std::size_t kProduct = 0, kMean = 1, kSquare = 2;

struct ComplexSum {
    Floats real = all(0.0F);
    Floats imaginary = all(0.0F);

    HWY_INLINE ComplexSum() {}

    /// Adds a vector of the image's spectrum times the conjugate of one value of the template's.
    HWY_INLINE void add(const float* image, std::size_t imageStride, const float* tap, std::size_t tapStride) {
        const Floats a = hn::LoadU(FloatTag(), image);
        const Floats b = hn::LoadU(FloatTag(), image + imageStride);
        real = hn::MulAdd(b, all(tap[tapStride]), hn::MulAdd(a, all(*tap), real));
        imaginary = hn::NegMulAdd(a, all(tap[tapStride]), hn::MulAdd(b, all(*tap), imaginary));
    }

    HWY_INLINE void store(float gain, float* to, std::size_t stride) const {
        hn::Store(hn::Mul(real, all(gain)), FloatTag(), to);
        hn::Store(hn::Mul(imaginary, all(gain)), FloatTag(), to + stride);
    }
};

void slideAlongRows(const ColumnTransform& transform, const Panels& image, const Panels& taps, std::size_t tapColumns,
                    std::size_t shifts, Panels& sums) {
    sums.resize(3, transform.spectrumRows(), shifts);
    for (std::size_t k = 0; k < transform.frequencies(); ++k) {
        const float* const values = taps.row(2 * k, kWeightedValues);
        const float* const weights = taps.row(2 * k, kWeights);
        for (std::size_t shift = 0; shift < shifts; shift += hn::Lanes(FloatTag())) {
            const float* const plain = image.row(2 * k, kPlain) + shift;
            const float* const squared = image.row(2 * k, kSquared) + shift;
            ComplexSum product, mean, square;
            for (std::size_t x = 0; x < tapColumns; ++x) {
                product.add(plain + x, image.stride(), values + x, taps.stride());
                mean.add(plain + x, image.stride(), weights + x, taps.stride());
                square.add(squared + x, image.stride(), weights + x, taps.stride());
            }
            product.store(transform.gain(k), sums.row(2 * k, kProduct) + shift, sums.stride());
            mean.store(transform.gain(k), sums.row(2 * k, kMean) + shift, sums.stride());
            square.store(transform.gain(k), sums.row(2 * k, kSquare) + shift, sums.stride());
        }
    }
}

/// Returns the largest magnitude.
float layOut(const Raster& image, std::size_t rows, std::size_t columns, Panels& pixels) {
    const FloatTag d;
    pixels.resize(2, rows, columns);
    pixels.zero();
    Floats largest = all(0.0F);
    for (std::size_t row = 0; row < rows; ++row) {
        std::copy_n(&image.values[image.grid.index(0, static_cast<int>(row))], columns, pixels.row(row, kPlain));
        for (std::size_t column = 0; column < columns; column += hn::Lanes(d)) {
            const Floats value = hn::Load(d, pixels.row(row, kPlain) + column);
            hn::Store(hn::Mul(value, value), d, pixels.row(row, kSquared) + column);
            largest = hn::Max(largest, hn::Abs(value));
        }
    }
    return hn::GetLane(hn::MaxOfLanes(d, largest));
}

void layOut(const Template& samples, std::size_t rows, std::size_t columns, Panels& pixels) {
    pixels.resize(2, rows, columns);
    pixels.zero();
    for (std::size_t i = 0; i < samples.x.size(); ++i) {
        const auto row = static_cast<std::size_t>(static_cast<int>(samples.y[i]));
        const auto column = static_cast<int>(samples.x[i]);
        pixels.row(row, kWeightedValues)[column] += samples.weight[i] * samples.value[i];
        pixels.row(row, kWeights)[column] += samples.weight[i];
    }
}

void normaliseRow(const Panels& sums, std::size_t row, float leastVariance, float largest, std::span<float> result) {
    constexpr float kRounding = 2e-6F;  // of the transforms, as a share of the largest value
    const FloatTag d;
    for (std::size_t column = 0; column < result.size(); column += hn::Lanes(d)) {
        const Floats product = hn::Load(d, sums.row(row, kProduct) + column);
        const Floats mean = hn::Load(d, sums.row(row, kMean) + column);
        const Floats square = hn::Load(d, sums.row(row, kSquare) + column);
        const Floats variance = hn::Max(hn::NegMulAdd(mean, mean, hn::Add(square, all(leastVariance))), all(1e-12F));
        const auto blank = hn::And(hn::Le(hn::Abs(product), all(kRounding * largest)),
                                   hn::Le(square, all(kRounding * largest * largest)));
        storeTo(hn::IfThenZeroElse(blank, hn::Div(product, hn::Sqrt(variance))), result, column);
    }
}

/// A megabyte at the widest search. Fresh pages for each call would take a fifth of its time.
struct Workspace {
    ColumnTransform transform;
    Panels pixels;
    Panels imageSpectrum;
    Panels tapSpectrum;
    Panels sumSpectrum;
    Panels sums;
};

}  // namespace

void correlateLanes(const Template& samples, const Raster& image, float leastVariance, std::size_t columns,
                    std::size_t rows, std::span<float> result) {
    const auto extent = [](const std::vector<float>& places) {
        return static_cast<std::size_t>(Eigen::ArrayXf::Map(places.data(), std::ssize(places)).maxCoeff()) + 1;
    };
    const std::size_t tapColumns = extent(samples.x);
    const std::size_t tapRows = extent(samples.y);
    const std::size_t imageColumns = columns + tapColumns - 1;
    const std::size_t imageRows = rows + tapRows - 1;
    thread_local Workspace workspace;
    auto& [transform, pixels, imageSpectrum, tapSpectrum, sumSpectrum, sums] = workspace;
    transform.resize(imageRows);

    const float largest = layOut(image, imageRows, imageColumns, pixels);
    imageSpectrum.resize(2, transform.spectrumRows(), imageColumns);
    transform.forward(pixels, imageRows, imageSpectrum);

    layOut(samples, tapRows, tapColumns, pixels);
    tapSpectrum.resize(2, transform.spectrumRows(), tapColumns);
    transform.forward(pixels, tapRows, tapSpectrum);

    slideAlongRows(transform, imageSpectrum, tapSpectrum, tapColumns, columns, sumSpectrum);
    sums.resize(3, rows, columns);
    transform.backward(sumSpectrum, sums, rows);
    for (std::size_t row = 0; row < rows; ++row)
        normaliseRow(sums, row, leastVariance, largest, result.subspan(row * columns, columns));
}

}  // namespace cairn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace cairn {

HWY_EXPORT(correlateLanes);

void correlate(const Template& samples, const Raster& image, float leastVariance, int columns, int rows,
               std::span<float> result) {
    if (samples.x.empty() || result.empty()) return std::fill(result.begin(), result.end(), 0.0F);
    const auto kernel = HWY_DYNAMIC_DISPATCH(correlateLanes);
    kernel(samples, image, leastVariance, static_cast<std::size_t>(columns), static_cast<std::size_t>(rows), result);
}

}  // namespace cairn
#endif
