#include "db/study/measurements.hpp"

#include <algorithm>

#include "control/rig_file/load.hpp"
#include "daq/fluids/mixture_library.hpp"

namespace dewline {

Rig stored_rig(const Database& database) {
    const std::vector<StoredRun> runs = database.runs();
    if (runs.empty())
        throw InputError({database.path().string()}, "nothing has been recorded in it");
    return load_rig(database.rig_files(runs.back().id));
}

Measurement measurement_of(const Rig& rig, const Lookup& value_of) {
    return measurement_from(
        *rig.fluid,
        [&](std::string_view name) {
            if (rig.reducer->layout().process == HeatTransfer::other) return unknown;
            const auto constants = std::span(rig.signals).subspan(rig.recorded);
            const auto constant = std::ranges::find(constants, name, &Signal::name);
            return constant != constants.end() ? constant->value : value_of(name);
        },
        charge_of(*rig.fluid));
}

std::vector<Measurement> measurements_of(const Rig& rig, std::span<const StoredPoint> points) {
    std::vector<Measurement> measurements;
    for (const StoredPoint& stored : points) {
        measurements.push_back(measurement_of(rig, [&](std::string_view name) {
            return name.starts_with("U_") ? stored.point.result(name.substr(2)).uncertainty.total()
                                          : stored.point.result(name).value;
        }));
    }
    return measurements;
}

}  // namespace dewline
