# A first build compiles each target's files in batches. Editing a file takes it out of its batch, so
# that from then on it compiles alone. See tools/unity.py.
option(DEWLINE_UNITY "Compile files in batches" ON)
find_program(PYTHON python3 REQUIRED)

# The compiler collects its garbage less often, which is quicker for large units.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=600000>)

function(dewline_batch target)
  if(NOT DEWLINE_UNITY)
    return()
  endif()
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "^/.*\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "/moc_[^/]*$")
  execute_process(
    COMMAND ${PYTHON} -B ${PROJECT_SOURCE_DIR}/tools/unity.py ${CMAKE_CURRENT_BINARY_DIR}/${target}.batches ${sources}
    OUTPUT_VARIABLE batches
    COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\n" ";" batches "${batches}")
  set(number 0)
  foreach(batch IN LISTS batches)
    math(EXPR number "${number} + 1")
    string(REPLACE "|" ";" files "${batch}")
    list(LENGTH files count)
    if(count GREATER 1)
      set_source_files_properties(${files} PROPERTIES UNITY_GROUP ${number})
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
    endif()
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes a file in a batch for a header, in which this would be a mistake.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()
