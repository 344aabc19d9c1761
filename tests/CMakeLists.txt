find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
find_library(RAPIDCHECK rapidcheck REQUIRED)

dewline_layer(test_support FOLDERS support)
target_compile_definitions(dewline_test_support PRIVATE DEWLINE_SOURCE="${PROJECT_SOURCE_DIR}")
target_link_libraries(dewline_test_support PUBLIC dewline_db)

function(dewline_test name)
  add_executable(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
  target_link_libraries(${name} PRIVATE dewline_test_support GTest::gmock_main ${RAPIDCHECK})
  # Optimising the tests' own code would cost more build time than it saves.
  target_compile_options(${name} PRIVATE -O0)
  dewline_batch(${name})
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1994 max_success=200")
endfunction()

foreach(layer reduction daq control db ui)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  dewline_test(${layer}_tests ${sources})
endforeach()
target_link_libraries(daq_tests PRIVATE PkgConfig::comedi)
target_link_libraries(ui_tests PRIVATE dewline_ui)

add_executable(comedi_poke system/comedi_poke.cpp)
set_target_properties(comedi_poke PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
target_link_libraries(comedi_poke PRIVATE PkgConfig::comedi)

# tools/fuzz links these with libFuzzer. Here they only have to compile, and to pass the lint.
file(GLOB sources CONFIGURE_DEPENDS fuzz/*.cpp)
add_library(fuzz_targets OBJECT ${sources})
target_compile_options(fuzz_targets PRIVATE -O0)
target_link_libraries(fuzz_targets PRIVATE dewline_daq)

file(GLOB system_tests CONFIGURE_DEPENDS system/test_*.py)
foreach(file ${system_tests})
  cmake_path(GET file STEM name)
  add_test(NAME system_${name} COMMAND ${PROJECT_SOURCE_DIR}/.venv/bin/pytest -q ${file})
  set_tests_properties(system_${name} PROPERTIES ENVIRONMENT "DEWLINE_BUILD=${CMAKE_BINARY_DIR}")
endforeach()

file(GLOB sources CONFIGURE_DEPENDS bench/*.cpp)
add_executable(benchmarks ${sources} daq/fake_comedi.cpp daq/fake_stream.cpp)
dewline_batch(benchmarks)
target_compile_options(benchmarks PRIVATE -O1)
set_target_properties(benchmarks PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
target_link_libraries(benchmarks PRIVATE dewline_test_support dewline_ui PkgConfig::comedi benchmark::benchmark_main)

if(DEWLINE_CONSOLE)
  add_subdirectory(ui/console)
endif()
