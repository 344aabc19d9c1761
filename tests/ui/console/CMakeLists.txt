find_package(Qt6 REQUIRED COMPONENTS Test Widgets PrintSupport Svg WebSockets)

qt_generate_moc(console_test.cpp ${CMAKE_CURRENT_BINARY_DIR}/console_test.moc)
add_executable(console_tests console_test.cpp ${CMAKE_CURRENT_BINARY_DIR}/console_test.moc)
target_include_directories(console_tests SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

add_test(NAME console_tests COMMAND console_tests)
set_tests_properties(console_tests PROPERTIES ENVIRONMENT QT_QPA_PLATFORM=offscreen)

add_executable(console_benchmarks console_benchmarks.cpp)
target_link_libraries(console_benchmarks PRIVATE benchmark::benchmark)

foreach(target console_tests console_benchmarks)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
  target_link_libraries(${target} PRIVATE dewline_console dewline_test_support Qt6::Test)
  target_compile_options(${target} PRIVATE -O0)
  add_dependencies(${target} dewline-console)
endforeach()
