#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "reduction/fluid/table_fluid.hpp"

// Finds fluids by name. Names ignore case and hyphens, and every failure is an InputError.
namespace dewline {

inline constexpr std::size_t largest_fluid_file = 8U << 20U;

/// What Dewline ships, beside the program or in the tree that it was built in.
std::filesystem::path shipped_folder();

/// Where a user's own tables, and the Python that makes them, are kept.
std::filesystem::path user_folder();

/// The tables in a subfolder: the shipped ones first, so that a name always means the same one.
std::vector<std::filesystem::path> table_files(const std::filesystem::path& subfolder);

/// The built-in fluid, the shipped tables and the user's.
std::vector<std::string> fluid_names();

/// The table's file, which is `name` itself if that ends in ".json". The built-in fluid has none.
std::optional<std::filesystem::path> fluid_file(std::string_view name);

FluidTable parse_fluid_table(const std::string& text, const std::string& file);

/// `name` may also be a composition, "R32:0.3,R134a:0.7", which always has its true glide.
std::shared_ptr<const Fluid> find_fluid(std::string_view name, Glide glide = Glide::linear);

bool same_fluid_name(std::string_view a, std::string_view b);

}  // namespace dewline
