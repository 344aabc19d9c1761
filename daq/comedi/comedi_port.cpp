#include "daq/comedi/comedi_port.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include <fmt/core.h>
#include <unistd.h>

namespace dewline {
namespace {

bool serves(int subdevice_type, PortKind kind) {
    switch (kind) {
        case PortKind::analog_in: return subdevice_type == COMEDI_SUBD_AI;
        case PortKind::analog_out: return subdevice_type == COMEDI_SUBD_AO;
        case PortKind::digital_in:
            return subdevice_type == COMEDI_SUBD_DI || subdevice_type == COMEDI_SUBD_DIO;
        case PortKind::digital_out:
            return subdevice_type == COMEDI_SUBD_DO || subdevice_type == COMEDI_SUBD_DIO;
        case PortKind::counter: return subdevice_type == COMEDI_SUBD_COUNTER;
    }
    return false;
}

bool has_driver(comedi_t* card, std::initializer_list<std::string_view> names) {
    const char* driver = comedi_get_driver_name(card);
    return driver != nullptr && std::ranges::count(names, driver) > 0;
}

unsigned find_subdevice(comedi_t* card, const CardPort& port) {
    static constexpr Names<PortKind, 5> kinds{
        {"analog input", "analog output", "digital input", "digital output", "counter"}};
    const auto count = static_cast<unsigned>(std::max(comedi_get_n_subdevices(card), 0));
    for (unsigned subdevice = 0; subdevice < count; ++subdevice) {
        if (port.subdevice.value_or(subdevice) == subdevice &&
            serves(comedi_get_subdevice_type(card, subdevice), port.kind)) {
            return subdevice;
        }
    }
    refuse(port, fmt::format("the card has no {} subdevice{}", kinds[port.kind],
                             port.subdevice ? fmt::format(" {}", *port.subdevice) : ""));
}

unsigned find_reference(const CardPort& port, int flags) {
    static constexpr std::array<std::pair<unsigned, int>, 4> references{{{AREF_GROUND, SDF_GROUND},
                                                                         {AREF_COMMON, SDF_COMMON},
                                                                         {AREF_DIFF, SDF_DIFF},
                                                                         {AREF_OTHER, SDF_OTHER}}};
    const auto [reference, flag] = references.at(static_cast<std::size_t>(port.reference));
    // Many drivers name no reference at all where there is no choice.
    const bool no_choice = (flags & (SDF_GROUND | SDF_COMMON | SDF_DIFF | SDF_OTHER)) == 0;
    if ((flags & flag) == 0 && !(no_choice && port.reference == Reference::ground)) {
        refuse(port, fmt::format("the card has no {} reference", reference_names[port.reference]));
    }
    return reference;
}

/// The narrowest range that covers the port's, and its span in SI.
std::pair<unsigned, Interval> find_range(comedi_t* card, const CardPort& port, unsigned subdevice) {
    const auto count =
        static_cast<unsigned>(std::max(comedi_get_n_ranges(card, subdevice, port.channel), 0));
    if (port.range_index) {
        if (*port.range_index >= count) {
            refuse(port, fmt::format("the card has {} ranges, numbered from 0", count));
        }
        return {*port.range_index, port.range};
    }
    std::optional<std::pair<unsigned, Interval>> best;
    std::vector<std::string> offered;
    for (unsigned index = 0; index < count; ++index) {
        const comedi_range* range = comedi_get_range(card, subdevice, port.channel, index);
        // Comparing the whole field passes over external ranges, which have no fixed span.
        if (range == nullptr || range->unit != (port.current ? UNIT_mA : UNIT_volt)) continue;
        const double scale = port.current ? 1e-3 : 1;
        const Interval span{scale * range->min, scale * range->max};
        const double slack = 1e-9 * span.span();
        offered.push_back(
            fmt::format("{} to {} {}", range->min, range->max, port.current ? "mA" : "V"));
        if (span.low - slack <= port.range.low && port.range.high <= span.high + slack &&
            (!best || span.span() < best->second.span())) {
            best = {index, span};
        }
    }
    if (!best) {
        refuse(port, offered.empty() ? "the card has no range in this unit: set \"range_index\""
                                     : "no range of the card covers it: it has " + one_of(offered));
    }
    return *best;
}

/// Comedi takes both of these, and gives numbers that look right.
void refuse_ni_mistakes(comedi_t* card, const CardPort& port) {
    const bool multifunction = is_ni_multifunction(card);
    if (port.kind == PortKind::counter && port.channel != 0 &&
        (multifunction || is_ni_660x(card))) {
        refuse(port,
               "each counter of this card is a subdevice, whose count is channel 0: "
               "choose another counter with \"subdevice\", which dewline devices lists");
    }
    if (multifunction && port.kind == PortKind::analog_in &&
        port.reference == Reference::differential && port.channel % 16 >= 8) {
        refuse(port,
               fmt::format("input {} is the negative leg of differential input {}: this card's "
                           "differential inputs are 0 to 7, 16 to 23, and so on",
                           port.channel, port.channel - 8));
    }
}

/// The strongest filter that still passes the port's shortest pulse. It belongs to the terminal.
void set_ni_filter(comedi_t* card, const CardPort& port, Seconds shortest) {
    using Choices = std::vector<std::pair<double, unsigned>>;
    const bool counter_board = is_ni_660x(card);
    const Choices choices = counter_board ? Choices{{5e-6, NI_GPCT_FILTER_100x_TIMEBASE_1},
                                                    {1e-6, NI_GPCT_FILTER_20x_TIMEBASE_1},
                                                    {5e-7, NI_GPCT_FILTER_10x_TIMEBASE_1},
                                                    {1e-7, NI_GPCT_FILTER_2x_TIMEBASE_1}}
                                          : Choices{{2.55e-3, NI_PFI_FILTER_2550us},
                                                    {6.425e-6, NI_PFI_FILTER_6425ns},
                                                    {1.25e-7, NI_PFI_FILTER_125ns}};
    const auto found = std::ranges::find_if(
        choices, [&](const auto& each) { return each.first <= 1.001 * shortest.count(); });
    if (found == choices.end()) refuse(port, "the card has no filter that passes so short a pulse");
    const int lines = counter_board ? comedi_find_subdevice_by_type(card, COMEDI_SUBD_DIO, 0)
                                    : static_cast<int>(pfi_subdevice);
    if (comedi_set_filter(card, static_cast<unsigned>(lines), port.terminal.value_or(0),
                          found->second) < 0)
        refuse(port, "the card has no input filter, as the E series has none");
}

Cubic to_cubic(const comedi_polynomial_t& from, double in_scale, double out_scale) {
    Cubic cubic{{}, from.expansion_origin * in_scale};
    const std::span<const double> coefficients(from.coefficients);
    for (unsigned power = 0; power <= std::min(from.order, 3U); ++power) {
        cubic.coefficients.at(power) = out_scale * coefficients[power] / std::pow(in_scale, power);
    }
    return cubic;
}

std::string default_calibration_path(comedi_t* card) {
    const std::unique_ptr<char, void (*)(void*)> path(comedi_get_default_calibration_path(card),
                                                      std::free);
    return path ? path.get() : "";
}

}  // namespace

void refuse(const CardPort& port, const std::string& cause) {
    throw InputError(port.origin, fmt::format("\"{}\": {}", port.name, cause));
}

std::string comedi_failure() {
    return comedi_strerror(comedi_errno());
}

bool is_ni_multifunction(comedi_t* card) {
    return has_driver(card, {"ni_pcimio", "ni_atmio", "ni_mio_cs"});
}

bool is_ni_660x(comedi_t* card) {
    return has_driver(card, {"ni_660x"});
}

ComediPort resolve_port(comedi_t* card, const CardPort& port) {
    const unsigned subdevice = find_subdevice(card, port);
    const int channels = comedi_get_n_channels(card, subdevice);
    if (std::cmp_greater_equal(port.channel, channels)) {
        refuse(port,
               fmt::format("subdevice {} has {} channels, numbered from 0", subdevice, channels));
    }
    refuse_ni_mistakes(card, port);
    const int flags = comedi_get_subdevice_flags(card, subdevice);
    const lsampl_t max_counts = comedi_get_maxdata(card, subdevice, port.channel);
    if (flags < 0 || max_counts == 0) throw DeviceError(comedi_failure());

    ComediPort resolved{.kind = port.kind,
                        .subdevice = subdevice,
                        .channel = port.channel,
                        .converter = {.max_counts = max_counts}};
    if (port.read_back) resolved.read_back_within = 0;
    if (port.kind != PortKind::analog_in && port.kind != PortKind::analog_out) return resolved;
    const auto [range, span] = find_range(card, port, subdevice);
    resolved.range = range;
    resolved.reference = find_reference(port, flags);
    resolved.settle_us = static_cast<unsigned>(std::ceil(port.settle.count() * 1e6 - 1e-6));
    resolved.samples = port.samples;
    resolved.soft_calibrated = (flags & SDF_SOFT_CALIBRATED) != 0;
    resolved.converter = Converter::nominal(span, max_counts);
    if (port.read_back)
        resolved.read_back_within = port.read_back_within / span.span() * max_counts;
    return resolved;
}

void start_ni_counter(comedi_t* card, const CardPort& port, const ComediPort& resolved) {
    const unsigned counter = resolved.subdevice;
    const unsigned no_gate = NI_GPCT_DISABLED_GATE_SELECT | CR_EDGE;
    const unsigned source = NI_GPCT_PFI_CLOCK_SRC_BITS(port.terminal.value_or(0));
    const unsigned mode = port.counts_down ? NI_GPCT_COUNTING_DIRECTION_DOWN_BITS
                                           : NI_GPCT_COUNTING_DIRECTION_UP_BITS;
    const auto require = [&](int result) {
        if (result < 0) refuse(port, "cannot set up the counter: " + comedi_failure());
    };
    if (port.filter) set_ni_filter(card, port, *port.filter);
    require(comedi_reset(card, counter));
    require(comedi_set_gate_source(card, counter, 0, 0, no_gate));
    comedi_set_gate_source(card, counter, 0, 1, no_gate);  // Older boards have no second gate.
    require(comedi_set_counter_mode(card, counter, 0, mode));
    require(comedi_set_clock_source(card, counter, 0, source, 0));
    require(comedi_arm(card, counter, NI_GPCT_ARM_IMMEDIATE));
}

SoftCalibration::SoftCalibration(comedi_t* card, std::string path)
    : path_(path.empty() ? default_calibration_path(card) : std::move(path)),
      parsed_(nullptr, comedi_cleanup_calibration) {
    // comedilib leaks when it cannot open the file, and a lost device is tried again without end.
    if (access(path_.c_str(), R_OK) == 0)
        parsed_.reset(comedi_parse_calibration_file(path_.c_str()));
    if (!parsed_) {
        throw DeviceError(fmt::format(
            "cannot read the calibration {}: run comedi_soft_calibrate, or set calibration = "
            "\"none\" to accept the nominal ranges",
            path_));
    }
}

void SoftCalibration::apply(comedi_t* card, const CardPort& port, ComediPort& resolved) const {
    const auto text = [](const char* name) { return std::string(name != nullptr ? name : ""); };
    if (text(parsed_->board_name) != text(comedi_get_board_name(card)) ||
        text(parsed_->driver_name) != text(comedi_get_driver_name(card))) {
        throw DeviceError(fmt::format("the calibration {} is for a {}, and this card is a {}",
                                      path_, text(parsed_->board_name),
                                      text(comedi_get_board_name(card))));
    }
    const bool output = port.kind == PortKind::analog_out;
    comedi_polynomial_t found{};
    if (comedi_get_softcal_converter(resolved.subdevice, resolved.channel, resolved.range,
                                     output ? COMEDI_FROM_PHYSICAL : COMEDI_TO_PHYSICAL,
                                     parsed_.get(), &found) < 0) {
        refuse(port, fmt::format("the calibration {} lacks range {}", path_, resolved.range));
    }
    const double scale = port.current ? 1e-3 : 1;
    if (output) {
        resolved.converter.to_counts = to_cubic(found, scale, 1);
    } else {
        resolved.converter.to_signal = to_cubic(found, 1, scale);
    }
}

}  // namespace dewline
