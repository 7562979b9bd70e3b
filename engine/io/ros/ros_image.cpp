#include "engine/io/ros/ros_image.hpp"

#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>

#include "engine/base/error.hpp"
#include "engine/io/ros/ros_messages.hpp"
#include "engine/io/text.hpp"

namespace cairn {
namespace {

constexpr std::uint64_t kMostPixels = 100'000'000;

struct PixelFormat {
    std::string_view name;
    int type;
    int toBgr;  // -1: it is already
};

// OpenCV names a Bayer pattern by its second row and column.
constexpr std::array kPixelFormats{
    PixelFormat{"bgr8", CV_8UC3, -1},
    PixelFormat{"8uc3", CV_8UC3, -1},
    PixelFormat{"rgb8", CV_8UC3, cv::COLOR_RGB2BGR},
    PixelFormat{"bgra8", CV_8UC4, cv::COLOR_BGRA2BGR},
    PixelFormat{"rgba8", CV_8UC4, cv::COLOR_RGBA2BGR},
    PixelFormat{"mono8", CV_8UC1, cv::COLOR_GRAY2BGR},
    PixelFormat{"8uc1", CV_8UC1, cv::COLOR_GRAY2BGR},
    PixelFormat{"bayer_rggb8", CV_8UC1, cv::COLOR_BayerBG2BGR},
    PixelFormat{"bayer_bggr8", CV_8UC1, cv::COLOR_BayerRG2BGR},
    PixelFormat{"bayer_gbrg8", CV_8UC1, cv::COLOR_BayerGR2BGR},
    PixelFormat{"bayer_grbg8", CV_8UC1, cv::COLOR_BayerGB2BGR},
    PixelFormat{"yuv422", CV_8UC2, cv::COLOR_YUV2BGR_UYVY},
    PixelFormat{"uyvy", CV_8UC2, cv::COLOR_YUV2BGR_UYVY},
    PixelFormat{"yuv422_yuy2", CV_8UC2, cv::COLOR_YUV2BGR_YUY2},
    PixelFormat{"yuyv", CV_8UC2, cv::COLOR_YUV2BGR_YUY2},
};

void requireUsableSize(std::uint64_t width, std::uint64_t height) {
    if (width == 0 || height == 0) throw MalformedData("its image is empty");
    if (width * height > kMostPixels) throw MalformedData("its image has more than 100 million pixels");
}

void checkPng(ByteView data) {
    if (data.size() < 24 || textOf(data).substr(12, 4) != "IHDR") throw MalformedData("its PNG has no header");
    requireUsableSize(loadValue<std::uint32_t>(&data[16], true), loadValue<std::uint32_t>(&data[20], true));
}

/// Walks from marker to marker, as far as the one that starts the frame.
void checkJpeg(ByteView data) {
    const auto wordAt = [&](std::size_t at) -> std::size_t { return loadValue<std::uint16_t>(&data[at], true); };
    for (std::size_t at = 2; at + 9 <= data.size();) {
        const unsigned marker = data[at] == 0xff ? data[at + 1] : 0U;
        if (marker >> 4U == 0xc && marker != 0xc4 && marker != 0xc8 && marker != 0xcc)
            return requireUsableSize(wordAt(at + 7), wordAt(at + 5));
        const bool hasLength = marker > 1 && marker != 0xff && (marker < 0xd0 || marker > 0xd9);
        at += hasLength ? 2 + wordAt(at + 2) : 1;
    }
    throw MalformedData("its JPEG has no frame");
}

cv::Mat decodeRawImage(CdrReader& reader, const std::string& topic) {
    const auto [height, width] = reader.array<std::uint32_t, 2>();
    const std::string encoding = lowerCase(reader.string());
    const bool bigEndian = reader.read<std::uint8_t>() != 0;
    const std::size_t step = reader.read<std::uint32_t>();
    const ByteView data = reader.blob();

    const bool wide = encoding.ends_with("16");
    const std::string narrow = wide ? encoding.substr(0, encoding.size() - 2) + "8" : encoding;
    const auto* format = std::ranges::find(kPixelFormats, narrow, &PixelFormat::name);
    if (format == kPixelFormats.end())
        throw Error(topic, "its images are encoded as '" + printable(encoding) + "'",
                    "use an RGB, BGR, mono, Bayer or YUV 4:2:2 topic");
    requireUsableSize(width, height);
    const std::size_t values = width * static_cast<std::size_t>(CV_MAT_CN(format->type));
    if (step < (wide ? 2 : 1) * values || step * height > data.size())
        throw MalformedData("its image is smaller than it claims");
    cv::Mat image(static_cast<int>(height), static_cast<int>(width), format->type,
                  const_cast<std::uint8_t*>(data.data()), step);
    if (wide) {
        image = cv::Mat(image.size(), format->type);
        for (std::size_t row = 0; row < height; ++row)
            for (std::size_t i = 0; i < values; ++i)
                image.data[row * values + i] = data[row * step + 2 * i + (bigEndian ? 0 : 1)];
    }
    if (format->toBgr < 0) return image;
    cv::Mat converted;
    cv::cvtColor(image, converted, format->toBgr);
    return converted;
}

cv::Mat decodeCompressedImage(CdrReader& reader) {
    reader.string();
    const ByteView data = reader.blob();
    // OpenCV would take a dozen other formats too; cameras send only these.
    if (textOf(data).starts_with("\xff\xd8\xff"))
        checkJpeg(data);
    else if (textOf(data).starts_with("\x89PNG"))
        checkPng(data);
    else
        throw MalformedData("its image is not JPEG or PNG");
    return cv::imdecode(cv::_InputArray(data.data(), static_cast<int>(data.size())),
                        cv::IMREAD_COLOR | cv::IMREAD_IGNORE_ORIENTATION);
}

}  // namespace

cv::Mat decodeImage(const RawMessage& message) {
    CdrReader reader(message);
    readHeader(reader, 0);
    try {
        cv::Mat image = message.type == kImageType ? decodeRawImage(reader, std::string(message.topic))
                                                   : decodeCompressedImage(reader);
        if (!image.empty()) return image;
    } catch (const cv::Exception&) {
        // Reported below, in words that a user can read.
    }
    throw MalformedData("its image cannot be decoded");
}

}  // namespace cairn
