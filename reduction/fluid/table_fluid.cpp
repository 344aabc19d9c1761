#include "reduction/fluid/table_fluid.hpp"

#include <algorithm>
#include <utility>

namespace dewline {
namespace {

using Terms = std::array<double, FluidTable::terms>;

double bubble_point(const FluidTable::Piece& piece, double u) {
    const Terms T = chebyshev_terms<FluidTable::terms>(u);
    double sum = 0;
    for (std::size_t n = 0; n < T.size(); ++n) sum += T[n] * piece.lines[n][0];
    return sum;
}

/// The piece that holds `value`, among those whose ends are listed.
std::size_t piece_of(const std::vector<double>& ends, double value) {
    return static_cast<std::size_t>(std::upper_bound(ends.begin() + 1, ends.end() - 1, value) -
                                    ends.begin()) -
           1;
}

}  // namespace

TableFluid::TableFluid(FluidTable table, Glide glide) : table_(std::move(table)), glide_(glide) {
    log_pressures_.push_back(std::log(table_.pieces.front().pressure.low));
    bubble_points_.push_back(bubble_point(table_.pieces.front(), -1));
    for (const FluidTable::Piece& piece : table_.pieces) {
        log_pressures_.push_back(std::log(piece.pressure.high));
        bubble_points_.push_back(bubble_point(piece, 1));
    }
}

Interval TableFluid::pressure_range() const {
    return {table_.pieces.front().pressure.low, table_.pieces.back().pressure.high};
}

TableFluid::Place TableFluid::locate(double pressure) const {
    if (!pressure_range().contains(pressure)) return {};
    const double log_P = std::log(pressure);
    const std::size_t i = piece_of(log_pressures_, log_P);
    return {&table_.pieces[i],
            2 * (log_P - log_pressures_[i]) / (log_pressures_[i + 1] - log_pressures_[i]) - 1};
}

Saturation TableFluid::saturation(double pressure) const {
    const Place place = locate(pressure);
    if (place.piece == nullptr) return {};
    const Terms T = chebyshev_terms<FluidTable::terms>(place.u);
    std::array<double, FluidTable::line_names.size()> y{};
    for (std::size_t n = 0; n < T.size(); ++n) {
        for (std::size_t line = 0; line < y.size(); ++line)
            y[line] += T[n] * place.piece->lines[n][line];
    }
    return {pressure, {y[0], y[1], y[2], y[3], y[4], y[5]}, {y[6], y[7], y[8], y[9], y[10], y[11]},
            y[12],    pressure / table_.critical_pressure,  table_.molar_mass};
}

double TableFluid::bubble_pressure(double temperature) const {
    if (!Interval{bubble_points_.front(), bubble_points_.back()}.contains(temperature))
        return unknown;
    const std::size_t i = piece_of(bubble_points_, temperature);
    const auto curve = [&](double u) { return bubble_point(table_.pieces[i], u); };
    // Neighbouring pieces differ by their errors where they meet, hence the wider bracket.
    const double u = solve(std::cref(curve), temperature, {-1.02, 1.02}).value_or(unknown);
    const double pressure =
        std::exp(std::lerp(log_pressures_[i], log_pressures_[i + 1], (u + 1) / 2));
    return std::clamp(pressure, pressure_range().low, pressure_range().high);
}

double TableFluid::on(FluidTable::Surface FluidTable::Piece::* surface, double pressure,
                      double v) const {
    const Place place = locate(pressure);
    if (place.piece == nullptr || !Interval{0, 1}.contains(v)) return unknown;
    const Terms in_u = chebyshev_terms<FluidTable::terms>(place.u);
    const Terms in_v = chebyshev_terms<FluidTable::terms>(2 * v - 1);
    double sum = 0;
    for (std::size_t m = 0; m < in_v.size(); ++m) {
        for (std::size_t n = 0; n < in_u.size(); ++n)
            sum += in_v[m] * in_u[n] * (place.piece->*surface)[m][n];
    }
    return sum;
}

double TableFluid::temperature(const Saturation& state, double quality) const {
    if (glide_ == Glide::linear) return Fluid::temperature(state, quality);
    return state.liquid.temperature + on(&FluidTable::Piece::glide, state.pressure, quality);
}

double TableFluid::liquid_enthalpy(double pressure, double temperature) const {
    const double P_bubble = bubble_pressure(temperature);
    const double v =
        std::sqrt(std::max(pressure - P_bubble, 0.0) / (table_.critical_pressure - P_bubble));
    return saturation(P_bubble).liquid.enthalpy + on(&FluidTable::Piece::subcooled, P_bubble, v);
}

double TableFluid::vapor_enthalpy(double pressure, double temperature) const {
    const Phase dew = saturation(pressure).vapor;
    const double v = std::sqrt((temperature - dew.temperature) / table_.most_superheat);
    return dew.enthalpy + on(&FluidTable::Piece::superheated, pressure, v);
}

}  // namespace dewline
