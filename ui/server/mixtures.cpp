#include "ui/server/mixtures.hpp"

#include <fmt/core.h>

#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/mixture_library.hpp"
#include "reduction/mixture/figures.hpp"

namespace dewline {
namespace {

double positive(const std::string& what, const std::string& text, const Unit& like) {
    const double value =
        with_origin({what}, in_quotes(text), [&] { return parse_quantity(text, like); });
    if (value <= 0) throw InputError(what + " must be more than zero");
    return value;
}

Profile parse_profile(const std::string& what, const std::string& text, const Unit& like) {
    if (text.find('=') == std::string::npos) return {{{0, positive(what, text, like)}}};
    Profile profile;
    for (const std::string& point : split(text, ',')) {
        const std::vector<std::string> halves = split(point, '=');
        if (halves.size() != 2) throw InputError(what + ": a profile is Z=VALUE,Z=VALUE,…");
        const double z = with_origin({what}, in_quotes(point),
                                     [&] { return parse_quantity(halves[0], parse_unit("m")); });
        if (!profile.points.empty() && z <= profile.points.back().first)
            throw InputError(what + ": the distances must rise");
        profile.points.emplace_back(z, positive(what, halves[1], like));
    }
    return profile;
}

Json film_json(const AnnularFilm& film, const TubeFlow& flow) {
    Json profile = Json::array();
    for (int step = 0; step <= 20; ++step) {
        const double share = std::pow(step / 20.0, 2);
        const double t_plus = film.t_plus(share * film.m_plus);
        profile.push_back(
            {{"y", share * film.thickness},
             {"y_plus", share * film.m_plus},
             {"t_plus", t_plus},
             {"below_wall", flow.heat_flux / film.h * t_plus / film.t_plus(film.m_plus)}});
    }
    return {{"tau_w", film.wall_shear},
            {"film_thickness", film.thickness},
            {"m_plus", film.m_plus},
            {"h_film", film.h},
            {"profile", profile}};
}

}  // namespace

MarchSetup parse_march(const MarchText& text) {
    if (text.wall_temperature.empty() == text.heat_flux.empty())
        throw InputError("give either the wall's temperature or the heat flux");
    const bool by_flux = !text.heat_flux.empty();
    MarchSetup setup{
        .pure = find_fluid(text.fluid),
        .diameter = positive("diameter", text.diameter, parse_unit("mm")),
        .mass_flux = positive("mass flux", text.mass_flux, parse_unit("kg/m2s")),
        .pressure = positive("pressure", text.pressure, parse_unit("kPa")),
        .wall = by_flux ? MarchSetup::Wall::heat_flux : MarchSetup::Wall::temperature,
        .profile = by_flux
                       ? parse_profile("heat flux", text.heat_flux, parse_unit("kW/m2"))
                       : parse_profile("wall temperature", text.wall_temperature, parse_unit("C")),
        .steps = text.steps};
    if (const Composition blend = setup.pure->mass_fractions(); blend.size() > 1)
        setup.charge = require_charge(blend);
    const Interval range =
        setup.charge ? setup.charge->table->pressure : setup.pure->pressure_range();
    if (!range.contains(setup.pressure)) {
        throw InputError(
            fmt::format("pressure: {:g} kPa is outside the table, from {:.0f} to {:.0f} kPa",
                        setup.pressure / 1e3, range.low / 1e3, range.high / 1e3));
    }
    if (!by_flux &&
        std::ranges::any_of(setup.profile.points, [](auto at) { return at.second < 150; }))
        throw InputError("wall temperature: it is under 150 K (a bare number is in kelvins)");

    if (!text.superheat.empty()) {
        setup.superheat = with_origin({"superheat"}, in_quotes(text.superheat), [&] {
            return parse_quantity(text.superheat, parse_unit("K").as_difference());
        });
        if (!Interval{0, 80}.contains(setup.superheat))
            throw InputError("superheat is from 0 to 80 K");
    }
    if (!text.length.empty()) setup.length = positive("length", text.length, parse_unit("m"));
    if (!text.enhancement.empty()) setup.enhancement = positive("C_ig", text.enhancement, {});
    static constexpr Names<Mixing, 2> rules{{"linear", "nonlinear"}};
    if (!text.mixing.empty()) setup.mixing = rules.parse(text.mixing, "mixing rule");
    return setup;
}

Json fractions_json(const Charge& charge, const Triple& values) {
    Json json = Json::object();
    for (const std::size_t k : charge.present()) json[charge.table->components[k].name] = values[k];
    return json;
}

Json march_json(const MarchSetup& setup, const std::vector<TubeSection>& sections) {
    const auto named = [&](const Triple& values) {
        return setup.charge ? fractions_json(*setup.charge, values)
                            : Json{{setup.pure->name(), values[0]}};
    };
    Json list = Json::array();
    for (const TubeSection& s : sections) {
        list.push_back({{"z", s.z},
                        {"x", s.x},
                        {"T_vapor", s.T_vapor},
                        {"T_interface", s.T_interface},
                        {"T_liquid", s.T_liquid},
                        {"T_wall", s.T_wall},
                        {"T_equilibrium", s.T_equilibrium},
                        {"q_flux", s.q_flux},
                        {"h", s.h},
                        {"h_film", s.h_film},
                        {"enthalpy", s.enthalpy()},
                        {"y_vapor", named(s.y_vapor)},
                        {"y_interface", named(s.y_interface)},
                        {"y_liquid", named(s.y_liquid)},
                        {"condensation_flux", named(s.condensation_flux)}});
    }
    return list;
}

Json hong_json(const TubeFlow& flow, const Saturation& state) {
    if (!flow.charge) return film_json(annular_film(flow, state), flow);
    const Charge& charge = *flow.charge;
    const MixtureBoiling found = boil_mixture(flow, charge, state.pressure);
    Json json = film_json(found.cases.back(), flow);
    json.update(
        {{"h_case_I", found.cases[0].h},
         {"h_case_II", found.cases[1].h},
         {"h_case_III", found.cases[2].h},
         {"h_case_IV", found.cases[3].h},
         {"h_linear", found.h_linear},
         {"degradation", 1 - found.h / found.h_linear},
         {"film_degradation", 1 - found.cases.back().h / found.h_linear},
         {"mole_fractions", fractions_json(charge, charge.table->to_moles(charge.fractions))},
         {"y_liquid", fractions_json(charge, found.equilibrium.in_liquid)},
         {"y_vapor", fractions_json(charge, found.equilibrium.in_vapor)},
         {"y_interface", fractions_json(charge, found.at_interface)},
         {"y_evaporating", fractions_json(charge, found.evaporating)},
         {"evaporation_flux", found.mass_flux}});
    return json;
}

Json answer_mixture(std::map<std::string, std::string> query) {
    if (query["fluid"].ends_with(".json")) throw InputError("name a fluid, and not a file");
    const MarchSetup setup =
        parse_march({query["fluid"], query["diameter"], query["mass_flux"], query["pressure"],
                     query["wall_temperature"], query["heat_flux"], query["superheat"],
                     query["length"], query["enhancement"], query["mixing"]});
    const double quality =
        positive("quality", query["quality"].empty() ? "0.7" : query["quality"], {});
    if (quality >= 1) throw InputError("quality must be under 1, or 100 %");

    std::vector<Figure> figures;
    std::vector<std::string> remarks;
    std::vector<std::string> failures;
    // A solver that fails costs only its own figures.
    try {
        const std::vector<TubeSection> sections = march(setup);
        figures = march_figures(setup, sections);
        remarks.push_back(fmt::format("The quality is {:.3g} after {:.3g} m.", sections.back().x,
                                      sections.back().z));
    } catch (const SolverError& error) {
        failures.emplace_back(error.what());
    }
    if (setup.charge) {
        figures.push_back(phase_diagram(*setup.charge, setup.pressure));
        remarks.push_back("Equilibria: " + setup.charge->table->source +
                          ". Transport properties are estimated by mixing rules.");
        TubeFlow flow{setup.diameter, setup.mass_flux, quality};
        if (setup.wall == MarchSetup::Wall::heat_flux) flow.heat_flux = setup.profile(0);
        try {
            figures.push_back(boiling_figure(flow, *setup.charge, setup.pressure));
        } catch (const SolverError& error) {
            failures.emplace_back(error.what());
        }
    }
    return {{"figures", figures_json(figures)}, {"remarks", remarks}, {"failures", failures}};
}

}  // namespace dewline
