#pragma once

#include <filesystem>
#include <optional>

#include "control/rig/rig.hpp"
#include "ui/server/http.hpp"

namespace dewline {

/// A GET that needs the disk. It throws InputError.
struct Query {
    std::string path;
    std::function<HttpResponse(const HttpRequest&, const Rig&,
                               const std::filesystem::path& database)>
        answer;
};

std::vector<Query> queries();

}  // namespace dewline
