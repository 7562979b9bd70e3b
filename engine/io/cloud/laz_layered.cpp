#include <optional>

#include "engine/io/cloud/laz_chunk.hpp"
#include "engine/io/cloud/laz_predictors.hpp"

namespace cairn::laz {
namespace {

using cloud::LasRecord;

/// By number of returns, then by return number.
constexpr std::array<std::string_view, 16> kMedianOfReturn{
    "0123453445555555", "1013333333333333", "2124444444433333", "3345444444444444",
    "4344544444444444", "5344454444444444", "3344445444444444", "4344444544444444",
    "4344444454444444", "5344444445444444", "5344444444544444", "5334444444455444",
    "5334444444455544", "5334444444445554", "5334444444444555", "5334444444444455"};

enum Layer : std::size_t { kXy, kZ, kClass, kFlags, kIntensity, kColour = 9, kNir, kLayersUsed };

U32 bit(bool condition) {
    return condition ? 1 : 0;
}

/// The models and memory of one scanner channel.
struct Channel {
    explicit Channel(const LasRecord& seed) : last(seed), coordinates(seed.z) { lastIntensities.fill(seed.intensity); }

    LasRecord last;
    U32 timeChanged = 0;
    Coordinates coordinates;
    std::array<U32, 8> lastIntensities{};
    std::array<Symbols<128>, 8> masks;
    Symbols<3> channelSteps;
    std::array<Symbols<16>, 16> returns;
    std::array<Symbols<16>, 16> returnNumbers;
    Symbols<13> returnJumps;
    std::array<Symbols<256>, 64> classes;
    std::array<Symbols<64>, 64> flags;
    Integers<16, 4> intensities;
};

struct ColourSlot {
    std::array<std::uint16_t, 3> colour{};
    std::uint16_t nir = 0;
    Colours colours{};
    Symbols<4> nirMasks{};
    std::array<Symbols<256>, 2> nirBytes{};
};

class LayeredDecoder : public ChunkDecoder {
public:
    LayeredDecoder(std::string_view chunk, const cloud::LasFormat& format, unsigned itemVersion)
        : itemVersion_(itemVersion), channel_(cloud::load<std::uint8_t>(&chunk[15]) >> 4U & 3U), slot_(channel_) {
        const LasRecord first = LasRecord::unpack(chunk.data(), format);
        channels_[channel_] = std::make_unique<Channel>(first);
        slots_[slot_] = ColourSlot{.colour = first.colour, .nir = first.nir};

        const std::size_t used = kColour + bit(format.colourOffset() != 0) + bit(format.hasNir());
        const std::size_t lengths = format.recordLength + 4;
        std::size_t start = lengths + 4 * (used + format.extraBytes());
        if (start > chunk.size()) throw Damaged();
        for (std::size_t layer = 0; layer < used; ++layer) {
            const std::size_t length = cloud::load<U32>(&chunk[lengths + 4 * layer]);
            if (length > chunk.size() - start) throw Damaged();
            if (layer <= kIntensity || layer >= kColour) layers_[layer] = Stream(chunk.substr(start, length));
            start += length;
        }
    }

    void decode(std::span<LasRecord> records) override {
        if (!records.empty() && !layers_[kXy].present()) throw Damaged();
        for (LasRecord& record : records) {
            const U32 mask = readMaskAndChannel();
            Channel& channel = *channels_[channel_];
            readReturnsAndXy(channel, mask);
            readAttributes(channel);
            record = channel.last;
            readColour(itemVersion_ > 3 || (mask & 64U) != 0 ? channel_ : 0, record);
        }
    }

private:
    U32 readMaskAndChannel() {
        Channel& before = *channels_[channel_];
        const LasRecord& last = before.last;
        const U32 context = bit(last.returnNumber == 1) + 2 * bit(last.returnNumber >= last.returns);
        const U32 mask = before.masks[context + 4 * before.timeChanged].read(layers_[kXy]);
        if ((mask & 64U) != 0) {
            channel_ = (channel_ + before.channelSteps.read(layers_[kXy]) + 1) % 4;
            if (!channels_[channel_]) channels_[channel_] = std::make_unique<Channel>(last);
        }
        channels_[channel_]->timeChanged = mask >> 4U & 1U;
        return mask;
    }

    void readReturnsAndXy(Channel& channel, U32 mask) {
        Stream& stream = layers_[kXy];
        LasRecord& point = channel.last;
        if ((mask & 4U) != 0) point.returns = channel.returns[point.returns].read(stream);
        if ((mask & 3U) != 3)
            point.returnNumber += std::array<U32, 3>{0, 1, 15}[mask & 3U];
        else if (channel.timeChanged != 0)
            point.returnNumber = channel.returnNumbers[point.returnNumber].read(stream);
        else
            point.returnNumber += 2 + channel.returnJumps.read(stream);
        point.returnNumber %= 16;
        const auto median = static_cast<U32>(kMedianOfReturn[point.returns][point.returnNumber] - '0');
        channel.coordinates.readXy(stream, 2 * median + channel.timeChanged, point);
    }

    void readAttributes(Channel& channel) {
        LasRecord& point = channel.last;
        const U32 place = 2 * bit(point.returnNumber == 1) + bit(point.returnNumber >= point.returns);
        if (layers_[kZ].present()) channel.coordinates.readZ(layers_[kZ], point);
        if (layers_[kClass].present())
            point.classByte = channel.classes[2 * (point.classByte % 32) + bit(place == 3)].read(layers_[kClass]);
        if (layers_[kFlags].present()) point.flags = channel.flags[point.flags].read(layers_[kFlags]);
        if (layers_[kIntensity].present()) {
            U32& intensity = channel.lastIntensities[2 * place + channel.timeChanged];
            point.intensity = intensity = channel.intensities.read(layers_[kIntensity], intensity, place);
        }
    }

    /// Item version 3 takes the reference colour from the slot before, unless the new slot is a fresh one.
    void readColour(U32 slot, LasRecord& record) {
        const bool fresh = !slots_[slot];
        if (fresh) slots_[slot] = ColourSlot{.colour = slots_[slot_]->colour, .nir = slots_[slot_]->nir};
        ColourSlot& models = *slots_[slot];
        ColourSlot& reference = fresh || itemVersion_ > 3 ? models : *slots_[slot_];
        slot_ = slot;
        if (layers_[kColour].present()) models.colours.read(layers_[kColour], reference.colour);
        if (layers_[kNir].present()) {
            const U32 mask = models.nirMasks.read(layers_[kNir]);
            const U32 low = (mask & 1U) != 0 ? models.nirBytes[0].read(layers_[kNir]) : 0;
            const U32 high = (mask & 2U) != 0 ? models.nirBytes[1].read(layers_[kNir]) : 0;
            reference.nir =
                static_cast<std::uint16_t>(((reference.nir + low) & 255U) + (reference.nir & 0xFF00U) + (high << 8U));
        }
        record.colour = reference.colour;
        record.nir = reference.nir;
    }

    unsigned itemVersion_;
    U32 channel_;
    U32 slot_;
    std::array<Stream, kLayersUsed> layers_;
    std::array<std::unique_ptr<Channel>, 4> channels_;
    std::array<std::optional<ColourSlot>, 4> slots_;
};

}  // namespace

std::unique_ptr<ChunkDecoder> layeredDecoder(std::string_view chunk, const cloud::LasFormat& format,
                                             unsigned itemVersion) {
    return std::make_unique<LayeredDecoder>(chunk, format, itemVersion);
}

}  // namespace cairn::laz
