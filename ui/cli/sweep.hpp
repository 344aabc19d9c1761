#pragma once

#include <map>
#include <vector>

#include "reduction/numeric.hpp"
#include "reduction/units/unit.hpp"

namespace dewline::cli {

/// An option that may be one quantity, a list "a,b" of them, or a range "from:to:step".
struct Sweep {
    std::string option;
    std::string key;
    Unit unit;
    std::vector<double> values{unknown};

    /// Throws InputError.
    Sweep(std::string option_name, std::string json_key, const std::string& text, Unit like);

private:
    void add(const std::vector<std::string>& parts, const std::string& last_item);
};

/// One value of each sweep, by its key.
using Case = std::map<std::string, double>;

/// Every combination. Throws InputError if there are too many.
std::vector<Case> all_cases(const std::vector<Sweep>& sweeps);

}  // namespace dewline::cli
