#include "engine/io/ros/cdr.hpp"

namespace cairn {

CdrReader::CdrReader(ByteView bytes) {
    if (bytes.size() < 4) throw MalformedData("it ends early");
    if (textOf(bytes).starts_with("\x28\xb5\x2f\xfd"))
        throw MalformedData("it is compressed, so name its rosbag2 folder as the log");
    const bool version1 = bytes[1] <= 1;
    const bool version2 = bytes[1] == 6 || bytes[1] == 7;
    if (bytes[0] != 0 || !(version1 || version2)) throw MalformedData("it is not plain CDR");
    bytes_ = bytes.subspan(4);
    maxAlignment_ = version1 ? 8 : 4;
    bigEndian_ = bytes[1] % 2 == 0;
}

CdrReader::CdrReader(const RawMessage& message)
    : CdrReader(message.encoding == "ros1" ? packed(message.bytes) : CdrReader(message.bytes)) {}

CdrReader CdrReader::packed(ByteView bytes) {
    CdrReader reader;
    reader.bytes_ = bytes;
    return reader;
}

std::size_t CdrReader::length(std::size_t elementBytes) {
    const std::size_t count = read<std::uint32_t>();
    if (count * elementBytes > remaining()) throw MalformedData("it ends early");
    return count;
}

std::size_t CdrReader::compoundLength(std::size_t elementBytes, std::size_t most) {
    if (maxAlignment_ == 4) read<std::uint32_t>();
    const std::size_t count = length(elementBytes);
    if (count > most)
        throw MalformedData(most == kMostEntries ? "it has a list of more than 65,536 entries"
                                                 : "it has too many points");
    return count;
}

std::string_view CdrReader::string() {
    std::string_view text = textOf(blob());
    if (!isPacked() && text.ends_with('\0')) text.remove_suffix(1);
    return text;
}

void CdrWriter::string(std::string_view text) {
    length(text.size() + 1);
    append(bytesOf(text));
    bytes_.push_back(0);
}

void CdrWriter::blob(ByteView bytes) {
    length(bytes.size());
    append(bytes);
}

void CdrWriter::header(Time stamp, std::string_view frame) {
    const Time nanoseconds = (stamp % kSecond + kSecond) % kSecond;
    write(static_cast<std::int32_t>((stamp - nanoseconds) / kSecond));
    write(static_cast<std::uint32_t>(nanoseconds));
    string(frame);
}

void CdrWriter::append(ByteView bytes) {
    const std::size_t size = bytes_.size();
    bytes_.resize(size + bytes.size());
    std::ranges::copy(bytes, bytes_.data() + size);
}

}  // namespace cairn
