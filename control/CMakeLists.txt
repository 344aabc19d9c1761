dewline_layer(control)
target_link_libraries(dewline_control
  PUBLIC dewline_daq Threads::Threads
  PRIVATE PkgConfig::muparser PkgConfig::systemd)
