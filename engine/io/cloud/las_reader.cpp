#include <fmt/format.h>

#include "engine/io/cloud/cloud_crs.hpp"
#include "engine/io/cloud/cloud_formats.hpp"
#include "engine/io/cloud/laz_arithmetic.hpp"
#include "engine/io/cloud/laz_chunk.hpp"

namespace cairn::cloud {
namespace {

class LasReader : public CloudReader {
public:
    explicit LasReader(const std::filesystem::path& path) : file_(path), las_(LasHeader::read(file_)) {
        header_.format = !las_.compressed ? "LAS" : las_.copc ? "COPC" : "LAZ";
        header_.layout = fmt::format("LAS 1.{}, point format {}", las_.minorVersion, las_.format.number);
        if (las_.unscaled)
            header_.layout += ", with no scale";
        else
            declareCrs(las_.projection, header_);
        if (las_.compressed) {
            namingDamage([&] { laz_ = LazLayout::read(file_, las_); });
        } else if (const auto held = (file_.size() - las_.pointOffset) / las_.format.recordLength; held < las_.points) {
            throw file_.damaged(fmt::format("is cut short: it holds {} of its {} points", held, las_.points));
        }
    }

    bool read(std::vector<CloudPoint>& points) override {
        points.clear();
        if (done_ == las_.points) return false;
        namingDamage([&] { las_.compressed ? decodeBatch() : unpackBatch(); });
        for (const LasRecord& record : records_) points.push_back(pointOf(record));
        done_ += records_.size();
        return true;
    }

    double fractionRead() const override {
        return las_.points == 0 ? 1.0 : static_cast<double>(done_) / static_cast<double>(las_.points);
    }

private:
    template <typename Work>
    void namingDamage(Work work) {
        try {
            work();
        } catch (const laz::Damaged&) {
            throw file_.damaged(fmt::format("its compressed data is damaged after point {}", done_));
        }
    }

    void unpackBatch() {
        const std::size_t length = las_.format.recordLength;
        records_.resize(std::min<std::uint64_t>(kBatch * 64 / std::max<std::size_t>(length, 64), las_.points - done_));
        const std::string bytes = file_.read(las_.pointOffset + done_ * length, records_.size() * length);
        for (std::size_t i = 0; i < records_.size(); ++i)
            records_[i] = LasRecord::unpack(&bytes[i * length], las_.format);
    }

    void decodeBatch() {
        const bool starting = leftInChunk_ == 0;
        if (starting) {
            const LazChunk& chunk = laz_.chunks[nextChunk_++];
            chunk_ = file_.read(chunk.offset, chunk.bytes);
            leftInChunk_ = chunk.points;
            decoder_ = las_.format.extended() ? laz::layeredDecoder(chunk_, las_.format, laz_.itemVersion)
                                              : laz::interleavedDecoder(chunk_, las_.format);
        }
        records_.resize(std::min<std::uint64_t>(kBatch, leftInChunk_));
        leftInChunk_ -= records_.size();
        if (starting) records_.front() = LasRecord::unpack(chunk_.data(), las_.format);
        decoder_->decode(std::span(records_).subspan(starting ? 1 : 0));
    }

    CloudPoint pointOf(const LasRecord& record) const {
        const Vec3 raw(static_cast<std::int32_t>(record.x), static_cast<std::int32_t>(record.y),
                       static_cast<std::int32_t>(record.z));
        const bool flagsInClass = !las_.format.extended() && las_.minorVersion > 0;
        return {.position = raw.cwiseProduct(las_.scale) + las_.offset,
                .intensity = static_cast<float>(record.intensity),
                .red = record.colour[0],
                .green = record.colour[1],
                .blue = record.colour[2],
                .nir = record.nir,
                .classification = static_cast<std::uint8_t>(flagsInClass ? record.classByte & 31U : record.classByte),
                .withheld = (flagsInClass ? record.classByte & 128U : record.flags & 4U) != 0};
    }

    InputFile file_;
    LasHeader las_;
    LazLayout laz_;
    std::uint64_t done_ = 0;
    std::size_t nextChunk_ = 0;
    std::uint64_t leftInChunk_ = 0;
    std::string chunk_;
    std::unique_ptr<laz::ChunkDecoder> decoder_;
    std::vector<LasRecord> records_;
};

}  // namespace

std::unique_ptr<CloudReader> openLas(const std::filesystem::path& path) {
    return std::make_unique<LasReader>(path);
}

}  // namespace cairn::cloud
