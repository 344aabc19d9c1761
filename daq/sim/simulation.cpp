#include "daq/sim/simulation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "daq/settings/section.hpp"

namespace dewline {
namespace {

constexpr double longest_step = 0.1;
constexpr double noise_correlation_time = 1;
constexpr Seconds device_outage{10};
constexpr double sigmas_in_95_percent = 1.96;
constexpr std::uint32_t analog_counts = 65535;
constexpr double beyond_range = std::numeric_limits<double>::max();

std::size_t actuator_index(const PlantLayout& layout, std::string_view name) {
    const auto found = std::ranges::find(layout.actuators, name);
    if (found == layout.actuators.end()) {
        throw InputError("the simulated plant has no such actuator " +
                         suggest(name, layout.actuators));
    }
    return static_cast<std::size_t>(found - layout.actuators.begin());
}

/// Returns the one change that is to the sensors.
Hum apply_changes(Plant& plant, const Setting& changes) {
    Section section(changes, "[simulation]");
    const auto& known = plant.layout().changes;
    std::vector<std::string> names;
    names.reserve(known.size());
    for (const auto& [name, unit] : known) names.push_back(name);
    names.insert(names.end(), {"hum", "hum_frequency"});
    section.allow(names);
    for (std::size_t i = 0; i < known.size(); ++i) {
        const std::optional<double> value =
            section.quantity_if_given(names[i], parse_unit(known[i].second));
        if (!value) continue;
        if (*value < 0) section.fail(names[i], in_quotes(names[i]) + " cannot be negative");
        with_origin(section.origin_of(names[i]), "[simulation]: " + in_quotes(names[i]),
                    [&] { plant.change(i, *value); });
    }
    return Hum::read(section);
}

Converter converter_for(const Port& port) {
    if (port.kind == PortKind::counter)
        return {.max_counts = std::numeric_limits<std::uint32_t>::max()};
    if (port.kind == PortKind::digital_in || port.kind == PortKind::digital_out) return {};
    return Converter::nominal(port.range, analog_counts);
}

}  // namespace

class Simulation::Card final : public Device {
public:
    explicit Card(Simulation& simulation) : rig_(&simulation) {}

    std::vector<Converter> open(std::span<const Port> ports) override {
        if (rig_->devices_lost()) throw DeviceError("the simulated device is not there");
        converters_.clear();
        attached_.clear();
        humming_.clear();
        const SimulationSetup& setup = rig_->setup_;
        for (const Port& port : ports) {
            const auto input =
                std::ranges::find(setup.instruments, port.name,
                                  [](const Instrument& i) { return i.wiring.port.name; });
            const auto output = std::ranges::find(
                setup.outputs, port.name, [](const OutputWiring& o) { return o.port.name; });
            attached_.push_back(static_cast<std::size_t>(input != setup.instruments.end()
                                                             ? input - setup.instruments.begin()
                                                             : output - setup.outputs.begin()));
            converters_.push_back(converter_for(port));
            humming_.emplace_back();
            if (rig_->hum_.size > 0 && input != setup.instruments.end() &&
                input->wiring.signal_unit == "V")
                humming_.back().emplace(
                    Hum{rig_->hum_.size * input->wiring.transfer, rig_->hum_.frequency},
                    converters_.back(), input->mains_cycle, period_);
        }
        return converters_;
    }

    void close() override {}
    void expect_scans(Seconds period) override { period_ = period; }

    void begin_scan(Seconds now) override { rig_->advance_to(now); }

    Transfer read(std::size_t port, Sample& sample) override {
        if (rig_->devices_lost()) return Transfer::lost;
        const Transducer& transducer = rig_->transducers_[attached_[port]];
        const Port& wiring = rig_->setup_.instruments[attached_[port]].wiring.port;
        const Converter& converter = converters_[port];
        if (wiring.kind == PortKind::counter) {
            const double count =
                std::fmod(std::floor(transducer.pulses), converter.max_counts + 1.0);
            sample = {.counts = wiring.counts_down ? converter.max_counts - count : count};
        } else if (std::optional<HummingInput>& input = humming_[port]) {
            sample = input->read(rig_->now_, std::min(transducer.signal, 1e9));
        } else {
            const std::uint32_t counts = converter.counts_for(std::min(transducer.signal, 1e9));
            const bool at_end = counts == 0 || counts == converter.max_counts;
            sample = {static_cast<double>(counts), at_end && wiring.kind == PortKind::analog_in};
        }
        return Transfer::done;
    }

    Transfer write(std::size_t port, std::uint32_t counts) override {
        if (rig_->devices_lost()) return Transfer::lost;
        const PointScale& scale = *rig_->setup_.outputs[attached_[port]].scale;
        rig_->actuators_[rig_->actuator_of_[attached_[port]]] =
            scale.convert(converters_[port].to_signal(counts), 0).value;
        return Transfer::done;
    }

