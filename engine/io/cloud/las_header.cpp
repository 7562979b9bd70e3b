#include "engine/io/cloud/las_header.hpp"

#include <fmt/format.h>

#include "engine/io/cloud/laz_arithmetic.hpp"

namespace cairn::cloud {
namespace {

using laz::U32;
using U16 = std::uint16_t;
using U64 = std::uint64_t;

constexpr U64 kLargestRecord = 1U << 20U;
constexpr U64 kLargestChunk = 256U << 20U;
constexpr U32 kMostChunks = 4'000'000;
constexpr U32 kVariableChunks = 0xFFFFFFFF;

std::string* payloadFor(LasHeader& header, std::string_view user, unsigned id) {
    if (user == "laszip encoded" && id == 22204) return &header.laszip;
    if (id == 2112 && (user == "LASF_Projection" || (user == "liblas" && header.projection.wkt.empty())))
        return &header.projection.wkt;
    if (user != "LASF_Projection") return nullptr;
    if (id == 34735) return &header.projection.geoKeys;
    if (id == 34736) return &header.projection.geoDoubles;
    return id == 34737 ? &header.projection.geoText : nullptr;
}

/// Stops at `end`, since some writers count records that they never wrote.
void readRecords(InputFile& file, U64 start, U64 end, U32 count, bool extended, LasHeader& header) {
    const U64 headLength = extended ? 60 : 54;
    for (U32 i = 0; i < count && start <= end && headLength <= end - start; ++i) {
        const std::string head = file.read(start, headLength);
        const U64 length = extended ? load<U64>(&head[20]) : load<U16>(&head[20]);
        start += headLength;
        if (length > end - start) return;
        const std::string_view user(&head[2], strnlen(&head[2], 16));
        header.copc = header.copc || user == "copc";
        std::string* payload = payloadFor(header, user, load<U16>(&head[18]));
        if (payload != nullptr && length <= kLargestRecord) *payload = file.read(start, length);
        start += length;
    }
}

Error unsupported(const InputFile& file, const std::string& what) {
    return {file.path().string(), "is LAZ with " + what + ", which Cairn cannot decode",
            "unpack it to LAS with laszip or pdal"};
}

/// The version of the compressor's items, once they are known to be those of the point format.
unsigned checkItems(const InputFile& file, const LasHeader& header) {
    const LasFormat& format = header.format;
    const std::string& record = header.laszip;
    if (record.size() < 34 || record.size() < 34U + 6U * load<U16>(&record[32]))
        throw file.damaged("is marked as compressed but does not say how");
    if (format.number == 4 || format.number == 5 || format.number > 8)
        throw unsupported(file, fmt::format("waveforms (point format {})", format.number));
    if (load<U16>(record.data()) != (format.extended() ? 3 : 2) || load<U16>(&record[2]) != 0)
        throw unsupported(file,
                          fmt::format("compressor {} and coder {}", load<U16>(record.data()), load<U16>(&record[2])));

    using Items = std::vector<std::pair<unsigned, std::size_t>>;
    Items expected{format.extended() ? std::pair(10U, 30UL) : std::pair(6U, 20UL)};
    if (format.number == 1 || format.number == 3) expected.emplace_back(7, 8);
    if (format.number == 2 || format.number == 3) expected.emplace_back(8, 6);
    if (format.number == 7) expected.emplace_back(11, 6);
    if (format.number == 8) expected.emplace_back(12, 8);
    if (format.extraBytes() > 0) expected.emplace_back(format.extended() ? 14 : 0, format.extraBytes());

    Items items;
    unsigned version = 0;
    for (std::size_t at = 34; items.size() < load<U16>(&record[32]); at += 6) {
        items.emplace_back(load<U16>(&record[at]), load<U16>(&record[at + 2]));
        const unsigned own = load<U16>(&record[at + 4]);
        if (format.extended() ? own != 3 && own != 4 : own != 2)
            throw unsupported(file, fmt::format("items of version {}", own));
        if (items.size() <= 2) version = own;  // only the colour's version matters
    }
    if (items != expected) throw file.damaged("has compressed items that do not make up its point format");
    return version;
}

U64 chunkTableOffset(InputFile& file, const LasHeader& header) {
    auto offset = load<U64>(file.read(header.pointOffset, 8).data());
    if (offset == ~U64{0}) offset = load<U64>(file.read(file.size() - 8, 8).data());
    if (offset < header.pointOffset + 8 || !file.holds(offset, 8))
        throw file.damaged("is cut short: its table of chunks is missing");
    return offset;
}

}  // namespace

LasHeader LasHeader::read(InputFile& file) {
    const std::string bytes = file.readUpTo(0, 375);
    if (bytes.size() < 227) throw file.damaged("is cut short within its header");
    const auto byte = [&](std::size_t at) -> unsigned { return load<std::uint8_t>(&bytes[at]); };
    if (byte(24) != 1 || byte(25) > 4)
        throw Error(file.path().string(), fmt::format("is LAS {}.{}", byte(24), byte(25)), "convert it to LAS 1.4");

    LasHeader header;
    header.minorVersion = byte(25);
    header.compressed = byte(104) >= 64;
    header.format = {byte(104) & 63U, load<U16>(&bytes[105])};
    if (header.format.number > LasFormat::kNewest || header.format.recordLength < header.format.shortestRecord())
        throw file.damaged(fmt::format("declares records of {} bytes in point format {}", header.format.recordLength,
                                       header.format.number));
    header.points = load<U32>(&bytes[107]);
    header.pointOffset = load<U32>(&bytes[96]);
    std::memcpy(header.scale.data(), &bytes[131], 24);
    std::memcpy(header.offset.data(), &bytes[155], 24);
    header.unscaled = header.scale.isZero(0.0);
    if (header.unscaled) header.scale.setOnes();
    const auto sane = [](const Vec3& values) { return (values.array().abs() < 1e12).all(); };
    if (!sane(header.scale) || !sane(header.offset) || (header.scale.array() == 0.0).any())
        throw file.damaged("has an impossible scale or offset");

    const U64 headerLength = load<U16>(&bytes[94]);
    if (headerLength < 227 || header.pointOffset < headerLength) throw file.damaged("has a damaged header");
    if (header.pointOffset > file.size()) throw file.damaged("is cut short before its first point");
    readRecords(file, headerLength, header.pointOffset, load<U32>(&bytes[100]), false, header);
    if (header.minorVersion == 4 && headerLength >= 375) {
        if (const auto points = load<U64>(&bytes[247]); points != 0) header.points = points;
        readRecords(file, load<U64>(&bytes[235]), file.size(), load<U32>(&bytes[243]), true, header);
    }
    return header;
}

LazLayout LazLayout::read(InputFile& file, const LasHeader& header) {
    LazLayout layout{checkItems(file, header), {}};
    if (header.points == 0) return layout;
    const U32 fixedPoints = load<U32>(&header.laszip[12]);
    const U64 table = chunkTableOffset(file, header);
    const std::string head = file.read(table, 8);
    const U32 count = load<U32>(&head[4]);
    if (load<U32>(head.data()) != 0 || count > kMostChunks || fixedPoints == 0) throw laz::Damaged();

    const std::string coded = file.readUpTo(table + 8, U64{count} * 16 + 16);
    laz::Stream stream(coded);
    laz::Integers<32, 2> numbers;
    LazChunk chunk{.offset = header.pointOffset + 8};
    U64 left = header.points;
    for (U32 i = 0; i < count && left > 0; ++i) {
        chunk.offset += chunk.bytes;
        chunk.points = fixedPoints == kVariableChunks ? numbers.read(stream, static_cast<U32>(chunk.points), 0)
                                                      : std::min<U64>(fixedPoints, left);
        chunk.bytes = numbers.read(stream, static_cast<U32>(chunk.bytes), 1);
        if (chunk.points > left || chunk.bytes > table - chunk.offset) throw laz::Damaged();
        if (chunk.points == 0) continue;
        if (chunk.bytes < header.format.recordLength) throw laz::Damaged();
        if (chunk.bytes > kLargestChunk) throw unsupported(file, "a chunk of more than 256 MiB");
        left -= chunk.points;
        layout.chunks.push_back(chunk);
    }
    if (left > 0) throw file.damaged(fmt::format("holds {} of its {} points", header.points - left, header.points));
    return layout;
}

}  // namespace cairn::cloud
