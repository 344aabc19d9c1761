#pragma once

#include "reduction/correlation/comparison.hpp"
#include "ui/cli/cases.hpp"

namespace dewline::cli {

/// What stands in for the columns that a table of points lacks, and what its columns are called.
struct PublishedFlags : TableFlags, ModelFlags {
    std::string table;
    std::string fluid;
    std::string diameter;
    std::string heat_flux;
    std::vector<std::string> maps;
    std::vector<std::string> properties;
};

struct PublishedPoint {
    Measurement measurement;
    std::string fluid;
    /// Where the row shows it.
    std::optional<HeatTransfer> process;
};

/// For "boiling", "Evaporation", "cond." and the like. Throws InputError.
HeatTransfer process_named(const std::string& word);

/// A table of measured points, each of which may have its own fluid and tube. What is not used is
/// said in notes. Throws InputError.
std::vector<PublishedPoint> read_published(const PublishedFlags& options);

}  // namespace dewline::cli
