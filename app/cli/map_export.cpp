#include <fmt/format.h>

#include "app/cli/command.hpp"
#include "engine/site/crop.hpp"
#include "engine/site/describe.hpp"
#include "engine/site/mesh.hpp"
#include "engine/site/pack.hpp"
#include "engine/site/route.hpp"

// The commands that carry a site elsewhere: as a mesh, a crop or one file.
namespace cairn::cli {
namespace {

using Path = std::filesystem::path;

const std::string kAnySite = "A site folder or a packed site";

std::optional<Bounds> boundsOf(const std::vector<double>& numbers) {
    if (numbers.empty()) return std::nullopt;
    const Bounds bounds{numbers[0], numbers[1], numbers[2], numbers[3]};
    if (bounds.empty()) throw UsageError("--bounds", "they enclose no ground", "give west,south,east,north");
    return bounds;
}

class MakeMesh : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, kAnySite);
        flags.option("--layer", options_.layer, "ground (the default) or surface");
        flags.option("--max-error", options_.maxError, "How far the mesh may lie from any cell, in metres (0.1)");
        flags.numbers("--bounds", "W,S,E,N", bounds_, "Mesh only this part");
        flags.option("--cell", options_.cell, "Mesh the overview with cells of about this size, in metres");
        flags.option("--texture-size", options_.textureSide, "The texture's longest side in pixels (4096); 0 for none");
        flags.required("-o,--output", output_, "A .glb, .gltf, .obj or .ply file");
    }

    void run(const Progress& progress) override {
        options_.bounds = boundsOf(bounds_);
        const Site site = Site::open(site_);
        const Mesh mesh = meshSite(site, options_, progress);
        exportMesh(mesh, site.crs(), output_);
        fmt::print("{} triangles and {} vertices, within {:.3f} m of the cells; origin {},{},{}\n",
                   mesh.triangles.size(), mesh.vertices.size(), mesh.error, mesh.origin.x(), mesh.origin.y(),
                   mesh.origin.z());
    }

private:
    Path site_;
    Path output_;
    MeshOptions options_;
    std::vector<double> bounds_;
};

class Crop : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, kAnySite);
        flags.numbers("--bounds", "W,S,E,N", bounds_, "Keep this box, in the site's CRS");
        flags.option("--route", route_, "Keep a corridor along this GPX, GeoJSON, KML or CSV file");
        flags.option("--margin", options_.margin, "The corridor's reach on each side, in metres (100)");
        flags.required("-o,--output", options_.output, "The site folder to make or replace");
    }

    void run(const Progress& progress) override {
        options_.bounds = boundsOf(bounds_);
        const Site site = Site::open(site_);
        if (route_) options_.route = readRoute(*route_, site.crs());
        fmt::print("{}", describe(cropSite(site, options_, progress)));
    }

private:
    Path site_;
    std::optional<Path> route_;
    CropOptions options_;
    std::vector<double> bounds_;
};

class Pack : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, kAnySite);
        flags.required("-o,--output", output_, "The file to write, such as NAME.cairnpack");
    }

    void run(const Progress& progress) override {
        const Site site = Site::open(site_);
        packSite(site, output_, progress);
        fmt::print("{}: {:.1f} MB, site checksum {}\n", output_.string(),
                   static_cast<double>(std::filesystem::file_size(output_)) / 1e6, site.checksum());
    }

private:
    Path site_;
    Path output_;
};

class Unpack : public Command {
public:
    void declare(Flags& flags) override {
        flags.required("SITE", site_, "A packed site");
        flags.required("-o,--output", output_, "The site folder to make or replace");
    }

    void run(const Progress& progress) override {
        fmt::print("{}", describe(unpackSite(Site::open(site_), output_, progress)));
    }

private:
    Path site_;
    Path output_;
};

class Verify : public Command {
public:
    void declare(Flags& flags) override { flags.required("SITE", site_, kAnySite); }

    void run(const Progress& progress) override {
        const Site site = Site::open(site_);
        const std::size_t files = verifySite(site, progress);
        fmt::print("{} is whole ({} checked); site checksum {}\n", site_.string(),
                   files == 1 ? "1 file" : fmt::format("{} files", files), site.checksum());
    }

private:
    Path site_;
};

const bool kMesh = registerCommand<MakeMesh>("map mesh", "Export a textured mesh of the ground or the surface");
const bool kCrop = registerCommand<Crop>("map crop", "Cut a site down to a box or to a route's corridor");
const bool kPack = registerCommand<Pack>("map pack", "Write a site as one checksummed file");
const bool kUnpack = registerCommand<Unpack>("map unpack", "Make a folder of a packed site, to change it");
const bool kVerify = registerCommand<Verify>("map verify", "Check every file of a site against its checksum");

}  // namespace
}  // namespace cairn::cli
