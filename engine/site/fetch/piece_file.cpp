#include "engine/site/fetch/piece_file.hpp"

#include <cpl_string.h>
#include <fmt/format.h>
#include <gdal_alg.h>
#include <gdal_utils.h>

#include "engine/geo/virtual_file.hpp"
#include "engine/site/fetch/address.hpp"

namespace cairn::fetch {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

constexpr int kLargestPicture = 8192;

/// Only formats that hold nothing but cells, so that no reply can point to another file.
Dataset openPicture(const VirtualFile& file) {
    prepareGdal();
    const std::array<const char*, 6> drivers{"GTiff", "PNG", "JPEG", "WEBP", "GIF", nullptr};
    const std::array<const char*, 2> noSidecars{"", nullptr};
    CPLErrorReset();
    Dataset dataset(GDALOpenEx(file.nameForGdal().c_str(), GDAL_OF_RASTER, drivers.data(), nullptr, noSidecars.data()));
    file.requireRead();
    return dataset && GDALGetRasterCount(dataset.get()) > 0 ? std::move(dataset) : nullptr;
}

/// A picture in a reply. A WCS may send it as one part of several.
struct Picture {
    explicit Picture(std::string_view reply)
        : bytes(reply.substr(startIn(reply))),
          file(bytes.size(),
               [this](std::uint64_t offset, std::span<char> out) { bytes.copy(out.data(), out.size(), offset); }),
          dataset(openPicture(file)) {}

    static std::size_t startIn(std::string_view reply) {
        using namespace std::string_view_literals;
        if (!reply.starts_with("--") && !reply.starts_with("\r\n--")) return 0;
        const std::size_t tiff = std::min(reply.find("\nII*\0"sv), reply.find("\nMM\0*"sv));
        return tiff == std::string_view::npos ? 0 : tiff + 1;
    }

    std::string_view bytes;
    VirtualFile file;
    Dataset dataset;
};

bool isWholePicture(const std::string& reply) {
    const Picture picture(reply);
    if (!picture.dataset) return false;
    const int columns = GDALGetRasterXSize(picture.dataset.get());
    const int rows = GDALGetRasterYSize(picture.dataset.get());
    if (std::max(columns, rows) > kLargestPicture) return false;
    CPLErrorReset();
    for (int band = 1; band <= GDALGetRasterCount(picture.dataset.get()); ++band)
        GDALChecksumImage(GDALGetRasterBand(picture.dataset.get(), band), 0, 0, columns, rows);
    return CPLGetLastErrorType() < CE_Failure && gdalComplaint().find("Premature end") == std::string::npos;
}

/// Servers fill in what they do not have with zero, black or white, or send a single clear cell.
bool isBlank(const Dataset& dataset, bool heights) {
    if (GDALGetRasterXSize(dataset.get()) * GDALGetRasterYSize(dataset.get()) == 1) return true;
    for (int band = 1; band <= std::min(3, GDALGetRasterCount(dataset.get())); ++band) {
        std::array<double, 2> range{};
        GDALComputeRasterMinMax(GDALGetRasterBand(dataset.get(), band), FALSE, range.data());
        if (range[1] > range[0] || (range[0] != 0.0 && (heights || range[0] != 255.0) && !std::isnan(range[0])))
            return false;
    }
    return true;
}

Dataset translate(const Dataset& dataset, Words arguments, const fs::path& file) {
    CPLStringList list;
    arguments.insert(arguments.end(), {"-of", "GTiff", "-co", "TILED=YES", "-co", "COMPRESS=DEFLATE", "-co", "ZLEVEL=1",
                                       "-co", "BIGTIFF=IF_SAFER"});
    for (const std::string& argument : arguments) list.AddString(argument.c_str());
    const std::unique_ptr<GDALTranslateOptions, decltype(&GDALTranslateOptionsFree)> options(
        GDALTranslateOptionsNew(list.List(), nullptr), GDALTranslateOptionsFree);
    CPLErrorReset();
    Dataset written(GDALTranslate(file.c_str(), dataset.get(), options.get(), nullptr));
    if (written) GDALFlushCache(written.get());
    return CPLGetLastErrorType() < CE_Failure ? std::move(written) : nullptr;
}

Error uncopied(const MapService& service) {
    return {service.name, "a piece of it cannot be copied (" + gdalComplaint() + ")",
            "check that the disk has room, or choose another source"};
}

/// Makes a picture's bands red, green, blue and perhaps alpha, as tiles of one service differ in that.
void spellOutColours(const Dataset& dataset, Words& arguments, Words& bands) {
    const int count = GDALGetRasterCount(dataset.get());
    const bool paletted = GDALGetRasterColorTable(GDALGetRasterBand(dataset.get(), 1)) != nullptr;
    const bool alpha = GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset.get(), count)) == GCI_AlphaBand;
    bands = {"red", "green", "blue"};
    if (paletted || alpha) bands.emplace_back("alpha");
    if (paletted) {
        arguments.insert(arguments.end(), {"-expand", "rgba"});
        return;
    }
    for (int band = 1; band <= std::ssize(bands); ++band)
        arguments.insert(arguments.end(), {"-b", std::to_string(band == 4 ? count : count < 3 ? 1 : band)});
}

