dewline_layer(daq)
target_link_libraries(dewline_daq PUBLIC dewline_reduction 
  PRIVATE Threads::Threads PkgConfig::comedi PkgConfig::modbus PkgConfig::pugixml PkgConfig::uchardet PkgConfig::zip
    nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
