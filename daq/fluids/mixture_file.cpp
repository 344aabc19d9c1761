#include "daq/fluids/json_fields.hpp"
#include "daq/fluids/mixture_library.hpp"

namespace dewline {
namespace {

using namespace json_fields;

Interval read_interval(const json& object, const std::string& key) {
    const auto [low, high] = numbers<2>(field(object, key, &json::is_array), key);
    if (!(low > 0 && high > low)) throw InputError(fmt::format("\"{}\" must be [low, high]", key));
    return {low, high};
}

Component read_component(const json& entry) {
    Component component{field(entry, "name", &json::is_string), positive(entry, "molar_mass"),
                        positive(entry, "critical_pressure"), positive(entry, "diffusion_volume"),
                        read_interval(entry, "temperature")};
    for (std::size_t i = 0; i < component.series.size(); ++i) {
        const char* name = Component::series_names.at(i);
        component.series.at(i) =
            numbers<Component::terms>(field(entry, name, &json::is_array), name);
    }
    return component;
}

MixtureTable read_mixture(const json& file) {
    MixtureTable table{.name = field(file, "name", &json::is_string),
                       .source = field(file, "source", &json::is_string),
                       .estimate = field(file, "estimate", &json::is_boolean),
                       .pressure = read_interval(file, "pressure"),
                       .degree = field(file, "degree", &json::is_number_unsigned)};
    const json& components = field(file, "components", &json::is_array);
    if (components.size() < 2 || components.size() > 3)
        throw InputError("there must be two or three components");
    for (const json& entry : components) table.components.push_back(read_component(entry));

    const std::size_t terms =
        components.size() == 2 ? table.degree + 1 : (table.degree + 1) * (table.degree + 2) / 2;
    if (table.degree > MixtureTable::highest_degree || terms > MixtureTable::most_terms)
        throw InputError("\"degree\" can be 24 for two components, and 12 for three");
    const json& series = field(file, "series", &json::is_array);
    const auto whole = [&](const json& rows) { return rows.is_array() && rows.size() == terms; };
    if (series.size() != MixtureTable::quantities || !std::ranges::all_of(series, whole)) {
        throw InputError(
            fmt::format("\"series\" needs {} lists of {} lists", MixtureTable::quantities, terms));
    }
    table.terms.resize(terms);
    for (std::size_t quantity = 0; quantity < series.size(); ++quantity) {
        for (std::size_t term = 0; term < terms; ++term) {
            table.terms[term].at(quantity) =
                numbers<MixtureTable::pressure_terms>(series[quantity][term], "series");
        }
    }
    return table;
}

}  // namespace

MixtureTable parse_mixture_table(const std::string& text, const std::string& file) {
    MixtureTable table;
    read_file(text, file, "mixture table", MixtureTable::format,
              [&](const json& whole) { table = read_mixture(whole); });
    return table;
}

}  // namespace dewline
