#pragma once

#include "engine/base/progress.hpp"
#include "engine/site/raster/raster_file.hpp"

namespace cairn {

/// Opens a file for import: what it leaves open becomes an Error that names the flag, what is assumed a note.
RasterFile openSettled(const SourceFile& source, const Progress& progress);
RasterFile settled(RasterFile file, const Progress& progress);

/// Several rasters of one role, seen as one in another CRS. Later ones cover earlier ones. For one thread at a time.
class Mosaic {
public:
    Mosaic(std::vector<RasterFile> files, Crs target, const Progress& progress);

    const std::vector<RasterFile>& files() const { return files_; }
    /// Those that all files have.
    const std::vector<std::string>& bands() const { return bands_; }
    const Bounds& bounds() const { return bounds_; }

    /// The grid over `within`. Unless `cell` is given it is as fine as the finest file, and is that file's own where
    /// that needs no resampling.
    Grid gridWithin(const Bounds& within, std::optional<double> cell) const;

    /// A raster with no bands where no file reaches.
    Raster read(const Grid& grid);

    /// These are of one of files(), in the target CRS. Its cell is the longer side of one.
    const Bounds& boundsOf(std::size_t file) const { return places_[file].bounds; }
    double cellOf(std::size_t file) const { return sheets_[places_[file].sheet].cell.maxCoeff(); }
    Raster readAlone(std::size_t file, const Grid& grid);
    void raise(std::size_t file, double metres) { files_[file].rise += metres; }

private:
    /// Files whose cells lie on one lattice. They are joined before they are resampled, so that no seam shows.
    struct Sheet {
        struct Part {
            std::size_t file;
            Eigen::Vector2i corner;
        };

        Crs crs;
        Eigen::Affine2d T_crs_pixel;
        bool inTargetCrs = false;
        Bounds bounds;             // in the target CRS
        Vec2 cell = Vec2::Ones();  // in metres, along a row and down a column
        std::vector<Part> parts = {};
    };

    struct Place {
        Bounds bounds;
        std::size_t sheet;
        Eigen::Vector2i corner;
    };

    void add(std::size_t file);
    Raster read(std::span<const Sheet> sheets, const Grid& grid);
    void shareBandsAndStretches(const Progress& progress);
    std::vector<Vec2> pixelsOf(const Sheet& sheet, std::vector<Vec2> places) const;
    Raster readJoined(const Sheet& sheet, const PixelWindow& window, const Eigen::Array2i& step);
    void paint(const Sheet& sheet, Raster& out);
    RasterFile& use(std::size_t file);

    std::vector<RasterFile> files_;
    Crs target_;
    std::vector<std::string> bands_;
    Bounds bounds_;
    std::vector<Sheet> sheets_;
    std::vector<Place> places_;      // by file
    std::vector<std::size_t> open_;  // the last used last
};

}  // namespace cairn
