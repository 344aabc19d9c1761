#include "daq/sensor/thermocouple.hpp"

#include <algorithm>
#include <cmath>

#include "daq/sensor/its90.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {
namespace {

/// Type B gives the same voltage at two temperatures below this one, in °C.
constexpr double type_b_single_valued = 42.2;

/// Printed tables round to 1 µV, which can put their last entry just past the function's end.
constexpr double table_rounding = 0.5e-6;

Interval single_valued_range(ThermocoupleType type) {
    const std::span<const Its90Piece> pieces = its90_pieces(type);
    const double low =
        type == ThermocoupleType::B ? type_b_single_valued : pieces.front().celsius.low;
    return {ice_point + low, ice_point + pieces.back().celsius.high};
}

}  // namespace

Thermocouple::Thermocouple(ThermocoupleType type) : type_(type), range_(single_valued_range(type)) {
    for (std::size_t i = 0; i < knot_emfs_.size(); ++i) knot_emfs_[i] = emf(knot(i));
}

double Thermocouple::knot(std::size_t index) const {
    return std::lerp(range_.low, range_.high,
                     static_cast<double>(index) / static_cast<double>(knot_emfs_.size() - 1));
}

double Thermocouple::emf(double temperature) const {
    constexpr double round_off = 1e-9;
    const double t = temperature - ice_point;
    for (const Its90Piece& piece : its90_pieces(type_)) {
        if (!(t >= piece.celsius.low - round_off && t <= piece.celsius.high + round_off)) continue;
        double millivolts = polynomial(piece.coefficients, t);
        if (type_ == ThermocoupleType::K && piece.celsius.low == 0) {
            millivolts += 0.1185976 * std::exp(-0.1183432e-3 * (t - 126.9686) * (t - 126.9686));
        }
        return 1e-3 * millivolts;
    }
    return unknown;
}

Reading Thermocouple::convert(double signal, double reference) const {
    const double total = signal + emf(reference);
    const double inside = std::clamp(total, knot_emfs_.front(), knot_emfs_.back());
    const bool ambiguous = type_ == ThermocoupleType::B && total <= 0;
    if (ambiguous || !(std::abs(total - inside) <= table_rounding)) return in_range(unknown);
    const auto function = [this](double temperature) { return emf(temperature); };
    const auto above = static_cast<std::size_t>(
        std::lower_bound(knot_emfs_.begin() + 1, knot_emfs_.end(), inside) - knot_emfs_.begin());
    return in_range(
        solve(std::cref(function), inside, {knot(above - 1), knot(above)}).value_or(unknown));
}

double Thermocouple::signal_for(double value, double reference) const {
    return emf(value) - emf(reference);
}

double Thermocouple::seebeck(double temperature) const {
    const double step = temperature + 0.01 < range_.high ? 0.01 : -0.01;
    return (emf(temperature + step) - emf(temperature)) / step;
}

double Thermocouple::reference_gain(double value, double reference) const {
    return seebeck(reference) / seebeck(value);
}

}  // namespace dewline
