#include "reduction/mixture/march.hpp"

#include <algorithm>
#include <numbers>

#include <fmt/core.h>

#include "reduction/correlation/heat_transfer.hpp"
#include "reduction/mixture/film_section.hpp"

namespace dewline {
namespace {

constexpr std::size_t most_sections = 200'000;

class March {
public:
    explicit March(const MarchSetup& setup)
        : setup_(&setup),
          isobar_(setup.charge ? Isobar(*setup.charge->table, setup.pressure)
                               : Isobar(*setup.pure, setup.pressure)),
          inlet_(setup.charge ? setup.charge->fractions : Fractions{1}),
          dew_(isobar_.dew(inlet_)) {}

    std::vector<TubeSection> run() {
        if (std::isnan(dew_.temperature())) {
            const Interval range =
                setup_->charge ? setup_->charge->table->pressure : setup_->pure->pressure_range();
            throw SolverError(fmt::format(
                "there is no dew point at {:g} kPa: the table runs from {:.0f} to {:.0f} kPa",
                setup_->pressure / 1e3, range.low / 1e3, range.high / 1e3));
        }
        if (setup_->superheat > 0) desuperheat();
        if (sections_.empty() || sections_.back().z < setup_->length) condense();
        return std::move(sections_);
    }

private:
    [[noreturn]] void fail(const std::string& cause) const {
        const TubeSection last = sections_.empty() ? TubeSection{} : sections_.back();
        throw SolverError(fmt::format("the march stops at z = {:.4g} m and x = {:.4g}: {}", last.z,
                                      last.x, cause));
    }

    /// Eq. 6, with the vapour's viscosity and conductivity as at its dew point.
    [[nodiscard]] TubeSection dry_section(double z, double superheat) const {
        TubeSection s{.z = z, .T_vapor = dew_.temperature() + superheat, .y_vapor = inlet_};
        s.h_vapor = isobar_.superheated_enthalpy(dew_, superheat);
        Phase V = isobar_.complete(dew_, dew_, setup_->mixing).vapor;
        const double cooler = std::max(superheat - 0.1, 0.0);
        V.specific_heat = (isobar_.superheated_enthalpy(dew_, std::max(superheat, 0.1)) -
                           isobar_.superheated_enthalpy(dew_, cooler)) /
                          0.1;
        // Dittus and Boelter's exponent for cooling.
        s.h = 0.023 * std::pow(reynolds({setup_->diameter, setup_->mass_flux}, V), 0.8) *
              std::pow(V.prandtl(), 0.3) * V.conductivity / setup_->diameter;
        const double given = setup_->profile(z);
        s.T_wall = setup_->wall == MarchSetup::Wall::heat_flux ? s.T_vapor - given / s.h : given;
        s.q_flux = s.h * (s.T_vapor - s.T_wall);
        return s;
    }

    /// The section after the last, at this superheat.
    [[nodiscard]] std::optional<TubeSection> dry_step(double superheat) const {
        const TubeSection& last = sections_.back();
        const double heat = setup_->mass_flux * setup_->diameter / 4 *
                            (last.h_vapor - isobar_.superheated_enthalpy(dew_, superheat));
        const auto given_up = [&](double z) {
            return (z - last.z) * (last.q_flux + dry_section(z, superheat).q_flux) / 2;
        };
        const std::optional<double> z =
            solve(given_up, heat, {last.z, last.z + 2 * heat / last.q_flux});
        return z ? std::optional(dry_section(*z, superheat)) : std::nullopt;
    }

    void desuperheat() {
        sections_.push_back(dry_section(0, setup_->superheat));
        if (std::isnan(sections_.back().h_vapor)) fail("the superheat is beyond the fluid's table");
        if (!(sections_.back().q_flux > 0)) fail("the wall is no colder than the vapour");
        advance(
            setup_->steps / 4 + 1,
            [&](double share) { return dry_step(setup_->superheat * (1 - share)); },
            "the vapour has cooled to the wall's temperature, and will not condense");
    }

