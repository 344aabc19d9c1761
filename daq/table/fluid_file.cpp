#include <algorithm>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "daq/table/fluid_library.hpp"
#include "reduction/text/error.hpp"

namespace dewline {
namespace {

using nlohmann::json;

constexpr int deepest_nesting = 8;

const json& field(const json& object, const std::string& key,
                  bool (json::*is_right)() const noexcept) {
    if (!object.is_object() || !object.contains(key) || !(object[key].*is_right)()) {
        throw InputError(fmt::format("\"{}\" is missing, or is of the wrong kind", key));
    }
    return object[key];
}

double positive(const json& object, const std::string& key) {
    const auto value = field(object, key, &json::is_number).get<double>();
    if (value <= 0) throw InputError(fmt::format("\"{}\" must be more than zero", key));
    return value;
}

template <std::size_t Count>
std::array<double, Count> numbers(const json& list, const std::string& key) {
    if (!list.is_array() || list.size() != Count || !std::ranges::all_of(list, &json::is_number)) {
        throw InputError(fmt::format("\"{}\" needs lists of {} numbers", key, Count));
    }
    return list.get<std::array<double, Count>>();
}

FluidTable::Surface read_surface(const json& piece, const std::string& key) {
    const json& rows = field(piece, key, &json::is_array);
    FluidTable::Surface surface{};
    if (rows.size() != surface.size())
        throw InputError(fmt::format("\"{}\" needs {} lists", key, surface.size()));
    for (std::size_t m = 0; m < surface.size(); ++m)
        surface.at(m) = numbers<FluidTable::terms>(rows[m], key);
    return surface;
}

FluidTable::Piece read_piece(const json& entry) {
    const auto [low, high] = numbers<2>(field(entry, "pressure", &json::is_array), "pressure");
    if (!(low > 0 && high > low)) throw InputError("\"pressure\" must be [low, high]");
    FluidTable::Piece piece{.pressure = {low, high},
                            .subcooled = read_surface(entry, "subcooled"),
                            .superheated = read_surface(entry, "superheated")};
    if (entry.contains("glide")) piece.glide = read_surface(entry, "glide");
    for (std::size_t line = 0; line < FluidTable::line_names.size(); ++line) {
        const char* name = FluidTable::line_names.at(line);
        const auto series = numbers<FluidTable::terms>(field(entry, name, &json::is_array), name);
        for (std::size_t n = 0; n < series.size(); ++n) piece.lines.at(n).at(line) = series.at(n);
    }
    return piece;
}

FluidTable read_table(const json& file) {
    if (const double format = positive(file, "format"); format != FluidTable::format) {
        throw InputError(fmt::format("format {} needs a newer Dewline: this one reads {}", format,
                                     FluidTable::format));
    }
    FluidTable table{
        field(file, "name", &json::is_string), field(file, "source", &json::is_string),
        positive(file, "molar_mass"),          positive(file, "critical_pressure"),
        positive(file, "most_superheat"),      field(file, "hydrocarbon", &json::is_boolean)};
    const json& errors = field(file, "largest_error", &json::is_object);
    for (const auto& [key, value] : errors.items())
        table.largest_error[key] = field(errors, key, &json::is_number);
    for (const json& entry : field(file, "pieces", &json::is_array)) {
        try {
            const FluidTable::Piece piece = read_piece(entry);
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
    try {
        return with_origin({file}, "fluid table", [&] {
            return read_table(json::parse(text, [](int depth, json::parse_event_t /*event*/,
                                                   json& /*value*/) {
                if (depth > deepest_nesting)
                    throw InputError(fmt::format("nested deeper than {} levels", deepest_nesting));
                return true;
            }));
        });
    } catch (const json::parse_error& error) {
        const auto line =
            std::ranges::count(std::string_view(text).substr(0, error.byte), '\n') + 1;
        throw InputError({file, static_cast<std::size_t>(line)}, "fluid table: not valid JSON");
    } catch (const json::out_of_range&) {
        throw InputError({file}, "fluid table: a number is too large");
    }
}

}  // namespace dewline
