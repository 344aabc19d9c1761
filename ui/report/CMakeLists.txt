# `dewline report` runs this, so that `dewline` itself needs no Qt.
find_package(Qt6 REQUIRED COMPONENTS Widgets PrintSupport Svg WebSockets)
add_executable(dewline-report main.cpp document.cpp report.cpp)
target_link_libraries(dewline-report PRIVATE dewline_db dewline_console)
