#pragma once

#include <string>
#include <vector>

namespace dewline {

/// The time stamp, words and numbers of a line such as "12:59:10.123 -> T1=23.5C RH: 41 %". A line
/// with more than `most` of them is one cell.
std::vector<std::string> printout_cells(std::string_view line, std::size_t most);

}  // namespace dewline
