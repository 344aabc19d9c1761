#include "daq/log/missing_codes.hpp"

#include <algorithm>
#include <cmath>

#include "daq/log/log_heading.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

MissingCodes::MissingCodes(const std::string& unit, const TableOptions& options)
    : named_(options.missing),
      temperature_(is_unit_symbol(unit) &&
                   parse_unit(unit).dimension == parse_unit("K").dimension) {
    if (!options.usual_codes) return;
    usual_ = {-999,    -999.9,   -999.99, -6999,     -7999,   -9999,
              -9999.9, -9999.99, -99'999, -99'999.9, -999'999};
    // A DS18B20 that does not answer, absolute zero, and the ends of a display or of 16 bits.
    if (temperature_ || unit.empty())
        usual_.insert(usual_.end(),
                      {-127, -196.6, -273, -273.1, -273.15, -273.2, -459.67, -459.7, -888.88});
    if (temperature_)
        usual_.insert(usual_.end(), {9999, 9999.9, 99'999, 3276.7, -3276.8, 32'767, -32'768});
}

bool MissingCodes::is_code(double value) const {
    // What scanners and recorders write for an overload.
    if (std::abs(value) > 9e37 || std::abs(value) == 999'999'999) return true;
    // A code may have been kept in single precision.
    const auto is = [&](double code) { return std::abs(value - code) <= 1e-7 * std::abs(code); };
    if (std::ranges::any_of(named_, is)) return true;
    if (std::abs(value) < 100 || std::ranges::none_of(usual_, is)) return false;
    const double margin = temperature_ ? 20 : std::fmax((readings_.high - readings_.low) / 2, 20);
    return !Interval{readings_.low - margin, readings_.high + margin}.contains(value);
}

double MissingCodes::sift(double value, std::size_t line) {
    if (!is_code(value)) {
        readings_ = {std::fmin(readings_.low, value), std::fmax(readings_.high, value)};
        return value;
    }
    if (count_++ == 0) first_line_ = line;
    if (seen_.size() < 4) seen_.insert(value);
    return unknown;
}

}  // namespace dewline
