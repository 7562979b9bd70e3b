#pragma once

#include <array>

#include "engine/geo/crs.hpp"
#include "engine/geo/gdal_support.hpp"
#include "engine/geo/raster.hpp"
#include "engine/site/origin.hpp"
#include "engine/site/raster/bands.hpp"
#include "engine/site/raster/false_heights.hpp"
#include "engine/site/relief.hpp"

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
        /// What is odd about it, but needs no answer.
        std::vector<std::string> warnings;
        std::vector<MapOrigin> origins;
        std::string heightPacking;  // of heights that are kept as colours
        /// These two are of a sample of a large file.
        std::optional<Relief> relief;
        std::size_t falseHeightsSeen = 0;
    };

    /// Throws only for a file that no answer can make usable; doubts go to Facts::questions.
    /// Of an archive it reads the first of rastersOf().
    explicit RasterFile(const SourceFile& source);
    /// Reads what GDAL knows by `name`, which stands for the source or for a part of it.
    RasterFile(SourceFile source, std::string name);

    /// Empty if GDAL finds no raster in the file.
    static std::optional<SourceRole> likelyRole(const std::filesystem::path& path);

    const SourceFile& source() const { return source_; }
    const std::string& nameForGdal() const { return name_; }
    /// For messages: the path, with the member of an archive.
    std::string label() const;
    const Facts& facts() const { return facts_; }
    bool isImage() const { return source_.role == SourceRole::Image; }
    bool isPaletted() const { return !palette_.empty(); }
    /// In the file's CRS; empty for a picture with no place.
    Bounds bounds() const;
    /// Roughly, along a row and down a column.
    Vec2 cellInMetres() const;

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
    /// Metres that are added to each height.
    double rise = 0.0;

    /// How many false heights read() has dropped so far; a cell that is read twice counts twice.
    std::size_t falseHeightsDropped() const { return dropped_; }

private:
    void* dataset();
    void* band(int index);
    void readBands(const PixelWindow& window, const std::vector<int>& indices, Raster& out);
    void blankMasked(const PixelWindow& window, Raster& raster);
    Raster readHeights(const PixelWindow& window, const Grid& grid);
    Raster readScreened(const PixelWindow& window, const Grid& grid);
    Raster readPaletted(const PixelWindow& window, const Grid& grid);
    Raster readColours(const PixelWindow& window, const Grid& grid, const std::vector<std::string>& wanted);

    // These judge the file, and are in raster_judging.cpp.
    std::vector<PixelWindow> samplePatches(int side) const;
    CellSample takeSample();
    std::optional<double> taggedNoData();
    void judgePlace();
    void judgeImage(const CellSample& sample);
    void judgeStretches(const CellSample& sample);

    // These are in height_judging.cpp.
    void judgeHeights(const CellSample& sample);
    void judgePacking(const CellSample& sample);
    /// Returns whether the file or the user states it.
    bool judgeHeightUnit();
    void surveyHeights();
    void judgeRelief(bool unitIsStated, bool userKnows);

    SourceFile source_;
    std::string name_;
    Facts facts_;
    Dataset dataset_;
    bool hasMask_ = false;
    std::vector<std::array<float, 3>> palette_;
    std::optional<double> declaredHeightUnit_;  // by a vertical CRS
    double heightScale_ = 1.0;
    double heightOffset_ = 0.0;
    std::optional<HeightScreen> screen_;
    std::size_t dropped_ = 0;
};

}  // namespace cairn
