#pragma once

#include <fmt/format.h>

#include <map>
#include <string>
#include <type_traits>
#include <vector>

#include "engine/geo/pose.hpp"
#include "engine/io/ros/cdr.hpp"

// A message lists its fields once, in `fields(visitor, message)`. These three visitors write it, read it and print its
// ROS 2 definition, so that the three cannot disagree. `Wire` is a number's type in the message.
namespace cairn::message {

class Writer {
public:
    template <typename Wire, typename Value>
    void number(const char*, Value& value) {
        out_.write(static_cast<Wire>(value));
    }
    template <typename Enum>
    void choice(const char*, Enum& value, Enum) {
        out_.write(static_cast<std::uint8_t>(value));
    }
    void time(const char*, Time& value) {
        const Time fraction = (value % kSecond + kSecond) % kSecond;
        out_.write(static_cast<std::int32_t>((value - fraction) / kSecond));
        out_.write(static_cast<std::uint32_t>(fraction));
    }
    void pose(const char*, Pose3& value) {
        const Eigen::Quaterniond turn(value.linear());
        const Vec3 at = value.translation();
        for (const double part : {at.x(), at.y(), at.z(), turn.x(), turn.y(), turn.z(), turn.w()}) out_.write(part);
    }
    void text(const char*, std::string& value) { out_.string(value); }
    template <typename Number>
    void numbers(const char*, std::vector<Number>& values) {
        out_.length(values.size());
        out_.append({reinterpret_cast<const std::uint8_t*>(values.data()), values.size() * sizeof(Number)});
    }
    template <typename Part>
    void part(const char*, const char*, Part& value) {
        fields(*this, value);
    }
    template <typename Part>
    void parts(const char*, const char*, std::vector<Part>& values) {
        out_.length(values.size());
        for (Part& value : values) fields(*this, value);
    }
    Bytes finish() { return out_.finish(); }

private:
    CdrWriter out_;
};

class Reader {
public:
    explicit Reader(ByteView bytes) : in_(bytes) {}

    template <typename Wire, typename Value>
    void number(const char*, Value& value) {
        if constexpr (std::is_same_v<Wire, bool>)
            value = in_.read<std::uint8_t>() != 0;
        else
            value = static_cast<Value>(in_.read<Wire>());
    }
    template <typename Enum>
    void choice(const char* name, Enum& value, Enum last) {
        value = static_cast<Enum>(in_.read<std::uint8_t>());
        if (value > last) throw MalformedData(std::string("its ") + name + " is unknown");
    }
    void time(const char*, Time& value) {
        value = in_.read<std::int32_t>() * kSecond;
        value += in_.read<std::uint32_t>();
    }
    void pose(const char*, Pose3& value) {
        const auto [x, y, z, qx, qy, qz, qw] = in_.array<double, 7>();
        value.translation() = Vec3(x, y, z);
        value.linear() = Eigen::Quaterniond(qw, qx, qy, qz).toRotationMatrix();
    }
    void text(const char*, std::string& value) { value = in_.string(); }
    template <typename Number>
    void numbers(const char*, std::vector<Number>& values) {
        values.resize(in_.length(sizeof(Number)));
        for (Number& value : values) value = in_.read<Number>();
    }
    template <typename Part>
    void part(const char*, const char*, Part& value) {
        fields(*this, value);
    }
    template <typename Part>
    void parts(const char*, const char*, std::vector<Part>& values) {
        for (std::size_t left = in_.compoundLength(); left > 0; --left) fields(*this, values.emplace_back());
    }

private:
    CdrReader in_;
};

class Definition {
public:
    template <typename Wire, typename Value>
    void number(const char* name, Value&) {
        line(typeName<Wire>(), name);
    }
    template <typename Enum>
    void choice(const char* name, Enum&, Enum last) {
        line("uint8", name);
        for (int value = 0; value <= static_cast<int>(last); ++value) {
            std::string constant = name + ("_" + std::string(nameOf(static_cast<Enum>(value))));
            for (char& letter : constant)
                if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
            line("uint8", constant + "=" + std::to_string(value));
        }
    }
    void time(const char* name, Time&) {
        line("builtin_interfaces/Time", name);
        dependencies_.emplace("builtin_interfaces/Time", "int32 sec\nuint32 nanosec\n");
    }
    void pose(const char* name, Pose3&) {
        line("geometry_msgs/Pose", name);
        dependencies_.emplace("geometry_msgs/Pose",
                              "geometry_msgs/Point position\ngeometry_msgs/Quaternion orientation\n");
        dependencies_.emplace("geometry_msgs/Point", "float64 x\nfloat64 y\nfloat64 z\n");
        dependencies_.emplace("geometry_msgs/Quaternion", "float64 x\nfloat64 y\nfloat64 z\nfloat64 w\n");
    }
    void text(const char* name, std::string&) { line("string", name); }
    template <typename Number>
    void numbers(const char* name, std::vector<Number>&) {
        line(typeName<Number>() + "[]", name);
    }
    template <typename Part>
    void part(const char* name, const char* type, Part&) {
        line(define<Part>(type), name);
    }
    template <typename Part>
    void parts(const char* name, const char* type, std::vector<Part>&) {
        line(define<Part>(type) + "[]", name);
    }

    std::string finish() const {
        std::string whole = text_;
        for (const auto& [type, text] : dependencies_) whole += fmt::format("{:=<80}\nMSG: {}\n{}", "", type, text);
        return whole;
    }

private:
    template <typename Wire>
    static std::string typeName() {
        if (std::is_same_v<Wire, bool>) return "bool";
        const char* kind = std::is_floating_point_v<Wire> ? "float" : std::is_signed_v<Wire> ? "int" : "uint";
        return kind + std::to_string(8 * sizeof(Wire));
    }

    template <typename Part>
    std::string define(const std::string& name) {
        Definition inner;
        Part example{};
        fields(inner, example);
        dependencies_.merge(inner.dependencies_);
        dependencies_["cairn_msgs/" + name] = inner.text_;
        return "cairn_msgs/" + name;
    }

    void line(const std::string& type, const std::string& name) { text_ += type + " " + name + "\n"; }

    std::string text_;
    std::map<std::string, std::string> dependencies_;
};

}  // namespace cairn::message
