#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "control/rig/rig.hpp"

namespace dewline::testing {

std::filesystem::path source_path(const std::string& relative);

/// Other people's data, which may be absent.
std::filesystem::path public_path(const std::string& relative);

/// A new folder that goes when this does.
class Scratch {
public:
    Scratch();
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

private:
    std::filesystem::path path_;
};

using Edits = std::vector<std::pair<std::string, std::string>>;

/// The shipped ACRC rig as "acrc.toml", with the first match of each text replaced.
Rig acrc_rig(const Edits& edits = {});

/// The shipped ACRC rig, included by a file "lab.toml" that has these further lines.
Rig acrc_rig_with(const std::string& lines);

/// A shipped rig, included by a file that has these further lines.
Rig shipped_rig(const std::string& name, const std::string& lines = "");

/// The message of the InputError that `action` throws, or "no error".
std::string error_of(const std::function<void()>& action);

}  // namespace dewline::testing
