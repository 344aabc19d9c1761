#include "daq/sim/plant.hpp"

#include <array>
#include <utility>

#include "daq/sim/acrc_plant.hpp"
#include "reduction/text/names.hpp"

namespace dewline {
namespace {

struct PlantKind {
    std::string_view name;
    std::unique_ptr<Plant> (*make)(std::shared_ptr<const Fluid>, std::uint64_t);
};

constexpr std::array kinds{PlantKind{"acrc", make_acrc_plant}};

}  // namespace

std::unique_ptr<Plant> make_plant(std::string_view name, std::shared_ptr<const Fluid> fluid,
                                  std::uint64_t seed) {
    return kinds.at(index_of(kinds, name, "simulated plant")).make(std::move(fluid), seed);
}

}  // namespace dewline
