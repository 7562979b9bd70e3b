#include "engine/io/cloud/point_fields.hpp"

#include <fmt/format.h>

#include <charconv>
#include <map>
#include <utility>

#include "engine/io/text.hpp"

namespace cairn::cloud {
namespace {

constexpr std::size_t kLongestLine = 1U << 20U;
constexpr std::size_t kLongestRecord = 1U << 16U;

template <typename T>
T clamped(double value) {
    return value > 0.0 ? static_cast<T>(std::round(std::min<double>(value, std::numeric_limits<T>::max()))) : T{0};
}

/// PCL keeps three bytes of colour in the bits of a float or an integer.
void assignColumn(CloudPoint& point, const Column& column, double value, bool real) {
    const bool bitsOfFloat = column.field == Field::PackedColour && real && std::abs(value) < 1e38;
    assign(point, column.field, bitsOfFloat ? std::bit_cast<std::uint32_t>(static_cast<float>(value)) : value, real);
}

class RecordReader : public CloudReader {
public:
    RecordReader(InputFile file, CloudHeader header, RecordLayout layout)
        : file_(std::move(file)), layout_(std::move(layout)), lines_(file_, layout_.offset) {
        header_ = std::move(header);
        for (const Field axis : {Field::X, Field::Y, Field::Z})
            if (std::ranges::find(layout_.columns, axis, &Column::field) == layout_.columns.end())
                throw Error(file_.path().string(), "has no fields x, y and z", "export the points with those names");
        if (layout_.recordLength() > kLongestRecord) throw file_.damaged("declares points of more than 64 KiB");
        const std::uint64_t held = (file_.size() - layout_.offset) / layout_.recordLength();
        if (layout_.coding != Coding::Text && layout_.coding != Coding::Planes && held < layout_.points)
            throw cutShort(held);
    }

    bool read(std::vector<CloudPoint>& points) override {
        const std::size_t batch = kBatch * 64 / std::max<std::size_t>(layout_.recordLength(), 64);
        points.assign(std::min<std::uint64_t>(batch, layout_.points - done_), {});
        if (points.empty()) return false;
        layout_.coding == Coding::Text ? readText(points) : readBinary(points);
        done_ += points.size();
        std::erase_if(points, [](const CloudPoint& point) { return !point.position.allFinite(); });
        return true;
    }

    double fractionRead() const override {
        return layout_.points == 0 ? 1.0 : static_cast<double>(done_) / static_cast<double>(layout_.points);
    }

private:
    using Coding = RecordLayout::Coding;

    Error cutShort(std::uint64_t held) const {
        return file_.damaged(fmt::format("is cut short: it holds {} of its {} points", held, layout_.points));
    }

    void readBinary(std::vector<CloudPoint>& points) {
        const std::size_t length = layout_.recordLength();
        const bool planes = layout_.coding == Coding::Planes;
        const std::string rows = planes ? "" : file_.read(layout_.offset + done_ * length, points.size() * length);
        std::size_t before = 0;
        for (Column column : layout_.columns) {
            const std::size_t width = column.size * column.count;
            const char* first = planes ? &layout_.planes[before * layout_.points + done_ * width] : &rows[before];
            before += width;
            if (column.field == Field::None) continue;
            if (column.field == Field::PackedColour) column.kind = 'U';
            for (std::size_t i = 0; i < points.size(); ++i) {
                const double value =
                    column.valueAt(first + i * (planes ? width : length), layout_.coding == Coding::BigEndian);
                assign(points[i], column.field, value, column.kind == 'F');
            }
        }
    }

    void readText(std::vector<CloudPoint>& points) {
        for (std::size_t i = 0; i < points.size(); ++i) {
            const std::span<const std::string_view> words = lines_.next();
            std::size_t at = 0;
            for (const Column& column : layout_.columns) {
                if (at >= words.size()) throw cutShort(done_ + i);
                const std::string_view word = words[std::exchange(at, at + column.count)];
                if (column.field == Field::None) continue;
                const std::optional<double> value = parseNumber(word);
                if (!value)
                    throw file_.damaged(fmt::format("point {} has '{}' for a number", done_ + i + 1, printable(word)));
                const bool whole = column.field == Field::PackedColour && word.find_first_of(".eE") == word.npos;
                assignColumn(points[i], column, *value, column.kind == 'F' && !whole);
            }
        }
    }

