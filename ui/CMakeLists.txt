# No scan runs through this layer, and -O2 would take half as long again to compile.
add_compile_options(-O1)

dewline_layer(ui FOLDERS server cli)
dewline_list(dewline_ui
  HEADER ui/cli/command.hpp NAMESPACE dewline::cli TYPE CommandSpec FUNCTION commands SUFFIX command
  NAMES
    run
    commission
    check
    ctl
    safe
    guard
    export
    summary
    history
    backup
    events
    view
    reduce
    balance
    fit
    thermocouple
    init
    devices
    try
    inspect
    import
    tune
    rereduce
    calibrate
    fluid
    models
    predict
    compare
    rank
    report
    march)
target_compile_definitions(dewline_ui PRIVATE DEWLINE_VERSION="${PROJECT_VERSION}")
target_link_libraries(dewline_ui
  PUBLIC dewline_db nlohmann_json::nlohmann_json
  PRIVATE CLI11::CLI11 OpenSSL::SSL)
if(DEWLINE_SANITIZE STREQUAL "thread")
  # GCC warns that the sanitizer ignores Asio's fences. That can add a report, but never hide one.
  target_compile_options(dewline_ui PRIVATE -Wno-tsan)
  target_compile_options(dewline_daq PRIVATE -Wno-tsan)
endif()

add_executable(dewline cli/main.cpp)
target_link_libraries(dewline PRIVATE dewline_ui)

if(DEWLINE_CONSOLE)
  add_subdirectory(console)
  add_subdirectory(report)
endif()
