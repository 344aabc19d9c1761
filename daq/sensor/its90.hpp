#pragma once

#include <span>

#include "daq/sensor/thermocouple.hpp"

namespace dewline {

/// Part of a reference function: millivolts as a polynomial in °C.
struct Its90Piece {
    Interval celsius;
    std::span<const double> coefficients;
};

/// In order of temperature. Type K has one more term, which is not a polynomial.
std::span<const Its90Piece> its90_pieces(ThermocoupleType type);

}  // namespace dewline