bool copyPicture(const Piece& piece, const MapService& service, const fs::path& file, SourceFile& source,
                 Downloader& downloader) {
    const std::optional<std::string> reply = downloader.picture(piece.address, isWholePicture);
    if (!reply) return false;
    const Picture picture(*reply);
    const Dataset& dataset = picture.dataset;
    Words arguments;
    std::array<double, 6> transform{};
    if (GDALGetGeoTransform(dataset.get(), transform.data()) != CE_None ||
        GDALGetSpatialRef(dataset.get()) == nullptr) {
        arguments = {"-a_srs", piece.crs->wkt(), "-a_ullr"};
        for (const double edge : {piece.bounds.west, piece.bounds.north, piece.bounds.east, piece.bounds.south})
            arguments.push_back(fmt::format("{}", edge));
    }
    const bool paletted = GDALGetRasterColorTable(GDALGetRasterBand(dataset.get(), 1)) != nullptr;
    if (service.heights ? paletted : source.bands.empty()) spellOutColours(dataset, arguments, source.bands);
    const Dataset written = translate(dataset, arguments, file);
    if (!written) throw uncopied(service);
    return !isBlank(written, service.heights);
}

/// A GeoTIFF on the web.
struct RemoteRaster {
    RemoteRaster(const Downloader::Remote& remote, const Wanted& wanted, Downloader& downloader)
        : file(remote.size, [&](std::uint64_t offset, std::span<char> out) { downloader.read(remote, offset, out); }),
          dataset(openPicture(file)) {
        std::array<double, 6> t{};
        const std::string wkt = dataset ? declaredWkt(dataset, file.nameForGdal()) : "";
        file.requireRead();
        if (wkt.empty() || GDALGetGeoTransform(dataset.get(), t.data()) != CE_None)
            throw Error(hostOf(remote.address), "sends a file that is damaged, or does not say where it lies",
                        "give the address of a GeoTIFF");
        Eigen::Affine2d T_crs_pixel = Eigen::Affine2d::Identity();
        T_crs_pixel.affine() << t[1], t[2], t[0], t[4], t[5], t[3];
        const Crs crs = Crs::fromUserInput(wkt);
        cell = T_crs_pixel.linear().col(1).norm() * wanted.metresPerUnitOf(crs);

        const Bounds box = wanted.in(crs);
        for (const double x : {box.west, box.east})
            for (const double y : {box.south, box.north}) window.extend(T_crs_pixel.inverse() * Vec2(x, y));
        const Vec2 size(GDALGetRasterXSize(dataset.get()), GDALGetRasterYSize(dataset.get()));
        constexpr double kKernel = 3.0;
        window = {Vec2((window.min().array().floor() - kKernel).max(0.0)),
                  Vec2((window.max().array().ceil() + kKernel).min(size.array()))};
    }

    VirtualFile file;
    Dataset dataset;
    double cell = 0.0;
    Eigen::AlignedBox2d window;  // the columns and rows that are wanted
};

bool copyPart(const Piece& piece, const MapService& service, const Wanted& wanted, const fs::path& file,
              Downloader& downloader) {
    const std::optional<Downloader::Remote> remote = downloader.open(piece.address);
    if (!remote) return false;
    const RemoteRaster raster(*remote, wanted, downloader);
    const Vec2 size = raster.window.sizes();
    if (!(size.minCoeff() >= 1.0)) return false;
    const auto whole = [](double number) { return std::to_string(std::lround(number)); };
    Words arguments{"-srcwin", whole(raster.window.min().x()), whole(raster.window.min().y()), whole(size.x()),
                    whole(size.y())};
    // GDAL then reads an overview. Heights that are packed into colours cannot be averaged.
    const bool packed = service.heights && GDALGetRasterCount(raster.dataset.get()) > 2;
    if (const double shrink = std::floor(wanted.cell.value_or(0.0) / raster.cell); shrink >= 2.0 && !packed)
        arguments.insert(arguments.end(), {"-outsize", whole(std::ceil(size.x() / shrink)),
                                           whole(std::ceil(size.y() / shrink)), "-r", "average"});
    const Dataset written = translate(raster.dataset, arguments, file);
    raster.file.requireRead();
    if (!written) throw uncopied(service);
    return true;
}

}  // namespace

std::optional<int> probePicture(const std::string& address, Downloader& downloader) {
    const std::optional<std::string> reply = downloader.picture(address, isWholePicture, true);
    const int width = reply ? GDALGetRasterXSize(Picture(*reply).dataset.get()) : 0;
    return width > 1 ? std::optional(width) : std::nullopt;
}

std::optional<double> cellOfRemote(const Piece& piece, const Wanted& wanted, Downloader& downloader) {
    const std::optional<Downloader::Remote> remote = downloader.open(piece.address);
    return remote ? std::optional(RemoteRaster(*remote, wanted, downloader).cell) : std::nullopt;
}

std::optional<RasterFile> downloadPiece(const Piece& piece, const MapService& service, const Wanted& wanted,
                                        const fs::path& file, Downloader& downloader) {
    SourceFile source{service.name, service.heights ? SourceRole::Dem : SourceRole::Image};
    if (service.heights && !service.heightUnit.empty()) answer(source, Question::Topic::HeightUnit, service.heightUnit);
    if (!service.heights && !service.bands.empty()) answer(source, Question::Topic::Bands, service.bands);
    const bool found = piece.partly ? copyPart(piece, service, wanted, file, downloader)
                                    : copyPicture(piece, service, file, source, downloader);
    if (!found) return std::nullopt;
    return RasterFile(source, file.string());
}

}  // namespace cairn::fetch
