// An instrument, or a gateway to GPIB, that speaks VXI-11.
#include <algorithm>
#include <array>

#include <lxi.h>

#include "daq/remote/byte_line.hpp"

namespace dewline {
namespace {

class Vxi11Line final : public ByteLine {
public:
    explicit Vxi11Line(const LinkSettings& settings)
        : milliseconds_(static_cast<int>(1e3 * settings.timeout.count())) {
        [[maybe_unused]] static const int started = lxi_init();
        survive_broken_pipes();
        // liblxi takes a timeout here in whole seconds only.
        session_ = lxi_connect(settings.host.c_str(), 0, settings.instrument.c_str(),
                               (milliseconds_ + 999) / 1000 * 1000, VXI11);
        if (session_ < 0) throw DeviceError("no VXI-11 instrument answers there");
    }
    ~Vxi11Line() override { lxi_disconnect(session_); }
    Vxi11Line(const Vxi11Line&) = delete;
    Vxi11Line& operator=(const Vxi11Line&) = delete;

    void send(std::string_view bytes) override {
        const auto size = static_cast<int>(bytes.size());
        if (lxi_send(session_, bytes.data(), size, milliseconds_) != size)
            throw DeviceError("it takes nothing that is sent to it");
    }

    /// liblxi does not tell a timeout from a lost connection. The next send does.
    std::string receive(Seconds /*patience*/) override {
        const int count =
            lxi_receive(session_, buffer_.data(), static_cast<int>(buffer_.size()), milliseconds_);
        return {buffer_.data(), static_cast<std::size_t>(std::max(count, 0))};
    }

    [[nodiscard]] bool by_message() const override { return true; }

private:
    int milliseconds_;
    int session_ = -1;
    std::array<char, 64U << 10U> buffer_{};
};

}  // namespace

std::unique_ptr<ByteLine> open_vxi_11(const LinkSettings& settings) {
    return std::make_unique<Vxi11Line>(settings);
}

}  // namespace dewline