    InputFile file_;
    RecordLayout layout_;
    HeaderLines lines_;
    std::uint64_t done_ = 0;
};

}  // namespace

Field fieldNamed(std::string_view name) {
    using enum Field;
    static const std::map<std::string, Field, std::less<>> kFields{{"x", X},
                                                                   {"y", Y},
                                                                   {"z", Z},
                                                                   {"intensity", Intensity},
                                                                   {"i", Intensity},
                                                                   {"reflectance", Intensity},
                                                                   {"red", Red},
                                                                   {"r", Red},
                                                                   {"green", Green},
                                                                   {"g", Green},
                                                                   {"blue", Blue},
                                                                   {"b", Blue},
                                                                   {"nir", Nir},
                                                                   {"infrared", Nir},
                                                                   {"classification", Class},
                                                                   {"class", Class},
                                                                   {"rgb", PackedColour},
                                                                   {"rgba", PackedColour}};
    std::string plain = lowerCase(name);
    for (const std::string_view prefix : {"scalar_", "diffuse_"})
        if (plain.starts_with(prefix)) plain.erase(0, prefix.size());
    const auto found = kFields.find(plain);
    return found == kFields.end() ? None : found->second;
}

void assign(CloudPoint& point, Field field, double value, bool real) {
    const auto level = [&] { return clamped<std::uint16_t>(real && value <= 1.0 ? 255.0 * value : value); };
    switch (field) {
        case Field::None:
            break;
        case Field::X:
            point.position.x() = value;
            break;
        case Field::Y:
            point.position.y() = value;
            break;
        case Field::Z:
            point.position.z() = value;
            break;
        case Field::Intensity:
            point.intensity = std::abs(value) < 1e30 ? static_cast<float>(value) : 0.0F;
            break;
        case Field::Red:
            point.red = level();
            break;
        case Field::Green:
            point.green = level();
            break;
        case Field::Blue:
            point.blue = level();
            break;
        case Field::Nir:
            point.nir = level();
            break;
        case Field::Class:
            point.classification = clamped<std::uint8_t>(value);
            break;
        case Field::PackedColour:
            const auto bits = clamped<std::uint32_t>(value);
            point.red = bits >> 16U & 255U;
            point.green = bits >> 8U & 255U;
            point.blue = bits & 255U;
    }
}

double Column::valueAt(const char* bytes, bool bigEndian) const {
    std::array<char, 8> ordered{};
    bigEndian ? std::reverse_copy(bytes, bytes + size, ordered.begin()) : std::copy_n(bytes, size, ordered.begin());
    if (kind == 'F') return size == 4 ? load<float>(ordered.data()) : load<double>(ordered.data());
    const auto bits = load<std::uint64_t>(ordered.data());
    if (kind == 'U') return static_cast<double>(bits);
    const std::size_t unused = 64 - 8 * size;
    return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
}

std::size_t RecordLayout::recordLength() const {
    std::size_t length = 0;
    for (const Column& column : columns) length += column.size * column.count;
    return length;
}

std::unique_ptr<CloudReader> openRecords(InputFile file, CloudHeader header, RecordLayout layout) {
    return std::make_unique<RecordReader>(std::move(file), std::move(header), std::move(layout));
}

bool HeaderLines::nextLine() {
    std::size_t end = buffer_.find('\n', used_);
    if (end == std::string::npos) {
        bufferOffset_ += std::exchange(used_, 0);
        buffer_ = file_.readUpTo(bufferOffset_, kLongestLine);
        if (buffer_.empty()) return false;
        end = std::min(buffer_.find('\n'), buffer_.size());
        if (end == kLongestLine) throw file_.damaged("has a line of more than 1 MiB");
    }
    line_ = std::string_view(buffer_).substr(used_, end - used_);
    if (offset() == 0 && line_.starts_with("\xEF\xBB\xBF")) line_.remove_prefix(3);
    used_ = std::min(end + 1, buffer_.size());
    return true;
}

std::span<const std::string_view> HeaderLines::next() {
    constexpr std::string_view kSpaces = " \t\r";
    words_.clear();
    while (words_.empty() && nextLine()) {
        for (std::size_t start = line_.find_first_not_of(kSpaces); start != line_.npos;) {
            const std::size_t end = line_.find_first_of(kSpaces, start);
            words_.push_back(line_.substr(start, end - start));
            start = line_.find_first_not_of(kSpaces, end);
        }
    }
    return words_;
}

std::uint64_t HeaderLines::count(std::string_view word) const {
    std::uint64_t value = 0;
    const auto [end, fault] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (fault != std::errc() || end != word.data() + word.size() || value >> 40U != 0)
        throw file_.damaged(fmt::format("has '{}' for a count in its header", printable(word)));
    return value;
}

}  // namespace cairn::cloud
