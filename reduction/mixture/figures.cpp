#include "reduction/mixture/figures.hpp"

#include <fmt/core.h>

#include "reduction/mixture/hong.hpp"

namespace dewline {
namespace {

using Style = Figure::Series::Style;

Figure::Axis temperature_axis() {
    return {.label = "Temperature", .unit = "C", .from_zero = false};
}

Figure::Axis fraction_axis(const Charge& charge) {
    return {charge.table->components[charge.present().front()].name + " by mass", "%"};
}

/// Adds a point to each of a figure's first series.
void extend(Figure& figure, double x, std::initializer_list<double> values) {
    auto series = figure.series.begin();
    for (const double y : values) {
        series->x.push_back(x);
        (series++)->y.push_back(y);
    }
}

Figure with_curves(Figure figure, std::initializer_list<const char*> labels) {
    for (const char* label : labels)
        figure.series.push_back(
            {.level = figure.series.size(), .style = Style::curve, .label = label});
    return figure;
}

}  // namespace

std::vector<Figure> march_figures(const MarchSetup& setup,
                                  const std::vector<TubeSection>& sections) {
    const Figure::Axis along{"Distance", "m"};
    Figure temperatures =
        with_curves({"temperatures", "Temperatures along the tube.", along, temperature_axis()},
                    {"Vapour", "Interface", "Liquid", "Wall"});
    for (const TubeSection& s : sections)
        extend(temperatures, s.z, {s.T_vapor, s.T_interface, s.T_liquid, s.T_wall});

    Figure compositions{"compositions",
                        "Mass fractions in the vapour's bulk, and dashed in the liquid.",
                        along,
                        {"Vapour, and liquid (dashed)", "%"}};
    Figure fluxes{"condensation",
                  "Each component's flux into the film.",
                  along,
                  {"Condensation flux", "g/m2s"}};
    for (const std::size_t k :
         setup.charge ? setup.charge->present() : std::vector<std::size_t>{0}) {
        Figure::Series vapor{
            .level = k,
            .style = Style::curve,
            .label = setup.charge ? setup.charge->table->components[k].name : setup.pure->name()};
        for (const TubeSection& s : sections) vapor.x.push_back(s.z);
        Figure::Series flux = vapor;
        Figure::Series liquid{.level = k, .style = Style::band, .x = vapor.x};
        for (const TubeSection& s : sections) {
            vapor.y.push_back(s.y_vapor[k]);
            liquid.y.push_back(s.y_liquid[k]);
            flux.y.push_back(s.condensation_flux[k]);
        }
        compositions.series.insert(compositions.series.end(), {vapor, liquid});
        fluxes.series.push_back(flux);
    }
    Figure quality =
        with_curves({"quality", "Quality along the tube.", along, {"Quality", "%"}}, {""});
    for (const TubeSection& s : sections) extend(quality, s.z, {s.x});
    return {temperatures, compositions, fluxes, quality};
}

Figure phase_diagram(const Charge& charge, double pressure) {
    Figure figure = with_curves({"phases", "The bubble and dew lines, and the blend's glide.",
                                 fraction_axis(charge), temperature_axis()},
                                {"Dew", "Bubble"});
    const Isobar isobar(*charge.table, pressure);
    for (int percent = 0; percent <= 100; ++percent) {
        const Fractions at = charge.with_first(percent / 100.0).fractions;
        extend(figure, percent / 100.0,
               {isobar.dew(at).temperature(), isobar.bubble(at).temperature()});
    }
    const double own = charge.fractions[charge.present().front()];
    const double bubble = isobar.bubble(charge.fractions).temperature();
    const double dew = isobar.dew(charge.fractions).temperature();
    figure.series.push_back({.level = 2,
                             .style = Style::curve,
                             .label = fmt::format("Glide {:.2f} K", dew - bubble),
                             .x = {own, own},
                             .y = {bubble, dew}});
    return figure;
}

Figure boiling_figure(const TubeFlow& flow, const Charge& charge, double pressure) {
    Figure figure = with_curves({"boiling",
                                 "Annular flow boiling by Hong et al. (2003).",
                                 fraction_axis(charge),
                                 {.label = "Boiling h", .unit = "W/m2K", .from_zero = false}},
                                {"Linear by mole", "Film alone", "Mass transfer"});
    for (int percent = 0; percent <= 100; percent += 2) {
        const MixtureBoiling at = boil_mixture(flow, charge.with_first(percent / 100.0), pressure);
        extend(figure, percent / 100.0, {at.h_linear, at.cases.back().h, at.h});
    }
    return figure;
}

}  // namespace dewline
