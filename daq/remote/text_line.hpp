#pragma once

#include <chrono>
#include <functional>

#include "daq/remote/byte_line.hpp"

namespace dewline {

/// A reply did not come, or was not what it should be. The connection itself may be sound.
class SpoiltReply : public DeviceError {
public:
    using DeviceError::DeviceError;
};

/// Lines of text over a ByteLine.
class TextLine {
public:
    static constexpr std::size_t longest = 64U << 10U;

    struct Manners {
        Seconds timeout{1};
        std::string command_end = "\n";
        /// Each of these characters ends a reply.
        std::string reply_ends = "\r\n";
        /// Gets all that is sent, and all that is received, as it is.
        std::function<void(bool sent, std::string_view bytes)> trace;
    };

    TextLine(std::unique_ptr<ByteLine> line, Manners manners)
        : line_(std::move(line)), manners_(std::move(manners)) {}

    void say(const std::string& command);
    /// The next line that is not blank. Throws SpoiltReply if there is none in time.
    std::string hear() { return hear(manners_.timeout); }
    std::string hear(Seconds patience);
    /// Throws away whatever comes until the line has been silent for so long, or for a timeout.
    void discard(Seconds silence);

private:
    std::string receive(Seconds patience);

    std::unique_ptr<ByteLine> line_;
    Manners manners_;
    std::string heard_;
};

}  // namespace dewline
