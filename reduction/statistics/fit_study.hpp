#pragma once

#include "reduction/correlation/figures.hpp"
#include "reduction/statistics/contrast.hpp"

namespace dewline {

/// Points to be fitted, in SI.
struct Scatter {
    /// Where they come from.
    std::string label;
    Figure::Axis x_axis;
    Figure::Axis y_axis;
    /// Its `U_x` and `U_y` are only drawn: every point has the same weight.
    Figure::Series points;
};

/// A regression, and perhaps a second that it is held against.
struct FitStudy {
    struct Fitted {
        Scatter data;
        PolynomialFit curve;
    };

    Fitted own;
    std::optional<Fitted> other;
    /// Empty unless there is another.
    Contrast contrast;

    /// "fit", and against another also "ratio" and "difference".
    [[nodiscard]] std::vector<Figure> figures() const;
    /// What was found, a sentence to a line.
    [[nodiscard]] std::vector<std::string> findings(UnitSystem units) const;
};

/// Throws InputError.
FitStudy study_fit(const Scatter& data, std::size_t degree, const std::optional<Scatter>& against,
                   std::optional<Interval> range);

}  // namespace dewline
