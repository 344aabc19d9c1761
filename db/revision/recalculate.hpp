#pragma once

#include "control/signal/signal_table.hpp"
#include "db/query/database.hpp"

namespace dewline {

/// Works stored scans out again, from their electrical signals and typed values, by any rig that
/// has channels of the same names. Every failure is an InputError.
class Recalculation {
public:
    explicit Recalculation(const Database& database) : database_(&database) {}

    /// The rig of a run, from the files stored with it.
    const Rig& rig_of(std::int64_t run);

    /// Calls `visit` for each scan within `times`, which have to lie within one run.
    void scans(const Rig& rig, Interval times,
               const std::function<void(Seconds, const SignalTable&)>& visit);

    /// A point from its own scans. The flags that say how it was taken are kept.
    Point point(const Rig& rig, const StoredPoint& stored);

private:
    const Database* database_;
    std::map<std::int64_t, Rig> rigs_;
};

}  // namespace dewline
