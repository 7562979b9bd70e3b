#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "engine/io/containers/messages.hpp"

namespace cairn {

/// A serial port or a socket that never blocks its writer: what cannot leave now is dropped, since newer data follows.
class Port {
public:
    enum class Direction { In, Out };

    /// From "serial:DEVICE[:BAUD]", "udp:HOST:PORT" (to send to, or to listen on), "tcp-client:HOST:PORT" or, for
    /// output, "tcp:HOST:PORT" (to listen on). Throws an Error. A device or a server that goes away is opened again
    /// when it returns.
    static std::unique_ptr<Port> open(const std::string& name, Direction direction);

    virtual ~Port() = default;
    virtual void write(ByteView bytes) = 0;
    /// Empty when nothing came within `patience`.
    virtual std::string read(std::chrono::milliseconds /*patience*/) { return {}; }
};

}  // namespace cairn
