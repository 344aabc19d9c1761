#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "daq/file/file_descriptor.hpp"
#include "daq/remote/link.hpp"

namespace dewline {

/// An open connection to an instrument. Every failure is a DeviceError.
class ByteLine {
public:
    virtual ~ByteLine() = default;

    virtual void send(std::string_view bytes) = 0;
    /// Some bytes, or none if none came in time.
    virtual std::string receive(Seconds patience) = 0;
    /// It carries whole messages, and only when it is asked for one, as GPIB does.
    [[nodiscard]] virtual bool by_message() const { return false; }
};

/// Of whichever kind the settings say.
std::unique_ptr<ByteLine> open_byte_line(const LinkSettings& settings);

// The kinds.

/// TCP or a serial port.
std::unique_ptr<ByteLine> open_stream(const LinkSettings& settings);
/// On a connected local socket.
std::unique_ptr<ByteLine> open_stream(FileDescriptor socket, Seconds timeout);
std::unique_ptr<ByteLine> open_usb_tmc(const LinkSettings& settings);
std::unique_ptr<ByteLine> open_vxi_11(const LinkSettings& settings);
/// All the instruments on one adapter share its connection.
std::unique_ptr<ByteLine> open_prologix(const LinkSettings& settings);

/// A TCP connection, for a library that does its own reading and writing.
FileDescriptor connect_socket(const LinkSettings& settings);

/// For a library whose write to a closed connection would otherwise end the process.
void survive_broken_pipes();

}  // namespace dewline
