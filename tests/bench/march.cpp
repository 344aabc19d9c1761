#include "reduction/mixture/march.hpp"

#include <benchmark/benchmark.h>

#include "daq/fluids/mixture_library.hpp"

namespace dewline::testing {
namespace {

void march_of_r407c(benchmark::State& state) {
    const MarchSetup setup{
        .charge = require_charge({{"R32", 0.23}, {"R125", 0.25}, {"R134a", 0.52}}),
        .diameter = 6.4e-3,
        .mass_flux = 150,
        .pressure = 1.988e6,
        .profile = {{{0, 312}}}};
    while (state.KeepRunning()) benchmark::DoNotOptimize(march(setup).back().z);
}
BENCHMARK(march_of_r407c)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace dewline::testing
