#pragma once

#include <memory>

#include "control/event.hpp"
#include "control/sequence/matrix.hpp"
#include "control/sequence/recording.hpp"

namespace dewline {

/// Where the scan thread leaves what is to be kept. No call may wait.
class Journal {
public:
    virtual ~Journal() = default;

    virtual void event(Event event) = 0;
    virtual void plan(std::shared_ptr<const Plan> plan) = 0;
    virtual void capture(std::shared_ptr<Capture> capture) = 0;
};

}  // namespace dewline
