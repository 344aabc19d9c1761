#pragma once

#include <optional>

#include "daq/table/tdms_segments.hpp"

namespace dewline::tdms {

/// What turns a channel's stored numbers into its values.
struct Scale {
    /// Polynomials, in the order that they apply, each with its constant first.
    std::vector<std::vector<double>> steps;

    [[nodiscard]] double operator()(double stored) const;
};

/// An absent one has neither number nor text.
Property property(const Object& object, const std::string& name);

/// From the first of these objects that has one. It is nothing if a step is neither a straight
/// line nor a polynomial, or is not whole.
std::optional<Scale> scale_of(std::initializer_list<const Object*> owners);

}  // namespace dewline::tdms
