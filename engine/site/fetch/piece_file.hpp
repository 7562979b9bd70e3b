#pragma once

#include "engine/site/fetch/pieces.hpp"
#include "engine/site/raster/raster_file.hpp"

namespace cairn::fetch {

/// The width in cells of the picture at an address; empty where the server has none.
std::optional<int> probePicture(const std::string& address, Downloader& downloader);

/// The cell, in metres, of a piece that is read in part; empty where the server lacks it.
std::optional<double> cellOfRemote(const Piece& piece, const Wanted& wanted, Downloader& downloader);

/// Downloads a piece into a GeoTIFF at `file`, and opens that. Empty where the service has no data for it.
std::optional<RasterFile> downloadPiece(const Piece& piece, const MapService& service, const Wanted& wanted,
                                        const std::filesystem::path& file, Downloader& downloader);

}  // namespace cairn::fetch
