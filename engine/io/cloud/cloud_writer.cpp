#include "engine/io/cloud/cloud_writer.hpp"

#include <fmt/format.h>

#include "engine/base/version.hpp"
#include "engine/base/writing.hpp"
#include "engine/io/cloud/cloud_crs.hpp"
#include "engine/io/cloud/input_file.hpp"

namespace cairn {
namespace {

using cloud::append;
using U8 = std::uint8_t;
using U16 = std::uint16_t;
using U32 = std::uint32_t;
using U64 = std::uint64_t;

/// Writes records after a header of fixed length, which is written again once they are counted.
class RecordWriter : public CloudWriter {
public:
    RecordWriter(const std::filesystem::path& path, const std::string& crsWkt)
        : path_(path),
          wkt_(cloud::wktForExport(crsWkt)),
          staged_(StagedPath::file(path)),
          out_(staged_.path(), std::ios::binary) {
        check();
    }

    void write(std::span<const CloudPoint> points) override {
        std::string bytes = count_ == 0 && !points.empty() ? header() : "";
        for (const CloudPoint& point : points) appendRecord(point, bytes);
        count_ += points.size();
        out_ << bytes;
        check();
    }

    void commit() override {
        out_.seekp(0) << header();
        out_.close();
        check();
        staged_.commit();
    }

protected:
    virtual std::string header() const = 0;
    virtual void appendRecord(const CloudPoint& point, std::string& bytes) = 0;

    std::filesystem::path path_;
    std::string wkt_;
    U64 count_ = 0;

private:
    void check() const {
        if (!out_) throw writeError(path_, errno);
    }

    StagedPath staged_;
    std::ofstream out_;
};

class LasWriter : public RecordWriter {
public:
    using RecordWriter::RecordWriter;

private:
    static constexpr double kScale = 0.001;

    static std::string padded(std::string_view text, std::size_t length) {
        std::string field(length, '\0');
        text.copy(field.data(), length);
        return field;
    }

    std::string crsRecord() const {
        if (wkt_.empty()) return "";
        std::string bytes = padded("", 18);
        std::string_view("LASF_Projection").copy(&bytes[2], 16);
        append(bytes, U16{2112}, static_cast<U16>(wkt_.size() + 1));
        return bytes + padded("", 32) + wkt_ + '\0';
    }

    std::string header() const override {
        constexpr U16 kLength = 375;
        constexpr U16 kCrsIsWkt = 16;
        const std::string crs = crsRecord();
        std::string bytes = "LASF";
        append(bytes, U16{0}, kCrsIsWkt, U64{0}, U64{0}, U8{1}, U8{4});
        bytes += padded("OTHER", 32) + padded("Cairn " + version(), 32);
        append(bytes, U32{0}, kLength, static_cast<U32>(kLength + crs.size()), U32{crs.empty() ? 0U : 1U}, U8{7},
               U16{36});
        bytes.resize(131);
        append(bytes, kScale, kScale, kScale, origin_.x(), origin_.y(), origin_.z());
        for (int axis = 0; axis < 3; ++axis)
            append(bytes, box_.isEmpty() ? 0.0 : box_.max()[axis], box_.isEmpty() ? 0.0 : box_.min()[axis]);
        bytes.resize(247);
        append(bytes, count_, count_);  // all are first returns
        return padded(bytes, kLength) + crs;
    }

    void appendRecord(const CloudPoint& point, std::string& bytes) override {
        if (box_.isEmpty()) origin_ = point.position.array().round();
        const Vec3 steps = ((point.position - origin_) / kScale).array().round();
        if (!(steps.array().abs() < 2e9).all())
            throw Error(path_.string(), "would hold points more than 2,000 km apart", "write PLY instead");
        box_.extend(steps * kScale + origin_);
        const Eigen::Vector3i raw = steps.cast<int>();
        constexpr U8 kOnlyReturn = 0x11;
        append(bytes, raw.x(), raw.y(), raw.z(), static_cast<U16>(std::clamp(point.intensity, 0.0F, 65535.0F)),
               kOnlyReturn, point.withheld ? U8{4} : U8{0}, point.classification, U8{0}, U32{0}, 0.0, point.red,
               point.green, point.blue);
    }

    Vec3 origin_ = Vec3::Zero();
    Eigen::AlignedBox3d box_;
};

class PlyWriter : public RecordWriter {
public:
    using RecordWriter::RecordWriter;

private:
    std::string header() const override {
        const std::string count = std::to_string(count_);
        return fmt::format(
            "ply\nformat binary_little_endian 1.0\ncomment made by Cairn{}\n{}element vertex {}\n"
            "property double x\nproperty double y\nproperty double z\n"
            "property uchar red\nproperty uchar green\nproperty uchar blue\n"
            "property float intensity\nproperty uchar classification\nend_header\n",
            std::string(20 - count.size(), ' '), wkt_.empty() ? "" : "comment crs " + wkt_ + "\n", count);
    }

    void appendRecord(const CloudPoint& point, std::string& bytes) override {
        const auto high = [](U16 level) { return static_cast<U8>(level >> 8U); };
        append(bytes, point.position.x(), point.position.y(), point.position.z(), high(point.red), high(point.green),
               high(point.blue), point.intensity, point.classification);
    }
};

}  // namespace

std::unique_ptr<CloudWriter> CloudWriter::las(const std::filesystem::path& path, const std::string& crsWkt) {
    return std::make_unique<LasWriter>(path, crsWkt);
}

std::unique_ptr<CloudWriter> CloudWriter::ply(const std::filesystem::path& path, const std::string& crsWkt) {
    return std::make_unique<PlyWriter>(path, crsWkt);
}

}  // namespace cairn
