#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/rig/rig.hpp"
#include "daq/settings/section.hpp"

// The parts of load_rig. Every name is declared before any is resolved, so the order of the tables
// in a file does not matter.
namespace dewline::loader {

/// `entries` of the file, each laid over the template that its "use" key names.
std::vector<Section> templated(Section& file, std::string_view key, std::string_view noun);

void require_identifier(const Section& section, const std::string& name);
SignalId declare(Rig& rig, const Section& section, Signal signal);
/// The kind of quantity that `top` over `bottom` is.
Unit ratio(const Unit& top, const Unit& bottom);
Unit read_unit(Section& section);

/// The signal or signals that a key names.
SignalId signal_named(const Rig& rig, Section& section, std::string_view key);
std::vector<SignalId> signals_named(const Rig& rig, Section& section, std::string_view key);
std::vector<std::size_t> outputs_named(const Rig& rig, Section& section, std::string_view key);
std::optional<Formula> formula_if_given(const Rig& rig, Section& section, std::string_view key);

void read_devices(Rig& rig, Section& file);
InputWiring read_input(const Rig& rig, Section& section, const Unit& unit);
OutputWiring read_output(const Rig& rig, Section& section, const Unit& unit);
void check_wiring(const Rig& rig);
const std::vector<std::string>& input_keys();
const std::vector<std::string>& output_keys();

/// Channels are the first signals, in the order of `channels`.
void declare_channels(Rig& rig, std::vector<Section>& channels);
void declare_results(Rig& rig, Section& reducer);
void declare_constants(Rig& rig, Section& reducer, Section& file);
void read_channels(Rig& rig, std::vector<Section>& channels);
void read_calibrations(Rig& rig, const SourceFile& source);
void read_plausible(Signal& signal, Section& section);
void read_fault_codes(const Rig& rig, const InputWiring& wiring, Section& section,
                      MeasuredChannel& channel);
void order_steps(Rig& rig);

void declare_outputs(Rig& rig, std::vector<Section>& outputs, Section& safety);
void declare_banks(Rig& rig, std::vector<Section>& banks);
void declare_loops(Rig& rig, std::vector<Section>& loops);
void read_loops(Rig& rig, std::vector<Section>& loops);
void read_outputs(Rig& rig, std::vector<Section>& outputs);

void read_steadiness(Rig& rig, Section& file);
void read_reach(Rig& rig, Section& file);
void read_order(Rig& rig, Section& file);
void read_balances(Rig& rig, Section& file);
void read_safety(Rig& rig, Section& safety, Section& file);

}  // namespace dewline::loader
