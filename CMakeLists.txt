cmake_minimum_required(VERSION 3.25)

find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

project(Dewline VERSION 0.2.0 LANGUAGES CXX)

option(DEWLINE_CONSOLE "Build the Qt console" ON)
option(DEWLINE_TESTS "Build the tests and benchmarks" ON)
set(DEWLINE_SANITIZE "" CACHE STRING "Value for -fsanitize=")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)

add_compile_options(-Wall -Wextra -Wconversion -Werror)
# Records are filled in with designated initializers, and the rest of their fields default.
add_compile_options(-Wno-missing-field-initializers)
if(DEWLINE_SANITIZE)
  add_compile_options(-fsanitize=${DEWLINE_SANITIZE} -fno-sanitize-recover=all -O1 -g1)
  add_link_options(-fsanitize=${DEWLINE_SANITIZE})
endif()

include(cmake/Dependencies.cmake)
include(cmake/Unity.cmake)
include(cmake/Layer.cmake)
include(cmake/List.cmake)

add_subdirectory(reduction)
add_subdirectory(daq)
add_subdirectory(control)
add_subdirectory(db)
add_subdirectory(ui)
include(cmake/Package.cmake)
if(DEWLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
