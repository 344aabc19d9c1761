dewline_layer(daq)
target_link_libraries(dewline_daq PUBLIC dewline_reduction PRIVATE PkgConfig::comedi nlohmann_json::nlohmann_json)
