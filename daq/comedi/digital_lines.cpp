#include "daq/comedi/digital_lines.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace dewline {
namespace {

// As ni_mio_common.c numbers it.
constexpr unsigned rtsi_subdevice = 10;

/// The lines that a rig uses on one subdevice whose directions can be set.
class Lines {
public:
    Lines(comedi_t* card, unsigned subdevice) : card_(card), subdevice_(subdevice) {}

    void add(const CardPort& port) { (port.is_output() ? outputs_ : inputs_).push_back(&port); }

    void set_up() {
        // A line drives what is in its latch the moment that it turns into an output.
        write_idle_levels();
        for (const CardPort* port : outputs_) route(*port);
        // Where the two have to share a direction, the outputs win, and so stay driven and idle.
        for (const auto* ports : {&inputs_, &outputs_}) {
            for (const CardPort* port : *ports) {
                if (direction_of(*port) != wanted(*port)) turn(*port);
            }
        }
    }

    void confirm() const {
        for (const CardPort* port : inputs_) confirm(*port);
        for (const CardPort* port : outputs_) confirm(*port);
    }

private:
    static unsigned wanted(const CardPort& port) {
        return port.is_output() ? COMEDI_OUTPUT : COMEDI_INPUT;
    }

    [[nodiscard]] unsigned direction_of(const CardPort& port) const {
        unsigned direction = 0;
        if (comedi_dio_get_config(card_, subdevice_, port.channel, &direction) < 0)
            throw DeviceError(comedi_failure());
        return direction;
    }

    void confirm(const CardPort& port) const {
        if (direction_of(port) != wanted(port))
            refuse(port, "this line shares its direction with one that is used the other way");
    }

    void write_idle_levels() const {
        for (const CardPort* port : outputs_)
            comedi_dio_write(card_, subdevice_, port->channel,
                             static_cast<unsigned>(port->safe_signal));
    }

    /// These pins carry timing signals until they are told to carry their data.
    void route(const CardPort& port) const {
        const bool multifunction = is_ni_multifunction(card_);
        if (multifunction && subdevice_ == rtsi_subdevice)
            refuse(port, "this subdevice is the RTSI bus, which carries only timing signals");
        if (multifunction ? subdevice_ != pfi_subdevice : !is_ni_660x(card_)) return;
        const unsigned data =
            multifunction ? unsigned{NI_PFI_OUTPUT_PFI_DO} : unsigned{NI_660X_PFI_OUTPUT_DIO};
        if (comedi_set_routing(card_, subdevice_, port.channel, data) < 0)
            refuse(port, "this card's PFI lines carry only timing signals: use a digital line");
    }

    /// Any change of direction clears all of an 8255's latches, so it is made only where it is
    /// needed, and the levels are put back at once.
    void turn(const CardPort& port) const {
        std::map<unsigned, unsigned> others;
        const int count = comedi_get_n_channels(card_, subdevice_);
        for (unsigned line = 0; std::cmp_less(line, count); ++line) {
            unsigned level = 0;
            if (std::ranges::count(outputs_, line,
                                   [](const CardPort* port) { return port->channel; }) == 0 &&
                comedi_dio_read(card_, subdevice_, line, &level) >= 0)
                others[line] = level;
        }
        const int result = comedi_dio_config(card_, subdevice_, port.channel, wanted(port));
        const std::string failure = result < 0 ? comedi_failure() : "";
        write_idle_levels();
        for (const auto& [line, before] : others) {
            unsigned level = before;
            comedi_dio_read(card_, subdevice_, line, &level);
            if (level != before) comedi_dio_write(card_, subdevice_, line, before);
        }
        if (result < 0) throw DeviceError(failure);
    }

    comedi_t* card_;
    unsigned subdevice_;
    std::vector<const CardPort*> inputs_;
    std::vector<const CardPort*> outputs_;
};

}  // namespace

void set_up_lines(comedi_t* card, std::span<const CardPort> ports,
                  std::span<const ComediPort> resolved) {
    std::map<unsigned, Lines> subdevices;
    for (std::size_t i = 0; i < ports.size(); ++i) {
        const unsigned subdevice = resolved[i].subdevice;
        if (comedi_get_subdevice_type(card, subdevice) == COMEDI_SUBD_DIO)
            subdevices.try_emplace(subdevice, card, subdevice).first->second.add(ports[i]);
    }
    for (auto& [subdevice, lines] : subdevices) lines.set_up();
    for (const auto& [subdevice, lines] : subdevices) lines.confirm();
}

}  // namespace dewline
