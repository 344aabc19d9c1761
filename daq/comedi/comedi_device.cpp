#include "daq/comedi/comedi_device.hpp"

#include <algorithm>
#include <cerrno>
#include <set>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>

#include "daq/comedi/acquisition.hpp"
#include "daq/comedi/conversion.hpp"
#include "daq/comedi/digital_lines.hpp"

namespace dewline {
namespace {

/// A relay board may sense its contacts, which take a moment.
constexpr Seconds time_to_follow{0.25};

class ComediDevice final : public Device {
public:
    explicit ComediDevice(ComediSettings settings) : settings_(std::move(settings)) {}

    std::vector<Converter> open(std::span<const Port> ports) override {
        close();
        Card card(comedi_open(settings_.path.c_str()), comedi_close);
        try {
            if (!card) throw DeviceError(comedi_failure() + advice(comedi_errno()));
            prepare(card.get(), CardPort::all(ports));
            start_acquiring(card.get());
        } catch (const DeviceError& error) {
            throw DeviceError(fmt::format("{}: {}", settings_.path, error.what()));
        }
        card_ = std::move(card);
        written_.assign(ports_.size(), {});
        std::vector<Converter> converters;
        converters.reserve(ports_.size());
        for (const ComediPort& port : ports_) converters.push_back(port.converter);
        return converters;
    }

    void close() override {
        overruns_ = overruns();
        acquisition_.reset();
        card_.reset();
    }

    void expect_scans(Seconds period) override { period_ = period; }

    std::optional<std::size_t> scans_waiting() override {
        return acquisition_ ? acquisition_->scans_waiting() : std::nullopt;
    }

    [[nodiscard]] std::size_t overruns() const override {
        return overruns_ + (acquisition_ ? acquisition_->overruns() : 0);
    }

    void begin_scan(Seconds now) override {
        now_ = now;
        if (acquisition_) acquisition_->begin_scan(now);
    }

    Transfer read(std::size_t index, Sample& sample) override {
        const ComediPort& port = ports_[index];
        if (port.kind == PortKind::analog_in)
            return acquisition_ ? acquisition_->read(places_[index], sample)
                                : conversion_.make(card_.get(), port, sample);
        lsampl_t counts = 0;
        const int result =
            port.kind == PortKind::digital_in
                ? comedi_dio_read(card_.get(), port.subdevice, port.channel, &counts)
                : comedi_data_read(card_.get(), port.subdevice, port.channel, 0, 0, &counts);
        sample = {.counts = static_cast<double>(counts)};
        return outcome(result);
    }

    Transfer write(std::size_t index, std::uint32_t counts) override {
        const ComediPort& port = ports_[index];
        written_[index].counts = counts;
        return outcome(port.kind == PortKind::digital_out
                           ? comedi_dio_write(card_.get(), port.subdevice, port.channel, counts)
                           : comedi_data_write(card_.get(), port.subdevice, port.channel,
                                               port.range, port.reference, counts));
    }

    /// A line is read at its pin. Most analog outputs give only the driver's copy of the code.
    ReadBack read_back(std::size_t index) override {
        const ComediPort& port = ports_[index];
        if (!port.read_back_within) return {};
        lsampl_t counts = 0;
        const int result = port.kind == PortKind::digital_out
                               ? comedi_dio_read(card_.get(), port.subdevice, port.channel, &counts)
                               : comedi_data_read(card_.get(), port.subdevice, port.channel,
                                                  port.range, port.reference, &counts);
        if (result < 0 && comedi_errno() == EINVAL) return {};
        Written& written = written_[index];
        if (result >= 0 &&
            std::abs(static_cast<double>(counts) - written.counts) <= *port.read_back_within) {
            written.astray_since.reset();
            return {Follow::confirmed};
        }
        if (!written.astray_since) written.astray_since = now_;
        const bool overdue =
            now_ && written.astray_since && *now_ - *written.astray_since >= time_to_follow;
        return {overdue ? Follow::differs : Follow::pending,
                result < 0 ? unknown : port.converter.to_signal(counts)};
    }

private:
    struct Written {
        std::uint32_t counts = 0;
        std::optional<Seconds> astray_since;
    };

    using Card = std::unique_ptr<comedi_t, int (*)(comedi_t*)>;

    static std::string advice(int error) {
        if (error == EACCES) return " (on Debian, join the group iocard)";
        if (error == ENODEV) return " (no driver is attached: see comedi_config)";
        return "";
    }

    void prepare(comedi_t* card, std::span<const CardPort> ports) {
        // A child that inherited the handle would keep the locks alive after our death.
        fcntl(comedi_fileno(card), F_SETFD, FD_CLOEXEC);
        ports_.clear();
        std::set<unsigned> locked;
        for (const CardPort& port : ports) {
            ComediPort resolved = resolve_port(card, port);
            const auto same_line = [&](const ComediPort& other) {
                return other.subdevice == resolved.subdevice && other.channel == resolved.channel &&
                       other.kind != PortKind::analog_in && other.kind != PortKind::digital_in;
            };
            if (std::ranges::any_of(ports_, same_line)) {
                throw InputError(port.origin, in_quotes(port.name) +
                                                  ": another output or counter has this line");
            }
            if (locked.insert(resolved.subdevice).second &&
                comedi_lock(card, resolved.subdevice) < 0) {
                throw DeviceError(comedi_errno() == EBUSY ? "in use by another program"
                                                          : comedi_failure());
            }
            if (resolved.soft_calibrated && settings_.calibration != "none") {
                if (!calibration_) calibration_.emplace(card, settings_.calibration);
                calibration_->apply(card, port, resolved);
            }
            if (port.terminal) start_ni_counter(card, port, resolved);
            ports_.push_back(resolved);
        }
        set_up_lines(card, ports, ports_);
    }

    void start_acquiring(comedi_t* card) {
        std::vector<ComediPort> inputs;
        places_.clear();
        for (const ComediPort& port : ports_) {
            places_.push_back(inputs.size());
            if (port.kind == PortKind::analog_in) inputs.push_back(port);
        }
        if (inputs.empty() || (!settings_.mains_cycle && settings_.timing != CardTiming::hardware))
            return;
        acquisition_.emplace(card, inputs, settings_, period_);
        // Once the scans have begun, they cannot wait.
        if (!now_) acquisition_->await_readings();
    }

    ComediSettings settings_;
    Seconds period_{0.1};
    Card card_{nullptr, comedi_close};
    std::optional<Acquisition> acquisition_;
    /// For each port, its position among the analog inputs.
    std::vector<std::size_t> places_;
    /// Before the card was last opened.
    std::size_t overruns_ = 0;
    /// Kept across a loss, so that reopening does not touch the disk.
    std::optional<SoftCalibration> calibration_;
    std::vector<ComediPort> ports_;
    std::vector<Written> written_;
    std::optional<Seconds> now_;
    Conversion conversion_;
};

}  // namespace

std::unique_ptr<Device> make_comedi_device(ComediSettings settings) {
    return std::make_unique<ComediDevice>(std::move(settings));
}

}  // namespace dewline
