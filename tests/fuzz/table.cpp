#include "daq/table/table.hpp"

#include <cstdlib>

#include <sys/mman.h>
#include <unistd.h>

#include "daq/log/log.hpp"

namespace {

using namespace dewline;

void require(bool holds) {
    if (!holds) std::abort();
}

void as_table(const std::string& path) {
    const Table table = Table::read(path, {"G", "P_sat", "time"});
    for (std::size_t column = 0; column < table.columns().size(); ++column) {
        for (const double value : table.quantities(column, {})) require(std::isfinite(value));
    }
}

void as_log(const std::string& path) {
    Log log(path, {});
    while (const Log::Row* row = log.next()) {
        require(row->values.size() == log.channels().size());
        for (const double value : row->values) require(!std::isinf(value));
    }
}

}  // namespace

/// Any bytes give finite numbers or an InputError that says something.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const int file = memfd_create("input", MFD_CLOEXEC);
    require(ftruncate(file, 0) == 0 && pwrite(file, data, size, 0) == static_cast<ssize_t>(size));
    for (const auto read : {as_table, as_log}) {
        try {
            read("/proc/self/fd/" + std::to_string(file));
        } catch (const InputError& error) {
            require(*error.what() != '\0');
        }
    }
    return 0;
}
