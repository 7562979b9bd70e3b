#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>
#include <stdexcept>
#include <string_view>
#include <vector>

// The adaptive arithmetic coding under LAZ, which was designed by Martin Isenburg.
namespace cairn::laz {

using U32 = std::uint32_t;

class Damaged : public std::runtime_error {
public:
    Damaged() : std::runtime_error("the compressed points are damaged") {}
};

class Stream {
public:
    Stream() = default;
    explicit Stream(std::string_view bytes) : bytes_(bytes) {
        for (int i = 0; i < 4 && present(); ++i) value_ = value_ << 8U | nextByte();
    }

    bool present() const { return !bytes_.empty(); }
    U32 value() const { return value_; }
    U32 length() const { return length_; }

    /// Keeps the part of the interval that starts at `start`.
    void narrow(U32 start, U32 length) {
        value_ -= start;
        length_ = length;
        if (value_ >= length_) throw Damaged();
        for (; length_ < 1U << 24U; length_ <<= 8U) value_ = value_ << 8U | nextByte();
    }

    U32 raw(U32 bits) {
        if (bits > 19) {
            const U32 low = raw(16);
            return raw(bits - 16) << 16U | low;
        }
        const U32 unit = length_ >> bits;
        const U32 result = value_ / unit;
        if (result >> bits != 0) throw Damaged();
        narrow(result * unit, unit);
        return result;
    }

private:
    U32 nextByte() {
        if (used_ == bytes_.size()) throw Damaged();
        return static_cast<std::uint8_t>(bytes_[used_++]);
    }

    std::string_view bytes_;
    std::size_t used_ = 0;
    U32 value_ = 0;
    U32 length_ = 0xFFFFFFFF;
};

/// Reads one of N symbols. Its tables are made on first use, since most models of a family never are used.
class SymbolModel {
public:
    U32 read(Stream& stream, U32 symbols) {
        if (counts_.empty()) start(symbols);
        const U32 unit = stream.length() >> 15U;
        const U32 target = stream.value() / unit;
        U32 symbol = 0;
        for (U32 left = symbols; left > 1; left -= left / 2)
            symbol += below_[symbol + left / 2] <= target ? left / 2 : 0;
        const U32 from = unit * below_[symbol];
        stream.narrow(from, (symbol + 1 == symbols ? stream.length() : unit * below_[symbol + 1]) - from);
        ++counts_[symbol];
        if (--untilRebuild_ == 0) {
            rebuild();
            untilRebuild_ = period_ = std::min(5 * period_ / 4, 8 * (symbols + 6));
        }
        return symbol;
    }

private:
    void start(U32 symbols) {
        counts_.assign(symbols, 1);
        below_.resize(symbols);
        rebuild();
        untilRebuild_ = period_ = (symbols + 6) / 2;
    }

    void rebuild() {
        if (total() > 32768)
            for (U32& count : counts_) count = (count + 1) / 2;
        const U32 scale = 0x80000000U / total();
        U32 sum = 0;
        for (std::size_t s = 0; s < counts_.size(); sum += counts_[s++]) below_[s] = scale * sum >> 16U;
    }

    U32 total() const { return std::accumulate(counts_.begin(), counts_.end(), 0U); }

    std::vector<U32> counts_;
    std::vector<U32> below_;
    U32 period_ = 0;
    U32 untilRebuild_ = 0;
};

template <U32 kSymbols>
class Symbols {
public:
    U32 read(Stream& stream) { return model_.read(stream, kSymbols); }

private:
    SymbolModel model_;
};

class BitModel {
public:
    U32 read(Stream& stream) {
        const U32 split = probability_ * (stream.length() >> 13U);
        const bool one = stream.value() >= split;
        stream.narrow(one ? split : 0, one ? stream.length() - split : split);
        zeros_ += one ? 0 : 1;
        ++total_;
        if (--untilRebuild_ == 0) rebuild();
        return one ? 1 : 0;
    }

private:
    void rebuild() {
        if (total_ > 8192) {
            total_ = (total_ + 1) / 2;
            zeros_ = (zeros_ + 1) / 2;
            if (zeros_ == total_) ++total_;
        }
        probability_ = zeros_ * (0x80000000U / total_) >> 18U;
        untilRebuild_ = period_ = std::min(5 * period_ / 4, 64U);
    }

    U32 zeros_ = 1;
    U32 total_ = 2;
    U32 probability_ = 4096;
    U32 period_ = 4;
    U32 untilRebuild_ = 4;
};

/// Reads a correction to a prediction. Values are unsigned so that their sums wrap.
template <U32 kBits, std::size_t kContexts>
class Integers {
public:
    U32 read(Stream& stream, U32 prediction, U32 context = 0) {
        magnitude_ = magnitudes_[context].read(stream);
        return (prediction + correction(stream)) & (0xFFFFFFFFU >> (32 - kBits));
    }

    /// The number of bits in the last correction.
    U32 magnitude() const { return magnitude_; }

private:
    U32 correction(Stream& stream) {
        if (magnitude_ == 0) return smallest_.read(stream);
        if (magnitude_ == 32) return 0x80000000U;
        U32 word = leading_[magnitude_].read(stream, 1U << std::min(magnitude_, 8U));
        if (magnitude_ > 8) word = word << (magnitude_ - 8) | stream.raw(magnitude_ - 8);
        return word >> (magnitude_ - 1) != 0 ? word + 1 : word - ((1U << magnitude_) - 1);
    }

    std::array<Symbols<kBits + 1>, kContexts> magnitudes_;
    BitModel smallest_;
    std::array<SymbolModel, kBits + 1> leading_;
    U32 magnitude_ = 0;
};

}  // namespace cairn::laz
