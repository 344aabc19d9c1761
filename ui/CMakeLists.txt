dewline_layer(ui FOLDERS service server cli)
target_compile_definitions(dewline_ui PRIVATE DEWLINE_VERSION="${PROJECT_VERSION}")
target_link_libraries(dewline_ui
  PUBLIC dewline_db nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 PkgConfig::systemd)

add_executable(dewline cli/main.cpp)
target_link_libraries(dewline PRIVATE dewline_ui)

if(DEWLINE_CONSOLE)
  add_subdirectory(console)
  add_subdirectory(report)
endif()
