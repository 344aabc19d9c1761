#include "reduction/reducer/plate.hpp"

#include <utility>

#include <fmt/core.h>

#include "reduction/reducer/fields.hpp"
#include "reduction/reducer/laplace.hpp"

namespace dewline {
namespace {

struct Inputs {
    double T_vapor;
    std::array<double, Wells::count> T_plate;
    double P_vapor;
};
struct Parameters {
    double L_y, k;
    Wells wells;
    std::array<double, 3> efficiency;
    double scatter_limit, gas_limit;
};
struct Arguments {
    Inputs in;
    Parameters p;
};
struct Results {
    double q_flux, T_wall, delta_T, h, efficiency, terms, fit_sd;
};

ReducerLayout make_layout() {
    const Unit celsius = parse_unit("C");
    const Unit kelvins = parse_unit("K").as_difference();
    const Unit mm = parse_unit("mm");
    ReducerLayout layout{
        .inputs = {{"T_vapor", "Vapour", celsius}},
        .parameters = {{"plate_length", "Length of the surface", mm},
                       {"k_plate", "Plate conductivity", parse_unit("W/mK")}},
        .results = {{"q_flux", "Heat flux", parse_unit("kW/m2")},
                    {"T_wall", "Wall temperature", celsius},
                    {"delta_T", "ΔT", kelvins},
                    {"h", "h", parse_unit("W/m2K")},
                    {"efficiency", "Surface efficiency", parse_unit("%")},
                    {"terms", "Terms kept", {}},
                    {"fit_sd", "Scatter about the fit", kelvins}},
        .flags = {{"delta_T_within_uncertainty", "ΔT is no larger than its uncertainty"},
                  {"not_condensing", "No heat flows from the vapour to the plate"},
                  {"poor_fit", "The plate's temperatures scatter widely about the fit"},
                  {"non_condensable_gas", "The pressure is too high for the vapour's temperature"},
                  {"not_saturated", "The vapour is too warm for its pressure"}}};
    for (std::size_t well = 1; well <= Wells::count; ++well)
        layout.inputs.push_back(
            {fmt::format("T_plate_{}", well), fmt::format("Well {}", well), celsius});
    layout.inputs.push_back(
        {.name = "P_vapor", .label = "Pressure", .unit = parse_unit("kPa"), .only_checks = true});

    std::vector<Variable>& parameters = layout.parameters;
    for (std::size_t i = 1; i <= Wells{}.x.size(); ++i)
        parameters.push_back({fmt::format("well_x_{}", i), fmt::format("Depth of well {}", i), mm});
    for (std::size_t i = 1; i <= Wells{}.y.size(); ++i) {
        parameters.push_back(
            {fmt::format("well_y_{}", i), fmt::format("Place of set {}", i), mm, {}, Sign::any});
    }
    parameters.insert(
        parameters.end(),
        {{"efficiency_0", "Surface efficiency at no flux", {}, 1.0},
         {"efficiency_1", "Its term in the flux", parse_unit("m2/W"), 0.0, Sign::any},
         {"efficiency_2", "Its term in the flux squared", parse_unit("m4/W2"), 0.0, Sign::any},
         {"scatter_limit", "Allowed scatter about the fit", kelvins, 0.05},
         {"saturation_limit", "Allowed departure from saturation", kelvins, 0.17}});
    return layout;
}

class Plate final : public Reducer {
public:
    explicit Plate(std::shared_ptr<const Fluid> fluid) : fluid_(std::move(fluid)) {}

    [[nodiscard]] const ReducerLayout& layout() const override { return layout_; }

    [[nodiscard]] std::string objection(std::span<const double> parameters) const override {
        const auto p = to_fields<Parameters>(parameters);
        if (std::ranges::any_of(p.wells.y, [&](double y) { return std::abs(y) > p.L_y / 2; }))
            return R"(a well lies beyond "plate_length": y is measured from the middle)";
        return std::isnan(fit_laplace(p.wells, {}, all_laplace_terms).residual_sd)
                   ? "wells in these places cannot tell the nine terms apart"
                   : "";
    }

    void reduce(std::span<const double> arguments, std::span<double> results) const override {
        const auto a = to_fields<Arguments>(arguments);
        from_fields(at_surface(a, fit_laplace_stepwise(a.p.wells, a.in.T_plate)), results);
    }

    void vary(std::span<const double> arguments, std::span<double> results) const override {
        const auto a = to_fields<Arguments>(arguments);
        const auto before = to_fields<Results>(results);
        if (std::isnan(before.terms)) return;
        LaplaceTerms terms = 1;
        for (auto digits = std::lround(before.terms); digits > 0; digits /= 10)
            terms.set(static_cast<std::size_t>(digits % 10));
        Results r = at_surface(a, fit_laplace(a.p.wells, a.in.T_plate, terms));
        r.fit_sd = before.fit_sd;  // It describes the readings, and measures nothing.
        from_fields(r, results);
    }

    [[nodiscard]] Flags flags(std::span<const double> arguments, std::span<const double> results,
                              std::span<const double> uncertainties) const override {
        const auto a = to_fields<Arguments>(arguments);
        const auto r = to_fields<Results>(results);
        const double excess = fluid_->saturation(a.in.P_vapor).vapor.temperature - a.in.T_vapor;
        return to_flags({std::abs(r.delta_T) <= to_fields<Results>(uncertainties).delta_T,
                         r.q_flux <= 0 || r.delta_T<0, r.fit_sd> a.p.scatter_limit,
                         excess > a.p.gas_limit, excess < -a.p.gas_limit});
    }

private:
    static Results at_surface(const Arguments& a, const LaplaceFit& fit) {
        Results r{.q_flux = -a.p.k * fit.mean_gradient(a.p.L_y),
                  .T_wall = fit.mean_temperature(a.p.L_y),
                  .fit_sd = fit.residual_sd};
        r.delta_T = a.in.T_vapor - r.T_wall;
        r.efficiency = polynomial(a.p.efficiency, r.q_flux);
        r.h = r.q_flux / (r.efficiency * r.delta_T);
        // The terms' numbers as digits: 135 is C_1, C_3 and C_5, beside the constant.
        for (std::size_t term = 1; term < fit.terms.size(); ++term) {
            if (fit.terms[term]) r.terms = 10 * r.terms + static_cast<double>(term);
        }
        if (std::isnan(r.fit_sd)) r.terms = unknown;
        return r;
    }

    std::shared_ptr<const Fluid> fluid_;
    ReducerLayout layout_ = make_layout();
};

}  // namespace

std::shared_ptr<const Reducer> make_plate(std::shared_ptr<const Fluid> fluid) {
    return std::make_shared<const Plate>(std::move(fluid));
}

}  // namespace dewline
