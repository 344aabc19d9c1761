#include "daq/replay/replay_driver.hpp"

#include <ranges>

#include "daq/sensor/sensor_keys.hpp"

namespace dewline {
namespace {

ReplaySettings read_replay(Section& section) {
    if (!section.has("path")) return {};
    ReplaySettings replay{path_beside(section, section.text("path")),
                          {section.text("encoding", ""), section.text("sheet", "")}};
    if (section.has("decimal"))
        replay.options.decimal = choice(section, "decimal", decimal_mark_names, "decimal mark");
    if (section.has("dates"))
        replay.options.dates = choice(section, "dates", date_order_names, "order of dates");
    replay.options.time = section.text("time", "");
    if (section.has("interval"))
        replay.options.interval = section.positive("interval", parse_unit("s"));
    if (section.has("missing")) replay.options.missing = section.quantities("missing", {});
    replay.options.usual_codes = !section.has("usual_codes") || section.flag("usual_codes");
    Section units = section.child("units");
    for (const Setting& column : units.table().children)
        replay.options.units[column.name] = units.text(column.name);
    return replay;
}

InputWiring read_log_column(Section& section, const Unit& unit) {
    const std::string column = section.text("column", section.name());
    return {.port = {.name = section.name(),
                     .origin = section.origin(),
                     .shown = column.empty() ? "none" : "column " + column,
                     .own = LogSource{column, unit}},
            .sensor = straight_line({}, 1, 0),
            .signal_unit = unit.symbol};
}

/// A replayed rig keeps the outputs of the rig that it was, of whichever kind.
OutputWiring read_any_output(Section& section, const Unit& unit) {
    for (const Driver& driver : drivers() | std::views::reverse) {
        if (!driver.output_mark.empty() && section.has(driver.output_mark))
            return driver.read_output(section, unit);
    }
    return drivers().back().read_output(section, unit);
}

}  // namespace

ReplaySetup::ReplaySetup(Section& section) : settings(read_replay(section)) {}

Driver replay_driver() {
    return {.name = "replay",
            .source = DataSource::replayed,
            .device_keys = {"path", "encoding", "sheet", "decimal", "dates", "units", "time",
                            "interval", "missing", "usual_codes"},
            .input_keys = {"column"},
            .read_device = read_setup<ReplaySetup>,
            .read_input = read_log_column,
            .read_output = read_any_output};
}

}  // namespace dewline
