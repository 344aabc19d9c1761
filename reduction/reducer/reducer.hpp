#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "reduction/fluid/fluid.hpp"
#include "reduction/units/unit.hpp"

namespace dewline {

enum class Sign : std::uint8_t { positive, not_negative, any };

struct Variable {
    std::string name;
    std::string label;
    /// Gives the kind of quantity, and the unit in which it is shown.
    Unit unit;
    /// For a parameter that a rig file may leave out.
    std::optional<double> default_value;
    /// What a parameter may be.
    Sign sign = Sign::positive;
};

struct FlagInfo {
    std::string name;
    std::string meaning;
};

/// Bit i stands for ReducerLayout::flags[i].
using Flags = std::uint32_t;

struct ReducerLayout {
    std::vector<Variable> inputs;      ///< Channels of these names feed the reducer.
    std::vector<Variable> parameters;  ///< Fixed values from the rig file's [reducer] table.
    std::vector<Variable> results;
    std::vector<FlagInfo> flags;
};

/// Turns one set of readings into results: all that Dewline knows of one kind of test section.
/// `arguments` are the inputs and then the parameters, in SI and in the layout's order. A result
/// that depends on an `unknown` argument is `unknown`. Calls allocate nothing.
class Reducer {
public:
    virtual ~Reducer() = default;

    [[nodiscard]] virtual const ReducerLayout& layout() const = 0;
    virtual void reduce(std::span<const double> arguments, std::span<double> results) const = 0;
    [[nodiscard]] virtual Flags flags(std::span<const double> arguments,
                                      std::span<const double> results,
                                      std::span<const double> uncertainties) const = 0;
};

/// Throws InputError for an unknown kind.
std::shared_ptr<const Reducer> make_reducer(std::string_view kind,
                                            std::shared_ptr<const Fluid> fluid);

std::vector<std::string> flag_names(const ReducerLayout& layout, Flags flags);

}  // namespace dewline
