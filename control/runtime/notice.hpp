#pragma once

#include <cstdio>
#include <string>

namespace dewline {

/// A line on standard error. If that is closed or full, the rig goes on regardless.
inline void notice(const std::string& line) {
    static_cast<void>(std::fputs((line + '\n').c_str(), stderr));
}

}  // namespace dewline
