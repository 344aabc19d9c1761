#include <filesystem>

#include <fmt/core.h>

#include "control/rig_file/loader.hpp"

namespace dewline::loader {
namespace {

constexpr Names<Driver, 5> driver_names{{"simulated", "comedi", "scpi", "modbus", "replay"}};

std::string path_beside(const Section& section, const std::string& name) {
    return std::filesystem::path(section.origin().file).parent_path() / name;
}

Seconds time_within(Section& section, std::string_view key, Seconds usual, Interval allowed) {
    const Seconds time = section.time(key, usual);
    if (!allowed.contains(time.count()))
        section.fail(key,
                     fmt::format("\"{}\" is from {:g} to {:g} s", key, allowed.low, allowed.high));
    return time;
}

LinkSettings read_link(Section& section, bool modbus) {
    LinkSettings link{
        .poll = time_within(section, "poll", Seconds{modbus ? 0.5 : 2}, {0.01, 600}),
        .timeout = time_within(section, "timeout", Seconds{modbus ? 0.5 : 10}, {0.01, 120})};
    if (modbus) link.unit_id = section.whole_if_given("unit_id", 1, 255).value_or(1);
    if (modbus) link.block = section.whole_if_given("block", 1, 125).value_or(link.block);
    if (section.only_one_of({"host", "path"}) == "host") {
        link.host = section.text("host");
        if (link.host.empty()) section.fail("host", "give a name or an address");
        link.port = section.whole_if_given("port", 1, 65535).value_or(modbus ? 502 : 5025);
        return link;
    }
    static constexpr Names<Parity, 3> parities{{"none", "even", "odd"}};
    static constexpr Names<FlowControl, 3> flows{{"none", "xon-xoff", "rts-cts"}};
    link.path = section.text("path");
    link.baud = section.whole("baud", 300, 4'000'000);
    link.parity = choice(section, "parity", parities, "parity");
    link.stop_bits = section.whole_if_given("stop_bits", 1, 2).value_or(1);
    if (!modbus && section.has("flow")) link.flow = choice(section, "flow", flows, "flow control");
    return link;
}

ReplaySettings read_replay(Section& section) {
    if (!section.has("path")) return {};
    ReplaySettings replay{path_beside(section, section.text("path")),
                          {section.text("encoding", ""), section.text("sheet", "")}};
    if (section.has("decimal"))
        replay.options.decimal = choice(section, "decimal", decimal_mark_names, "decimal mark");
    if (section.has("dates"))
        replay.options.dates = choice(section, "dates", date_order_names, "order of dates");
    Section units = section.child("units");
    for (const Setting& column : units.table().children)
        replay.options.units[column.name] = units.text(column.name);
    return replay;
}

DeviceSpec read_device(Section& section) {
    section.allow({"driver", "plant",     "path",  "calibration", "host",  "port",       "baud",
                   "parity", "stop_bits", "flow",  "unit_id",     "poll",  "timeout",    "encoding",
                   "sheet",  "decimal",   "dates", "units",       "block", "fault_codes"});
    require_identifier(section, section.name());
    DeviceSpec device{.name = section.name(),
                      .origin = section.origin(),
                      .driver = choice(section, "driver", driver_names, "driver")};
    switch (device.driver) {
        case Driver::simulated: device.plant = section.text("plant"); break;
        case Driver::replay: device.replay = read_replay(section); break;
        case Driver::comedi:
            device.comedi = {section.text("path"), section.text("calibration", "")};
            if (std::string& file = device.comedi.calibration; !file.empty() && file != "none")
                file = path_beside(section, file);
            break;
        default: device.link = read_link(section, device.driver == Driver::modbus);
    }
    if (section.has("fault_codes")) device.fault_codes = section.quantities("fault_codes", {});
    section.finish();
    return device;
}

}  // namespace

void read_devices(Rig& rig, Section& file) {
    for (Section& section : file.entries("devices", "device")) {
        const DeviceSpec device = read_device(section);
        for (const DeviceSpec& other : rig.devices) {
            for (const Driver apart : {Driver::simulated, Driver::replay}) {
                if ((other.driver == apart) == (device.driver == apart)) continue;
                section.fail(fmt::format("{} and real devices cannot be mixed: see {}",
                                         driver_names[apart], in_quotes(other.name)));
            }
            if (other.plant != device.plant)
                section.fail("plant", "all devices simulate one plant");
            const std::string path = device.comedi.path + device.link.path;
            if (!path.empty() && path == other.comedi.path + other.link.path)
                section.fail("path", "the device " + in_quotes(other.name) + " has this path too");
        }
        rig.devices.push_back(device);
    }
    if (rig.devices.empty()) file.fail("there are no [devices]");
}

}  // namespace dewline::loader
