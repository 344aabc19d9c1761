# Makes a list of things that each have a file of their own, so that adding one takes one line.
# For each NAME, `TYPE NAME_SUFFIX()` has to be defined somewhere. `FUNCTION()`, which HEADER
# declares, then gives what they all return, in order.
function(dewline_list target)
  cmake_parse_arguments(PARSE_ARGV 1 ARG "" "HEADER;NAMESPACE;TYPE;FUNCTION;SUFFIX" "NAMES")
  list(TRANSFORM ARG_NAMES APPEND "_${ARG_SUFFIX}()" OUTPUT_VARIABLE calls)
  list(JOIN calls ", " calls)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/${ARG_FUNCTION}.cpp)
  file(CONFIGURE OUTPUT ${file} @ONLY CONTENT [[
#include "@ARG_HEADER@"
namespace @ARG_NAMESPACE@ {
@ARG_TYPE@ @calls@;
const std::vector<@ARG_TYPE@>& @ARG_FUNCTION@() {
    static const std::vector<@ARG_TYPE@> all{@calls@};
    return all;
}
}
]])
  target_sources(${target} PRIVATE ${file})
endfunction()
