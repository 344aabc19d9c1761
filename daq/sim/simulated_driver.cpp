#include "daq/sim/simulated_driver.hpp"

namespace dewline {

Driver simulated_driver() {
    Driver driver = card_driver("simulated");
    driver.source = DataSource::simulated;
    driver.device_keys = {"plant", "mains"};
    driver.read_device = read_setup<SimulatedSetup>;
    return driver;
}

}  // namespace dewline
