#pragma once

#include <span>
#include <string_view>

#include "engine/io/cloud/cloud_reader.hpp"
#include "engine/io/cloud/input_file.hpp"

// Points whose fields are told by name, as in PLY, PCD and text.
namespace cairn::cloud {

enum class Field { None, X, Y, Z, Intensity, Red, Green, Blue, Nir, Class, PackedColour };

Field fieldNamed(std::string_view name);

/// With `real`, a colour up to 1 is a share of full brightness.
void assign(CloudPoint& point, Field field, double value, bool real);

struct Column {
    Field field = Field::None;
    char kind = 'F';  // 'I' signed, 'U' unsigned or 'F' floating point
    std::size_t size = 4;
    std::size_t count = 1;

    bool valid() const { return size == 4 || size == 8 || (kind != 'F' && (size == 1 || size == 2)); }
    double valueAt(const char* bytes, bool bigEndian) const;
};

struct RecordLayout {
    enum class Coding { Text, LittleEndian, BigEndian, Planes };

    std::vector<Column> columns;
    Coding coding = Coding::Text;
    std::uint64_t points = 0;
    std::uint64_t offset = 0;  // of the first record
    std::string planes;        // with Coding::Planes: all values of the first column, then of the second...

    std::size_t recordLength() const;
};

std::unique_ptr<CloudReader> openRecords(InputFile file, CloudHeader header, RecordLayout layout);

/// Reads a file line by line and knows its place, for formats in which binary data follows a header of text.
class HeaderLines {
public:
    explicit HeaderLines(InputFile& file, std::uint64_t offset = 0) : file_(file), bufferOffset_(offset) {}

    /// The words of the next line that has any, which last until the next call; none at the end of the file.
    std::span<const std::string_view> next();
    std::string_view line() const { return line_; }
    std::uint64_t offset() const { return bufferOffset_ + used_; }
    std::uint64_t count(std::string_view word) const;

private:
    bool nextLine();

    InputFile& file_;
    std::uint64_t bufferOffset_;
    std::string buffer_;
    std::size_t used_ = 0;
    std::string_view line_;
    std::vector<std::string_view> words_;
};

}  // namespace cairn::cloud
