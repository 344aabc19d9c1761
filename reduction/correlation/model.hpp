#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "reduction/correlation/tube_flow.hpp"
#include "reduction/reducer/reducer.hpp"

namespace dewline {

struct Model {
    enum class Kind : std::uint8_t { condensation, boiling, friction };

    std::string_view name;
    Kind kind = Kind::condensation;
    /// Gives Nu, or for friction the pressure gradient.
    double (*evaluate)(const TubeFlow&, const Saturation&) = nullptr;
    std::string_view source;
    std::string_view range;
    bool (*in_range)(const TubeFlow&, const Saturation&) = nullptr;
    /// It treats a blend by itself, from the flow's charge, and may throw SolverError.
    bool of_mixtures = false;
};

std::span<const Model> models();

/// The models of heat transfer that suit a test section. The first is the usual one.
std::vector<const Model*> models_for(HeatTransfer process);

/// Throws InputError.
const Model& find_model(std::string_view name);

enum class Blend : std::uint8_t { as_pure, corrected };

struct Prediction {
    /// h, or for friction the pressure gradient. It is `unknown` outside two-phase flow, and if the
    /// model needs ΔT or the heat flux and has neither.
    double value = unknown;
    bool in_range = false;
    /// As given, with ΔT and the heat flux each worked out from the other if it was missing.
    TubeFlow flow;
    /// Why there is no value, if a solver failed or a blend has no mixture table.
    std::string failure;
};

Prediction predict(const Model& model, TubeFlow flow, const Saturation& fluid,
                   Blend blend = Blend::as_pure);

}  // namespace dewline
