#pragma once

#include <filesystem>
#include <optional>

#include "control/rig/rig.hpp"
#include "ui/server/http.hpp"

namespace dewline {

/// Answers a GET that needs the disk, or gives nothing for an unknown path. Throws InputError.
std::optional<HttpResponse> answer_query(const HttpRequest& request, const Rig& rig,
                                         const std::filesystem::path& database);

}  // namespace dewline
