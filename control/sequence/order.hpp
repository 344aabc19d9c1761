#pragma once

#include "control/sequence/matrix.hpp"

namespace dewline {

/// Orders the pending rows so that the moves between them take little time, by the rates in the rig
/// file's [order]. With no such rates, or no gain, they keep the file's order.
void shorten_moves(const Rig& rig, Plan& plan);

}  // namespace dewline
