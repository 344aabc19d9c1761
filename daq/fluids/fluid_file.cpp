#include <algorithm>

#include "daq/fluids/fluid_library.hpp"
#include "daq/fluids/json_fields.hpp"

namespace dewline {
namespace {

using namespace json_fields;

FluidTable::Surface read_surface(const json& piece, const std::string& key) {
    const json& rows = field(piece, key, &json::is_array);
    FluidTable::Surface surface{};
    if (rows.size() != surface.size())
        throw InputError(fmt::format("\"{}\" needs {} lists", key, surface.size()));
    for (std::size_t m = 0; m < surface.size(); ++m)
        surface.at(m) = numbers<FluidTable::terms>(rows[m], key);
    return surface;
}

bool is_transport(std::string_view line) {
    return line.starts_with("k_") || line.starts_with("mu_") || line == "sigma";
}

FluidTable::Piece read_piece(const json& entry, bool with_transport) {
    const auto [low, high] = numbers<2>(field(entry, "pressure", &json::is_array), "pressure");
    if (!(low > 0 && high > low)) throw InputError("\"pressure\" must be [low, high]");
    FluidTable::Piece piece{.pressure = {low, high},
                            .subcooled = read_surface(entry, "subcooled"),
                            .superheated = read_surface(entry, "superheated")};
    if (entry.contains("glide")) piece.glide = read_surface(entry, "glide");
    for (std::size_t line = 0; line < FluidTable::line_names.size(); ++line) {
        const char* name = FluidTable::line_names.at(line);
        std::array<double, FluidTable::terms> series{unknown};
        if (with_transport || !is_transport(name))
            series = numbers<FluidTable::terms>(field(entry, name, &json::is_array), name);
        for (std::size_t n = 0; n < series.size(); ++n) piece.lines.at(n).at(line) = series.at(n);
    }
    return piece;
}

FluidTable read_table(const json& file) {
    FluidTable table{
        field(file, "name", &json::is_string), field(file, "source", &json::is_string),
        positive(file, "molar_mass"),          positive(file, "critical_pressure"),
        positive(file, "most_superheat"),      field(file, "hydrocarbon", &json::is_boolean)};
    const json& errors = field(file, "largest_error", &json::is_object);
    for (const auto& [key, value] : errors.items())
        table.largest_error[key] = field(errors, key, &json::is_number);
    if (file.contains("mass_fractions")) {
        const json& fractions = field(file, "mass_fractions", &json::is_object);
        for (const auto& [key, value] : fractions.items())
            table.mass_fractions[key] = positive(fractions, key);
    }
    const json& pieces = field(file, "pieces", &json::is_array);
    const bool with_transport = std::ranges::any_of(pieces, [](const json& entry) {
        return std::ranges::any_of(FluidTable::line_names, [&](const char* line) {
            return is_transport(line) && entry.contains(line);
        });
    });
    for (const json& entry : pieces) {
        try {
            const FluidTable::Piece piece = read_piece(entry, with_transport);
            if (!table.pieces.empty() && piece.pressure.low != table.pieces.back().pressure.high) {
                throw InputError("it does not start where the last one ends");
            }
            table.pieces.push_back(piece);
        } catch (const InputError& error) {
            throw InputError(fmt::format("piece {}: {}", table.pieces.size() + 1, error.what()));
        }
    }
    if (table.pieces.empty()) throw InputError("there are no pieces");
    return table;
}

}  // namespace

FluidTable parse_fluid_table(const std::string& text, const std::string& file) {
    FluidTable table;
    read_file(text, file, "fluid table", FluidTable::format,
              [&](const json& whole) { table = read_table(whole); });
    return table;
}

}  // namespace dewline
