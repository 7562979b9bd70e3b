#include "engine/io/cloud/laz_chunk.hpp"
#include "engine/io/cloud/laz_predictors.hpp"

namespace cairn::laz {
namespace {

using cloud::LasRecord;

/// By number of returns, then by return number.
constexpr std::array<std::array<std::uint8_t, 8>, 8> kMedianOfReturn{{{15, 14, 13, 12, 11, 10, 9, 8},
                                                                      {14, 0, 1, 3, 6, 10, 10, 9},
                                                                      {13, 1, 2, 4, 7, 11, 11, 10},
                                                                      {12, 3, 4, 5, 8, 12, 12, 11},
                                                                      {11, 6, 7, 8, 9, 13, 13, 12},
                                                                      {10, 10, 11, 12, 13, 14, 14, 13},
                                                                      {9, 10, 11, 12, 13, 14, 15, 14},
                                                                      {8, 9, 10, 11, 12, 13, 14, 15}}};

/// Passes over GPS times. No model depends on a time itself, only on the pace of its sequence.
class TimeSkipper {
public:
    void skip(Stream& stream) {
        if (!skipOrSwitch(stream) && !skipOrSwitch(stream)) throw Damaged();
    }

private:
    struct Sequence {
        U32 pace = 0;
        U32 outliers = 0;
    };

    /// False when the stream only switched to another sequence.
    bool skipOrSwitch(Stream& stream) {
        Sequence& sequence = sequences_[current_];
        const bool paced = sequence.pace != 0;
        const U32 symbol = paced ? pacedSymbols_.read(stream) : unpacedSymbols_.read(stream);
        const U32 newSequence = paced ? 512 : 2;
        if (symbol > newSequence) {
            current_ = (current_ + symbol - newSequence) % 4;
            return false;
        }
        if (symbol == newSequence) {
            steps_.read(stream, 0, 8);
            stream.raw(32);
            current_ = newest_ = (newest_ + 1) % 4;
            sequences_[current_] = {};
        } else if (paced && symbol != 511) {
            skipPacedStep(stream, symbol, sequence);
        } else if (!paced && symbol == 1) {
            sequence = {.pace = steps_.read(stream, 0, 0)};
        }
        return true;
    }

    void skipPacedStep(Stream& stream, U32 symbol, Sequence& sequence) {
        constexpr std::array<U32, 7> kLastSymbols{0, 1, 9, 499, 500, 509, 510};
        constexpr std::array<U32, 7> kContexts{7, 1, 2, 3, 4, 5, 6};
        const auto range = std::ranges::lower_bound(kLastSymbols, symbol) - kLastSymbols.begin();
        const U32 multiple = symbol <= 500 ? symbol : 500 - symbol;
        const U32 step = steps_.read(stream, multiple * sequence.pace, kContexts[static_cast<std::size_t>(range)]);
        if (symbol == 1) sequence.outliers = 0;
        const bool outlier = symbol == 0 || symbol == 500 || symbol == 510;
        if (outlier && ++sequence.outliers == 4) sequence = {.pace = step};
    }

    std::array<Sequence, 4> sequences_;
    U32 current_ = 0;
    U32 newest_ = 0;
    Symbols<6> unpacedSymbols_;
    Symbols<516> pacedSymbols_;
    Integers<32, 9> steps_;
};

class InterleavedDecoder : public ChunkDecoder {
public:
    InterleavedDecoder(std::string_view chunk, const cloud::LasFormat& format)
        : format_(format),
          stream_(chunk.substr(format.recordLength)),
          point_(LasRecord::unpack(chunk.data(), format)),
          returnByte_(cloud::load<std::uint8_t>(&chunk[14])),
          userData_(cloud::load<std::uint8_t>(&chunk[17])),
          extraBytes_(format.extraBytes()) {}

    void decode(std::span<LasRecord> records) override {
        for (LasRecord& record : records) {
            readCore();
            if (format_.number % 2 == 1) times_.skip(stream_);
            if (format_.colourOffset() != 0) colours_.read(stream_, point_.colour);
            for (Symbols<256>& extra : extraBytes_) extra.read(stream_);
            record = point_;
        }
    }

private:
    void readCore() {
        const U32 changed = masks_.read(stream_);
        if ((changed & 32U) != 0) returnByte_ = returnBytes_[returnByte_].read(stream_);
        point_.returnNumber = returnByte_ & 7U;
        point_.returns = returnByte_ >> 3U & 7U;
        const U32 median = kMedianOfReturn[point_.returns][point_.returnNumber];

        U32& intensity = lastIntensities_[median];
        if ((changed & 16U) != 0) intensity = intensities_.read(stream_, intensity, std::min(median, 3U));
        point_.intensity = intensity;
        if ((changed & 8U) != 0) point_.classByte = classes_[point_.classByte].read(stream_);
        if ((changed & 4U) != 0) scanAngles_[returnByte_ >> 6U & 1U].read(stream_);
        if ((changed & 2U) != 0) userData_ = userDatas_[userData_].read(stream_);
        if ((changed & 1U) != 0) sourceIds_.read(stream_, 0);
        coordinates_.readXy(stream_, median, point_);
        coordinates_.readZ(stream_, point_);
    }

    cloud::LasFormat format_;
    Stream stream_;
    LasRecord point_;
    U32 returnByte_;
    U32 userData_;
    std::array<U32, 16> lastIntensities_{};
    Symbols<64> masks_;
    std::array<Symbols<256>, 256> returnBytes_;
    Integers<16, 4> intensities_;
    std::array<Symbols<256>, 256> classes_;
    std::array<Symbols<256>, 2> scanAngles_;
    std::array<Symbols<256>, 256> userDatas_;
    Integers<16, 1> sourceIds_;
    Coordinates coordinates_{0};
    TimeSkipper times_;
    Colours colours_;
    std::vector<Symbols<256>> extraBytes_;
};

}  // namespace

std::unique_ptr<ChunkDecoder> interleavedDecoder(std::string_view chunk, const cloud::LasFormat& format) {
    return std::make_unique<InterleavedDecoder>(chunk, format);
}

}  // namespace cairn::laz
