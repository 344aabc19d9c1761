find_package(Qt6 REQUIRED COMPONENTS Widgets PrintSupport Svg WebSockets)
find_package(QCustomPlotQt6 REQUIRED)

# The console reaches a rig through the service's API alone. It links no control or storage code.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
qt_wrap_cpp(generated link/session.hpp)
add_library(dewline_console STATIC ${sources} ${generated})
dewline_batch(dewline_console)
target_include_directories(dewline_console PUBLIC ${CMAKE_BINARY_DIR}/include/ui)
target_compile_definitions(dewline_console PUBLIC QT_NO_KEYWORDS DEWLINE_VERSION="${PROJECT_VERSION}")
target_link_libraries(dewline_console
  PUBLIC dewline_daq Qt6::Widgets Qt6::Svg Qt6::WebSockets QCustomPlotQt6::QCustomPlotQt6)

add_executable(dewline-console main.cpp)
target_link_libraries(dewline-console PRIVATE dewline_console)
add_dependencies(dewline-console dewline)