    void condense() {
        const FilmSections film(*setup_, isobar_);
        const std::optional<TubeSection> first =
            film.first(sections_.empty() ? 0 : sections_.back().z);
        if (!first) {
            fail(setup_->wall == MarchSetup::Wall::heat_flux
                     ? "no wall temperature within 150 K of the dew point gives this heat flux"
                     : fmt::format("the wall is not below the dew point of {:.2f} K",
                                   dew_.temperature()));
        }
        const std::size_t start = sections_.size();
        sections_.push_back(*first);
        // The steps are short at both ends, where the film changes fastest.
        const auto step = [&](double share) {
            const double x =
                std::lerp(setup_->last_quality, 1.0, (1 + std::cos(std::numbers::pi * share)) / 2);
            const bool has_two = sections_.size() > start + 1;
            return film.next(has_two ? &sections_[sections_.size() - 2] : nullptr, sections_.back(),
                             x);
        };
        advance(setup_->steps, step,
                fmt::format("the interface has cooled to the wall's temperature, so no more "
                            "condenses (the bubble point is {:.2f} K): give a shorter length",
                            isobar_.bubble(inlet_).temperature()));
    }

    /// Takes `step` from 0 to 1, or to the tube's end. A step is halved while it fails, or while
    /// the heat flux changes much over it.
    void advance(std::size_t steps, const std::function<std::optional<TubeSection>(double)>& step,
                 const std::string& when_stalled) {
        const double longest = 1 / static_cast<double>(steps);
        const double most_change = 10 / static_cast<double>(setup_->steps);
        const double first_flux = sections_.back().q_flux;
        double stride = longest;
        for (double done = 0; done < 1;) {
            const double next = done + stride > 1 - 1e-3 * stride ? 1 : done + stride;
            std::optional<TubeSection> section = step(next);
            const double flux = sections_.back().q_flux;
            if (!section || !(std::abs(std::log(section->q_flux / flux)) < most_change)) {
                stride /= 2;
                if (stride > 1e-6 * longest && sections_.size() < most_sections) continue;
                fail(flux < 1e-2 * first_flux ? when_stalled
                                              : "the balances have no solution a step further on, "
                                                "as when the wall changes too suddenly");
            }
            if (section->z > setup_->length) {
                end_within(step, {done, next});
                return;
            }
            sections_.push_back(*section);
            done = next;
            stride = std::min(1.5 * stride, longest);
        }
    }

    void end_within(const std::function<std::optional<TubeSection>(double)>& step,
                    Interval shares) {
        const auto z = [&](double share) {
            if (share == shares.low) return sections_.back().z;
            return step(share).value_or(TubeSection{.z = sections_.back().z}).z;
        };
        const std::optional<double> share = solve(z, setup_->length, shares);
        const std::optional<TubeSection> end = share ? step(*share) : std::nullopt;
        if (!end) fail("no step from here ends at the given length");
        sections_.push_back(*end);
        sections_.back().z = setup_->length;
    }

    const MarchSetup* setup_;
    Isobar isobar_;
    Fractions inlet_;
    Coexistence dew_;
    std::vector<TubeSection> sections_;
};

}  // namespace

double Profile::operator()(double z) const {
    const auto after = std::ranges::upper_bound(points, z, {}, &std::pair<double, double>::first);
    if (after == points.begin() || after == points.end())
        return after == points.begin() ? after->second : points.back().second;
    const auto& [z_0, value] = *std::prev(after);
    return std::lerp(value, after->second, (z - z_0) / (after->first - z_0));
}

std::vector<TubeSection> march(const MarchSetup& setup) {
    return March(setup).run();
}

double koyama_nusselt(const TubeFlow& flow, const Saturation& fluid) {
    if (!flow.charge) return haraguchi_nusselt(flow, fluid);
    const bool by_flux = std::isnan(flow.delta_T);
    const double given = by_flux ? flow.heat_flux : flow.delta_T;
    if (!(given > 0) || std::isnan(fluid.pressure)) return unknown;
    const std::vector<TubeSection> sections =
        march({.charge = flow.charge,
               .diameter = flow.diameter,
               .mass_flux = flow.mass_flux,
               .pressure = fluid.pressure,
               .wall = by_flux ? MarchSetup::Wall::heat_flux : MarchSetup::Wall::below_equilibrium,
               .profile = {{{0, given}}},
               .last_quality = flow.quality,
               .steps = 16});
    return sections.back().h * flow.diameter / fluid.liquid.conductivity;
}

}  // namespace dewline
