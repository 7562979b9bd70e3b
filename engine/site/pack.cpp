#include "engine/site/pack.hpp"

#include <fmt/format.h>

#include <fstream>

#include "engine/base/files.hpp"
#include "engine/base/writing.hpp"
#include "engine/site/site_state.hpp"
#include "engine/site/tar.hpp"

namespace cairn {
namespace {

namespace fs = std::filesystem;

/// Reads the files of a site against their checksums, with one bar of progress for all.
class CheckedReader {
public:
    CheckedReader(const Site& site, std::string stage, const Progress& progress)
        : files(site.state().manifest.files()), site_(site), stage_(std::move(stage)), progress_(progress) {
        for (const auto& [name, file] : files) total_ += static_cast<double>(file.bytes);
    }

    bool isWhole(const StoredFile& file, std::ostream* copy = nullptr) {
        return file.sha256 == sha256Of(site_.state().locate(file), [&](std::string_view piece) {
                   if (copy != nullptr) *copy << piece;
                   done_ += static_cast<double>(piece.size());
                   progress_.step(stage_, done_ / total_);
               });
    }

    void copy(const StoredFile& file, std::ostream& out) {
        if (!isWhole(file, &out)) throw damaged({file.name});
    }

    Error damaged(const std::vector<std::string>& names) const {
        return {site_.path().string(), fmt::format("the checksum is wrong for {}", fmt::join(names, ", ")),
                "copy the site again, or build it again"};
    }

    const std::map<std::string, StoredFile> files;

private:
    const Site& site_;
    std::string stage_;
    const Progress& progress_;
    double total_ = 0.0;
    double done_ = 0.0;
};

void requireWritten(const std::ostream& out, const fs::path& shownAs) {
    if (!out) throw writeError(shownAs, errno);
}

}  // namespace

void packSite(const Site& site, const fs::path& output, const Progress& progress) {
    CheckedReader reader(site, "Packing", progress);
    const std::string manifest = site.state().manifest.text();
    std::string sums = fmt::format("{}  {}\n", sha256Of(manifest), kManifestFile);
    for (const auto& [name, file] : reader.files) sums += fmt::format("{}  {}\n", file.sha256, name);

    StagedPath staged = StagedPath::file(output);
    std::ofstream out(staged.path(), std::ios::binary);
    out << tarHeader(kManifestFile, manifest.size()) << manifest << tarPadding(manifest.size());
    out << tarHeader(kChecksumsFile, sums.size()) << sums << tarPadding(sums.size());
    for (const auto& [name, file] : reader.files) {
        requireWritten(out << tarHeader(name, file.bytes), output);
        reader.copy(file, out);
        out << tarPadding(file.bytes);
    }
    out << tarEnd();
    out.close();
    requireWritten(out, output);
    staged.commit();
}

Site unpackSite(const Site& site, const fs::path& output, const Progress& progress) {
    CheckedReader reader(site, "Unpacking", progress);
    StagedPath staged = StagedPath::folder(output, kManifestFile);
    for (const auto& [name, file] : reader.files) {
        makeFolders((staged.path() / name).parent_path());
        std::ofstream out(staged.path() / name, std::ios::binary);
        reader.copy(file, out);
        out.close();
        requireWritten(out, output);
    }
    writeFile(staged.path() / kManifestFile, site.state().manifest.text());
    SiteEditor::open(staged.path()).commit();  // for the sidecars, which are not packed
    staged.commit();
    return Site::open(output);
}

std::size_t verifySite(const Site& site, const Progress& progress) {
    CheckedReader reader(site, "Verifying", progress);
    std::vector<std::string> damaged;
    for (const auto& [name, file] : reader.files)
        if (!reader.isWhole(file)) damaged.push_back(name);
    if (!damaged.empty()) throw reader.damaged(damaged);
    return reader.files.size();
}

}  // namespace cairn
