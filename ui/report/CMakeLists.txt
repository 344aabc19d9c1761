# `dewline report` runs this, so that `dewline` itself needs no Qt.
find_package(Qt6 REQUIRED COMPONENTS Widgets PrintSupport Svg WebSockets)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(dewline-report ${sources})
dewline_batch(dewline-report)
target_link_libraries(dewline-report PRIVATE dewline_db dewline_console)
