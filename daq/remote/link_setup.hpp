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
    [[nodiscard]] std::string file() const override { return link_.path; }
    [[nodiscard]] Seconds poll() const override { return link_.poll; }

protected:
    /// `usual` has the driver's port, poll and timeout.
    LinkSetup(Section& section, LinkSettings usual);

    [[nodiscard]] virtual std::unique_ptr<Link> make_link() const = 0;
    [[nodiscard]] const LinkSettings& link() const { return link_; }

private:
    LinkSettings link_;
};

}  // namespace dewline
