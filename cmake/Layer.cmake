# Makes the library dewline_NAME from the sources below the current folder, or below FOLDERS.
#
# The source root is never an include path. Each layer exports a folder that holds only a link to
# itself, so a header of a layer that was not linked cannot be found.
function(dewline_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "" "FOLDERS")
  if(NOT ARG_FOLDERS)
    set(ARG_FOLDERS ${CMAKE_CURRENT_SOURCE_DIR})
  endif()
  list(TRANSFORM ARG_FOLDERS APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARG_FOLDERS})
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(dewline_${name} STATIC ${sources})
  dewline_batch(dewline_${name})

  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(exported ${CMAKE_BINARY_DIR}/include/${folder})
  file(MAKE_DIRECTORY ${exported})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${exported}/${folder} SYMBOLIC)
  target_include_directories(dewline_${name} PUBLIC ${exported})
endfunction()
