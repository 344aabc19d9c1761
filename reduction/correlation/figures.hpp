#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "reduction/correlation/comparison.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

/// A plot as data, in SI, for the console and the report to draw.
struct Figure {
    struct Axis {
        std::string label;
        /// The symbol of the unit that a lab would show.
        std::string unit;
        bool logarithmic = false;
        bool difference = false;
        bool from_zero = true;

        [[nodiscard]] Unit measure() const {
            return difference ? parse_unit(unit).as_difference() : parse_unit(unit);
        }
    };

    struct Series {
        enum class Style : std::uint8_t { points, curve, guide, band };

        /// For a series of one mass flux. Points and their curve share a `level`.
        double mass_flux = unknown;
        std::size_t level = 0;
        Style style = Style::points;
        std::string label;
        std::vector<double> x;
        std::vector<double> y;
        /// Empty where there are no error bars.
        std::vector<double> U_x;
        std::vector<double> U_y;
    };

    std::string name;
    std::string caption;
    Axis x;
    Axis y;
    std::vector<Series> series;
};

/// The positions of `values`, in groups that are within 3.5 % of each other, from the least up.
std::vector<std::vector<std::size_t>> group_levels(const std::vector<double>& values);

/// The figures of Kenney et al. (1994), chapter 4, for any points and any heat-transfer model:
/// "coefficient", "parity", "corrected", "froude" and "friction". One that has no data is left out,
/// and so for boiling are "corrected" and "froude".
std::vector<Figure> make_figures(std::span<const Measurement> points, const Model& model,
                                 Blend blend);

}  // namespace dewline
