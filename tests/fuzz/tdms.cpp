#include <algorithm>
#include <cstdlib>

#include <sys/mman.h>
#include <unistd.h>

#include "daq/table/tdms_text.hpp"
#include "reduction/text/error.hpp"

/// Any bytes give whole lines with no zero in them, or an InputError that says something.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const int file = memfd_create("input", MFD_CLOEXEC);
    if (ftruncate(file, 0) != 0 || pwrite(file, data, size, 0) != static_cast<ssize_t>(size))
        std::abort();
    try {
        dewline::TdmsText table("/proc/self/fd/" + std::to_string(file), "");
        for (std::string lines = table.next(100); !lines.empty(); lines = table.next(100)) {
            if (!lines.ends_with('\n') || std::ranges::count(lines, '\0') > 0) std::abort();
        }
    } catch (const dewline::InputError& error) {
        if (*error.what() == '\0') std::abort();
    }
    return 0;
}
