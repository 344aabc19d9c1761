#pragma once

#include <string>

namespace dewline {

/// "2026-03-01T14:05:09Z".
std::string format_utc(double seconds);

/// The present UTC time, in seconds since 1970.
double utc_now();

}  // namespace dewline
