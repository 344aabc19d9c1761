#include "daq/fluids/json_fields.hpp"

namespace dewline::json_fields {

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

void read_file(const std::string& text, const std::string& file, const std::string& what,
               int format, const std::function<void(const json&)>& read) {
    const auto limit_nesting = [](int depth, json::parse_event_t /*event*/, json& /*value*/) {
        if (depth > 8) throw InputError("nested deeper than 8 levels");
        return true;
    };
    try {
        with_origin({file}, what, [&] {
            const json whole = json::parse(text, limit_nesting);
            if (const double found = positive(whole, "format"); found != format) {
                throw InputError(fmt::format("format {} needs a newer Dewline: this one reads {}",
                                             found, format));
            }
            read(whole);
        });
    } catch (const json::parse_error& error) {
        const auto line =
            std::ranges::count(std::string_view(text).substr(0, error.byte), '\n') + 1;
        throw InputError({file, static_cast<std::size_t>(line)}, what + ": not valid JSON");
    } catch (const json::out_of_range&) {
        throw InputError({file}, what + ": a number is too large");
    }
}

}  // namespace dewline::json_fields
