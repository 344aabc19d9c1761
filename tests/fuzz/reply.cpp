#include "daq/text/reply.hpp"

#include <cmath>
#include <cstdlib>

/// The first line is a pattern, and the rest a reply. A match is a finite number from a reply that
/// has a digit in it.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    using namespace dewline;
    const std::string text(data, data + size);
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string reply = text.substr(std::min(end + 1, text.size()));
    try {
        const ReplyPattern pattern(text.substr(0, end));
        for (const NumberForm form :
             {NumberForm::decimal, NumberForm::exponent, NumberForm::hex16}) {
            const std::optional<double> value = pattern.match(reply, form);
            if (!value || !pattern.has_value()) continue;
            if (!std::isfinite(*value) ||
                lower_case(reply).find_first_of("0123456789abcdef") == std::string::npos)
                std::abort();
        }
    } catch (const InputError& error) {
        if (*error.what() == '\0') std::abort();
    }
    return 0;
}
