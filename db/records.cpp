#include "db/records.hpp"

#include <fmt/core.h>

namespace dewline {

std::string Annotation::describe() const {
    std::vector<std::string> changes;
    if (note) changes.push_back("note: " + *note);
    if (rejected)
        changes.push_back(rejected->empty() ? "no longer rejected" : "rejected: " + *rejected);
    for (const auto& [name, value] : observations)
        changes.push_back(fmt::format("{}: {}", name, value));
    return join(changes, "; ");
}

}  // namespace dewline
