// An instrument of USB's Test and Measurement Class, through the kernel's usbtmc driver.
#include <algorithm>
#include <array>
#include <cerrno>
#include <system_error>

#include <fcntl.h>
#include <linux/usb/tmc.h>
#include <sys/ioctl.h>

#include "daq/file/database_files.hpp"
#include "daq/remote/byte_line.hpp"

namespace dewline {
namespace {

int open_device(const std::string& path) {
    refuse_database_file(path);
    return open(path.c_str(), O_RDWR | O_CLOEXEC | O_NOCTTY);
}

class UsbTmcLine final : public ByteLine {
public:
    explicit UsbTmcLine(const LinkSettings& settings) : file_(open_device(settings.path)) {
        if (file_.get() < 0) fail();
        // Without these a read waits for the driver's own 5 s. It takes no less than 100 ms.
        auto milliseconds =
            static_cast<std::uint32_t>(std::max(1e3 * settings.timeout.count(), 100.0));
        ioctl(file_.get(), USBTMC_IOCTL_SET_TIMEOUT, &milliseconds);
        ioctl(file_.get(), USBTMC_IOCTL_CLEAR);
    }

    void send(std::string_view bytes) override {
        if (write(file_.get(), bytes.data(), bytes.size()) != std::ssize(bytes)) fail();
    }

    /// The driver asks the instrument to talk only when it is read, so this cannot be polled.
    std::string receive(Seconds /*patience*/) override {
        const ssize_t count = read(file_.get(), buffer_.data(), buffer_.size());
        if (count < 0 && errno != ETIMEDOUT) fail();
        return {buffer_.data(), static_cast<std::size_t>(std::max<ssize_t>(count, 0))};
    }

    [[nodiscard]] bool by_message() const override { return true; }

private:
    [[noreturn]] static void fail() { throw DeviceError(std::generic_category().message(errno)); }

    FileDescriptor file_;
    std::array<char, 64U << 10U> buffer_{};
};

}  // namespace

std::unique_ptr<ByteLine> open_usb_tmc(const LinkSettings& settings) {
    return std::make_unique<UsbTmcLine>(settings);
}

}  // namespace dewline
