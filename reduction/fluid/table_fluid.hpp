#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "reduction/fluid/fluid.hpp"

namespace dewline {

/// Chebyshev series in ln P, piece by piece. docs/fluids.md gives the file's format.
struct FluidTable {
    static constexpr int format = 1;
    static constexpr std::size_t terms = 10;
    /// The liquid's six in the order of Phase, the vapour's likewise, and the surface tension.
    static constexpr std::array<const char*, 13> line_names{
        "T_bubble", "h_l",   "rho_l", "cp_l", "k_l",  "mu_l", "T_dew",
        "h_v",      "rho_v", "cp_v",  "k_v",  "mu_v", "sigma"};

    /// For each term of a series in a second variable, a series in ln P.
    using Surface = std::array<std::array<double, terms>, terms>;

    struct Piece {
        Interval pressure;
        /// Term by term, so that all the lines are summed together.
        std::array<std::array<double, line_names.size()>, terms> lines{};
        Surface glide{};
        Surface subcooled{};
        Surface superheated{};
    };

    std::string name;
    std::string source;
    double molar_mass = 0;
    double critical_pressure = 0;
    double most_superheat = 0;
    bool hydrocarbon = false;
    std::map<std::string, double> largest_error;
    /// In order of pressure, with no gaps.
    std::vector<Piece> pieces;
    std::map<std::string, double> mass_fractions;
};

/// How a blend's temperature goes with its quality.
enum class Glide : std::uint8_t { linear, equilibrium };

class TableFluid final : public Fluid {
public:
    TableFluid(FluidTable table, Glide glide);

    [[nodiscard]] const FluidTable& table() const { return table_; }

    [[nodiscard]] std::string name() const override { return table_.name; }
    [[nodiscard]] std::string source() const override { return table_.source; }
    [[nodiscard]] std::map<std::string, double> mass_fractions() const override {
        return table_.mass_fractions;
    }
    [[nodiscard]] Interval pressure_range() const override;
    [[nodiscard]] Saturation saturation(double pressure) const override;
    [[nodiscard]] double bubble_pressure(double temperature) const override;
    [[nodiscard]] double temperature(const Saturation& state, double quality) const override;
    /// Below the bubble pressure there is no liquid, and it gives the saturated liquid's.
    [[nodiscard]] double liquid_enthalpy(double pressure, double temperature) const override;
    [[nodiscard]] double vapor_enthalpy(double pressure, double temperature) const override;

private:
    struct Place {
        const FluidTable::Piece* piece = nullptr;
        /// From −1 to 1 across the piece.
        double u = 0;
    };

    /// The piece is null outside the table.
    [[nodiscard]] Place locate(double pressure) const;
    [[nodiscard]] double on(FluidTable::Surface FluidTable::Piece::* surface, double pressure,
                            double v) const;

    FluidTable table_;
    Glide glide_;
    /// The pressures' logarithms and the bubble temperatures at the pieces' ends.
    std::vector<double> log_pressures_;
    std::vector<double> bubble_points_;
};

}  // namespace dewline
