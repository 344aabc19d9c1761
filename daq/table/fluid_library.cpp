#include "daq/table/fluid_library.hpp"

#include "reduction/fluid/r407c_1994.hpp"
#include "reduction/text/error.hpp"
#include "reduction/text/text.hpp"

namespace dewline {

std::shared_ptr<const Fluid> find_fluid(std::string_view name) {
    const auto key = [](std::string_view text) { return replace_all(lower_case(text), "-", ""); };
    auto fluid = std::make_shared<const R407C1994>();
    if (key(name) == key(fluid->name())) return fluid;
    throw InputError("unknown fluid " + in_quotes(name) + " " + suggest(name, {fluid->name()}));
}

}  // namespace dewline
