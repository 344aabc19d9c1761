#pragma once

#include "daq/device/driver.hpp"
#include "daq/remote/link.hpp"

namespace dewline {

/// A device at the end of a network connection or a serial line, which is polled.
class LinkSetup : public DeviceSetup {
public:
    /// `keys`, and those that this reads.
    static std::vector<std::string> with_keys(std::vector<std::string> keys);

    [[nodiscard]] std::unique_ptr<Device> make() const override {
        return make_polled_device(make_link(), link_);
    }
    void claim(Claims& claims) const override;
    [[nodiscard]] std::string file() const override;
    [[nodiscard]] Seconds poll() const override { return link_.poll; }

protected:
    /// `usual` has the driver's port, poll and timeout.
    LinkSetup(Section& section, LinkSettings usual);
    explicit LinkSetup(LinkSettings link) : link_(std::move(link)) {}

    [[nodiscard]] virtual std::unique_ptr<Link> make_link() const = 0;
    [[nodiscard]] const LinkSettings& link() const { return link_; }

private:
    LinkSettings link_;
};

/// `keys`, and those that read_text_link reads.
std::vector<std::string> with_text_link_keys(std::vector<std::string> keys);

/// For an instrument that speaks text, which has more kinds of link. A serial line's baud rate and
/// parity have to be given if `usual` has a rate of 0.
LinkSettings read_text_link(Section& section, LinkSettings usual);

/// These read whichever of their keys are there.
void read_poll_keys(Section& section, LinkSettings& link);
void read_serial_keys(Section& section, LinkSettings& link);

/// An analog output's "deadband", and any output's "least_interval" and "refresh".
WritePace read_write_pace(Section& section, const Unit& unit, const OutputWiring& wiring,
                          WritePace usual = {});

}  // namespace dewline
