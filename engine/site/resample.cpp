#include "engine/site/resample.hpp"

#include "engine/base/parallel.hpp"

namespace cairn {
namespace {

using Eigen::Array4f;

Array4f cubicWeights(float t) {
    return ((Array4f(-0.5F, 1.5F, -1.5F, 0.5F) * t + Array4f(1.0F, -2.5F, 2.0F, -0.5F)) * t +
            Array4f(-0.5F, 0.0F, 0.5F, 0.0F)) *
               t +
           Array4f(0.0F, 1.0F, 0.0F, 0.0F);
}

/// Over those of the four neighbours that have data.
float bilinearWithGaps(const Raster& source, int band, int left, int top, float across, float down) {
    double sum = 0.0;
    double weights = 0.0;
    for (int corner = 0; corner < 4; ++corner) {
        const int column = left + corner % 2;
        const int row = top + corner / 2;
        if (!source.grid.contains(column, row) || std::isnan(source.at(column, row, band))) continue;
        const double weight = (corner % 2 == 1 ? across : 1.0F - across) * (corner / 2 == 1 ? down : 1.0F - down);
        sum += weight * source.at(column, row, band);
        weights += weight;
    }
    return static_cast<float>(sum / weights);
}

void paintRow(const Raster& source, std::span<const Eigen::Vector2f> pixels, Interpolation kernel, Raster& out,
              int row) {
    const int columns = source.grid.columns;
    const int rows = source.grid.rows;
    const std::size_t sourceBand = source.grid.size();
    const std::size_t outBand = out.grid.size();
    float* cell = &out.at(0, row) - 1;
    for (const Eigen::Vector2f& pixel : pixels) {
        ++cell;
        const float x = pixel.x() + 0.5F;
        const float y = pixel.y() + 0.5F;
        if (!(x >= 0.0F && x < static_cast<float>(columns) && y >= 0.0F && y < static_cast<float>(rows))) continue;
        const float* nearest = &source.values[source.grid.index(static_cast<int>(x), static_cast<int>(y))];
        if (std::isnan(*nearest)) continue;

        const int left = static_cast<int>(std::floor(x + 0.5F)) - 1;
        const int top = static_cast<int>(std::floor(y + 0.5F)) - 1;
        const float across = pixel.x() - static_cast<float>(left);
        const float down = pixel.y() - static_cast<float>(top);
        const bool inside = left >= 1 && left < columns - 2 && top >= 1 && top < rows - 2;
        const Array4f alongRow = cubicWeights(across);
        const Array4f alongColumn = cubicWeights(down);
        for (std::size_t band = 0; band < static_cast<std::size_t>(out.bands); ++band) {
            const float centre = nearest[band * sourceBand];
            float value = kernel == Interpolation::Nearest ? centre : std::numeric_limits<float>::quiet_NaN();
            if (kernel == Interpolation::Cubic && inside) {
                // Differences from the centre keep the precision of heights in the thousands.
                const float* first = &source.values[band * sourceBand + source.grid.index(left - 1, top - 1)];
                const auto line = [&](int i) { return (Array4f::Map(first + i * columns) - centre) * alongColumn[i]; };
                value = centre + ((line(0) + line(1) + line(2) + line(3)) * alongRow).sum();
            }
            cell[band * outBand] =
                std::isnan(value) ? bilinearWithGaps(source, static_cast<int>(band), left, top, across, down) : value;
        }
    }
}

}  // namespace

void paintResampled(const Raster& source, const RowPixels& pixelsOf, Interpolation kernel, Raster& out) {
    constexpr std::size_t kRowsPerBlock = 64;
    if (out.values.empty()) return;
    forEachBlock(static_cast<std::size_t>(out.grid.rows), kRowsPerBlock, [&](std::size_t begin, std::size_t end) {
        std::vector<Eigen::Vector2f> pixels(static_cast<std::size_t>(out.grid.columns));
        for (auto row = static_cast<int>(begin); row < static_cast<int>(end); ++row) {
            pixelsOf(row, pixels);
            paintRow(source, pixels, kernel, out, row);
        }
    });
}

Raster resampled(const Raster& source, const Grid& grid, const Eigen::Affine2d& T_source_grid) {
    Raster out(grid, source.bands);
    const auto pixelsOf = [&](int row, std::span<Eigen::Vector2f> pixels) {
        int column = 0;
        for (Eigen::Vector2f& pixel : pixels)
            pixel = source.grid.pixelOf(T_source_grid * grid.centreOf(column++, row)).cast<float>();
    };
    paintResampled(source, pixelsOf, Interpolation::Cubic, out);
    return out;
}

}  // namespace cairn
