#include "control/rig_file/calibration.hpp"

#include <fmt/format.h>

#include "daq/settings/setting.hpp"
#include "reduction/statistics/polynomial_fit.hpp"
#include "reduction/statistics/sample.hpp"

namespace dewline {

std::filesystem::path calibrations_path(const std::filesystem::path& rig_file) {
    return std::filesystem::path(rig_file).replace_extension(".calibrations.toml");
}

ChannelFit fit_channel(const Rig& rig, SignalId signal, const std::vector<Plateau>& plateaus,
                       const CalibrationTerms& terms) {
    const std::string& name = rig.signals[signal].name;
    const std::size_t degree = terms.zero ? 0 : terms.degree;
    if (degree > 3) throw InputError("a calibration's degree is 0 to 3");
    if (terms.zero && plateaus.size() != 1) throw InputError("a zero takes one plateau");
    if (!terms.zero && plateaus.size() < degree + 2) {
        throw InputError(
            fmt::format("a fit of degree {} needs {} plateaus to show its scatter, and {} has {}",
                        degree, degree + 2, name, plateaus.size()));
    }
    ChannelFit fit{signal, plateaus};
    for (const Plateau& plateau : plateaus)
        fit.correction.origin += plateau.reading / static_cast<double>(plateaus.size());

    // The error is what is fitted, so that a degree of 0 keeps the slope at 1.
    std::vector<double> x;
    std::vector<double> errors;
    for (const Plateau& plateau : plateaus) {
        x.push_back(plateau.reading - fit.correction.origin);
        errors.push_back(plateau.reference - plateau.reading);
    }
    const PolynomialFit curve =
        with_origin({name}, "fit", [&] { return PolynomialFit(x, errors, degree); });
    fit.correction.coefficients = {fit.correction.origin, 1, 0, 0};
    for (std::size_t i = 0; i <= degree; ++i)
        fit.correction.coefficients.at(i) += curve.coefficients()[i];
    if (!Interval{0.5, 2}.contains(fit.correction.coefficients[1])) {
        throw InputError(
            fmt::format("{} would need a slope of {:.3g}: is it on this reference, and are the "
                        "plateaus far enough apart?",
                        name, fit.correction.coefficients[1]));
    }

    fit.uncertainty =
        terms.zero ? std::hypot(plateaus.front().random, terms.reference_uncertainty) : 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
        fit.residuals.push_back(errors[i] - curve(x[i]));
        if (terms.zero) continue;
        fit.uncertainty =
            std::max(fit.uncertainty, student_t95(static_cast<double>(x.size() - degree - 1)) *
                                          std::hypot(curve.residual_sd(), curve.deviation(x[i])));
    }
    return fit;
}

std::string calibration_entry(const Rig& rig, const ChannelFit& fit,
                              const CalibrationTerms& terms) {
    std::string entry = fmt::format(
        "\n[[calibration]]\nchannel = {}\nby = {}\ndate = {}\nagainst = {}\nvalid_until = {}\n",
        toml_string(rig.signals[fit.signal].name), toml_string(terms.by), toml_string(terms.date),
        toml_string(terms.against), toml_string(terms.valid_until));
    std::vector<double> readings;
    std::vector<double> references;
    for (const Plateau& plateau : fit.plateaus) {
        readings.push_back(plateau.reading);
        references.push_back(plateau.reference);
    }
    if (terms.zero) {
        entry += fmt::format("zero = {:.9e}\n", readings.front() - references.front());
    } else {
        entry += fmt::format(
            "centre = {:.12e}\ncoefficients = [{:.12e}]\nreference_uncertainty = {:.3e}\n",
            fit.correction.origin,
            fmt::join(std::span(fit.correction.coefficients)
                          .first(std::max<std::size_t>(terms.degree, 1) + 1),
                      ", "),
            terms.reference_uncertainty);
    }
    return entry + fmt::format("uncertainty = {:.3e}\nreadings = [{:.9e}]\nreferences = [{:.9e}]\n",
                               fit.uncertainty, fmt::join(readings, ", "),
                               fmt::join(references, ", "));
}

}  // namespace dewline
