#pragma once

#include "daq/text/profile.hpp"

namespace dewline {

/// Each of its ports has a TextVariable as its own part.
std::unique_ptr<Link> make_text_link(const LinkSettings& link, const Dialect& dialect);

}  // namespace dewline
