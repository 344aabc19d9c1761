dewline_layer(daq)
dewline_list(dewline_daq
  HEADER daq/device/driver.hpp NAMESPACE dewline TYPE Driver FUNCTION drivers SUFFIX driver
  NAMES
    simulated
    comedi
    scpi
    modbus
    replay
    fmu
    program
    text)
target_link_libraries(dewline_daq PUBLIC dewline_reduction 
  PRIVATE ${CMAKE_DL_LIBS} ${LXI} ${TIRPC} Threads::Threads PkgConfig::comedi PkgConfig::freexl PkgConfig::modbus
    PkgConfig::pugixml PkgConfig::uchardet PkgConfig::zip
    nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