    ReadBack read_back(std::size_t /*port*/) override { return {Follow::confirmed}; }

private:
    Simulation* rig_;
    std::vector<Converter> converters_;
    /// For each port, its instrument or its output.
    std::vector<std::size_t> attached_;
    std::vector<std::optional<HummingInput>> humming_;
    Seconds period_{0.1};
};

Simulation::Simulation(SimulationSetup setup, std::uint64_t seed)
    : setup_(std::move(setup)),
      plant_(with_origin(setup_.origin, "plant",
                         [&] { return make_plant(setup_.plant, setup_.fluid, seed); })),
      random_(~seed),
      actuators_(plant_->layout().actuators.size(), unknown),
      probes_(plant_->layout().probes.size()),
      truths_(setup_.memory * plant_->layout().truths.size()) {
    const PlantLayout& layout = plant_->layout();
    hum_ = apply_changes(*plant_, setup_.changes);
    std::map<std::string, double> bias_of_source;
    for (const Instrument& instrument : setup_.instruments) {
        const Port& port = instrument.wiring.port;
        const auto find_probe = [&](const std::string& name) {
            return with_origin(port.origin, "channel " + in_quotes(port.name),
                               [&] { return index_of(layout.probes, name, "simulated probe"); });
        };
        const double drawn = normal_(random_) / sigmas_in_95_percent;
        Transducer transducer{
            .probe = find_probe(instrument.probe),
            .bias = bias_of_source.emplace(instrument.source, drawn).first->second,
            .noise = normal_(random_)};
        if (!instrument.reference_probe.empty()) {
            transducer.reference_probe = find_probe(instrument.reference_probe);
        }
        for (std::size_t i = 0; i < layout.faults.size(); ++i) {
            const Fault& fault = layout.faults[i];
            if (std::ranges::find(fault.probes, instrument.probe) == fault.probes.end()) continue;
            (fault.effect == Fault::Effect::open_sensors ? transducer.opened_by
                                                         : transducer.frozen_by) |= 1U << i;
        }
        transducers_.push_back(transducer);
    }
    for (const OutputWiring& output : setup_.outputs) {
        actuator_of_.push_back(
            with_origin(output.port.origin, "output " + in_quotes(output.port.name),
                        [&] { return actuator_index(layout, output.port.name); }));
    }
}

std::unique_ptr<Device> Simulation::make_device(std::size_t /*index*/) {
    return std::make_unique<Card>(*this);
}

void Simulation::start_fault(std::size_t fault) {
    if (faults().at(fault).effect == Fault::Effect::lost_devices)
        lost_until_ = now_ + device_outage;
    faults_ |= 1U << fault;
}

void Simulation::end_fault(std::size_t fault) {
    if (faults().at(fault).effect == Fault::Effect::lost_devices) lost_until_ = now_;
    faults_ &= ~(1U << fault);
}

void Simulation::advance_to(Seconds now) {
    if (!started_) started_ = now;
    const double elapsed = (now - *started_ - now_).count();
    if (scans_ > 0 && elapsed <= 0) return;
    now_ = now - *started_;
    const auto steps = static_cast<int>(std::ceil(elapsed / longest_step - 1e-6));
    for (int i = 0; i < steps; ++i) plant_->step(elapsed / steps, actuators_, faults_);
    const std::size_t width = plant_->layout().truths.size();
    plant_->observe(probes_, std::span(truths_).subspan(scans_ % setup_.memory * width, width));
    sense(elapsed);
    ++scans_;
}

void Simulation::sense(double dt) {
    const double kept = std::exp(-dt / noise_correlation_time);
    const double fresh = std::sqrt(1 - kept * kept);
    for (std::size_t i = 0; i < transducers_.size(); ++i) {
        Transducer& transducer = transducers_[i];
        const Instrument& instrument = setup_.instruments[i];
        transducer.noise = kept * transducer.noise + fresh * normal_(random_);
        if ((faults_ & transducer.opened_by) != 0) {
            transducer.signal = beyond_range;
        } else if ((faults_ & transducer.frozen_by) == 0 || scans_ == 0) {
            const double truth = probes_[transducer.probe];
            const double sensed =
                truth + transducer.bias * instrument.uncertainty.at(truth) +
                transducer.noise * plant_->layout().probes[transducer.probe].noise.at(truth);
            const double reference = transducer.reference_probe
                                         ? probes_[*transducer.reference_probe]
                                         : instrument.reference;
            const double signal = instrument.wiring.sensor->signal_for(sensed, reference);
            transducer.signal =
                std::isfinite(signal) ? signal * instrument.wiring.transfer : beyond_range;
        }
        if (transducer.signal != beyond_range)
            transducer.pulses += std::max(transducer.signal, 0.0) * dt;
    }
}

std::map<std::string, double> Simulation::truth(std::size_t scans) const {
    const std::vector<std::string>& names = plant_->layout().truths;
    scans = std::min({scans, scans_, setup_.memory});
    std::map<std::string, double> means;
    for (std::size_t column = 0; column < names.size(); ++column) {
        double sum = 0;
        for (std::size_t scan = scans_ - scans; scan < scans_; ++scan) {
            sum += truths_[scan % setup_.memory * names.size() + column];
        }
        means[names[column]] = sum / static_cast<double>(scans);
    }
    return means;
}

double Simulation::truth_now(std::string_view name) const {
    const std::vector<std::string>& names = plant_->layout().truths;
    const auto column = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
    if (column == names.size() || scans_ == 0) return unknown;
    return truths_[(scans_ - 1) % setup_.memory * names.size() + column];
}

double Simulation::probe(std::string_view name) const {
    return probes_[index_of(plant_->layout().probes, name, "probe")];
}

double Simulation::actuator(std::string_view name) const {
    return actuators_[actuator_index(plant_->layout(), name)];
}

}  // namespace dewline
