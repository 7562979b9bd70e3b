#pragma once

#include <array>

#include "engine/geo/crs.hpp"
#include "engine/geo/gdal_support.hpp"
#include "engine/geo/raster.hpp"
#include "engine/site/raster/bands.hpp"

namespace cairn {

/// Columns and rows of a file.
struct PixelWindow {
    int left = 0;
    int top = 0;
    int columns = 0;
    int rows = 0;
};

/// The raw values that become 0 and 255.
struct ContrastStretch {
    float black = 0.0F;
    float white = 255.0F;
};

/// A raster that GDAL opens, read as heights in metres or as colours from 0 to 255. For one thread at a time.
class RasterFile {
public:
    /// What was found out about the file, or said of it.
    struct Facts {
        std::string format;
        std::string dataType;
        int columns = 0;
        int rows = 0;
        std::optional<Crs> crs;
        /// From columns and rows, whole at the edges of cells; empty for a picture with no place.
        std::optional<Eigen::Affine2d> T_crs_pixel;
        std::vector<std::string> meanings;  // of the file's bands
        std::optional<double> noData;
        double heightUnit = 1.0;
        std::string verticalDatum;
        std::vector<Question> questions;
    };

    /// Throws only for a file that no answer can make usable; doubts go to Facts::questions.
    explicit RasterFile(SourceFile source);

    /// Empty if GDAL finds no raster in the file.
    static std::optional<SourceRole> likelyRole(const std::filesystem::path& path);

    const SourceFile& source() const { return source_; }
    const Facts& facts() const { return facts_; }
    bool isImage() const { return source_.role == SourceRole::Image; }
    bool isPaletted() const { return !palette_.empty(); }
    /// In the file's CRS; empty for a picture with no place.
    Bounds bounds() const;

    /// The bands that read() can give, in the order in which sites keep them.
    std::vector<std::string> bands() const;
    /// The window, thinned to `columns` by `rows`, with the grid's place left out.
    Raster read(const PixelWindow& window, int columns, int rows, const std::vector<std::string>& wanted);
    /// The cell's values as the file holds them.
    std::vector<double> rawCell(int column, int row);
    /// Frees the file's descriptor; it is opened again when needed.
    void close() { dataset_.reset(); }

    /// For visible light and for near infrared. The tiles of a mosaic must share theirs.
    std::array<ContrastStretch, 2> stretches;

private:
    void* dataset();
    void* band(int index);
    void readBands(const PixelWindow& window, const std::vector<int>& indices, Raster& out);
    void blankMasked(const PixelWindow& window, Raster& raster);
    Raster readHeights(const PixelWindow& window, const Grid& grid);
    Raster readPaletted(const PixelWindow& window, const Grid& grid);
    Raster readColours(const PixelWindow& window, const Grid& grid, const std::vector<std::string>& wanted);

    // These judge the file, and are in raster_judging.cpp.
    CellSample takeSample();
    std::optional<double> taggedNoData();
    void judgePlace();
    void judgeImage(const CellSample& sample);
    void judgeStretches(const CellSample& sample);
    void judgeHeights(const CellSample& sample);

    SourceFile source_;
    Facts facts_;
    Dataset dataset_;
    bool hasMask_ = false;
    std::vector<std::array<float, 3>> palette_;
    std::optional<double> declaredHeightUnit_;  // by a vertical CRS
    double heightScale_ = 1.0;
    double heightOffset_ = 0.0;
};

}  // namespace cairn
