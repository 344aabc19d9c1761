dewline_layer(control)
target_link_libraries(dewline_control
  PUBLIC dewline_daq
  PRIVATE tomlplusplus::tomlplusplus PkgConfig::muparser)
