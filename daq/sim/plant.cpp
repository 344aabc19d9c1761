#include "daq/sim/plant.hpp"

#include <array>
#include <utility>

#include "daq/sim/acrc_plant.hpp"
#include "daq/sim/boiling_plant.hpp"
#include "daq/sim/padova_plant.hpp"
#include "daq/sim/plate_plant.hpp"
#include "reduction/text/names.hpp"

namespace dewline {
namespace {

struct PlantKind {
    std::string_view name;
    std::unique_ptr<Plant> (*make)(std::shared_ptr<const Fluid>, std::uint64_t);
};

constexpr std::array kinds{
    PlantKind{"acrc", make_acrc_plant}, PlantKind{"padova", make_padova_plant},
    PlantKind{"nist-plate", make_plate_plant}, PlantKind{"boiling", make_boiling_plant}};

}  // namespace

void PlantLayout::add_probes(const std::vector<std::string>& names, Tolerance noise) {
    for (const std::string& name : names) probes.push_back({name, noise});
}

void PlantLayout::add_sensor_faults(const std::string& thermocouple, const std::string& pressure) {
    faults.push_back({"open-thermocouple", Fault::Effect::open_sensors, {thermocouple}});
    faults.push_back({"frozen-pressure", Fault::Effect::frozen_sensors, {pressure}});
    faults.push_back({"device-lost", Fault::Effect::lost_devices});
}

std::unique_ptr<Plant> make_plant(std::string_view name, std::shared_ptr<const Fluid> fluid,
                                  std::uint64_t seed) {
    return kinds.at(index_of(kinds, name, "simulated plant")).make(std::move(fluid), seed);
}

}  // namespace dewline
