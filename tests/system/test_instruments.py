"""The service on a scanner and on Modbus."""

import struct
from pathlib import Path

import pytest
from harness import Service, dewline, eventually
from instruments import Modbus, Scanner

BASE = f"""format = 1
include = "{Path(__file__).with_name("guest-rig.toml")}"
without = ["devices", "templates.input", "templates.drive", "templates.heater", "outputs", "banks",
  "loops", "safety", "steady.signals.G.within",
  "channels.m_ref", "channels.T_wall_0", "channels.P_test_in", "channels.Q_heater"]
steady.signals.G.drift = 1
"""
SCANNED = """
[channels]
m_ref = { device = "box", channel = 121, measure = "current", sensor = "4-20mA", unit = "g/s", value = ["0 g/s", "4 g/s"] }
T_wall_0 = { device = "box", channel = 101, measure = "thermocouple", type = "T", unit = "C" }
P_test_in = { device = "box", channel = 103, measure = "voltage", sensor = "linear", unit = "kPa", signal = ["0 V", "10 V"], value = ["0 kPa", "2000 kPa"] }
Q_heater = { device = "box", channel = 102, measure = "frequency", sensor = "linear", unit = "W", signal = ["0 Hz", "1 kHz"], value = ["0 W", "1000 W"] }
"""  # noqa: E501
READINGS = {101: 34.05, 102: 527.4, 103: 7.125, 121: 0.015646}
REGISTERS = """
[templates.meter]
device = "box"
register = "input"
[channels]
m_ref = { use = "meter", channel = 0, format = "float32", word_order = "low-first", unit = "g/s" }
T_wall_0 = { use = "meter", channel = 2, format = "int16", scale = 0.01, offset = 40, unit = "C" }
P_test_in = { use = "meter", channel = 3, format = "uint32", word_order = "high-first", unit = "Pa" }
Q_heater = { use = "meter", channel = 5, format = "uint16", scale = 0.01, unit = "W" }
"""  # noqa: E501
OUTPUTS = """
[outputs.chiller]
device = "box"
register = "holding"
channel = 4
format = "int32"
word_order = "low-first"
scale = 0.1
unit = "C"
value = ["-20 C", "40 C"]
safe = "20 C"
[outputs.heater]
device = "box"
register = "coil"
channel = 3
safe = 0
[safety]
trip = ["heater"]
"""
WORDS = [
    *struct.unpack("<2H", struct.pack("<f", 2.9115)),
    65536 - 595,
    *divmod(1_425_000, 65536),
    52740,
]
both_links = pytest.mark.parametrize("serial", [False, True], ids=["tcp", "serial"])


def run_on(folder, driver, address, channels):
    own = "unit_id = 7, " * (driver == "modbus")
    device = f'devices.box = {{ driver = "{driver}", {address}, {own}poll = 0.05, timeout = 1 }}'
    (folder / "rig.toml").write_text(BASE + device + channels)
    return "run", folder / "rig.toml", "--db", folder / "run.db"


def reading_becomes(service, status):
    return service.wait_for(lambda s: s["scan"] and s["signals"]["T_wall_0"]["status"] == status)


def assert_the_reference_row(service):
    signals = reading_becomes(service, "good")["signals"]
    expected = {"m_ref": 2.9115e-3, "T_wall_0": 307.2, "P_test_in": 1425e3, "Q_heater": 527.4}
    assert {name: signals[name]["value"] for name in expected} == pytest.approx(expected)
    assert signals["h"]["value"] == pytest.approx(1890, rel=0.002)


@both_links
def test_a_scanner_reads_goes_stale_and_comes_back(tmp_path, serial):
    with (
        Scanner(dict(READINGS), serial) as box,
        Service(tmp_path, *run_on(tmp_path, "scpi", box.address, SCANNED)) as service,
    ):
        assert_the_reference_row(service)
        for trouble in ["silence", "short", "unfinished"] + ["hang-up"] * (not serial):
            box.trouble = trouble
            state = reading_becomes(service, "stale")
            assert state["signals"]["h"]["value"] is None
            box.trouble = None
            assert_the_reference_row(service)
        box.values[101] = 9.9e37
        service.wait_for(lambda state: state["signals"]["T_wall_0"]["value"] is None)
        assert service.get("state")["signals"]["m_ref"]["status"] == "good"
        assert "T_wall_0" in dewline("ctl", "raw", "--connect", f"127.0.0.1:{service.port}").stdout


def test_a_scanner_that_objects_is_quoted(tmp_path):
    with Scanner({101: 1, 102: 1, 121: 1}, serial=False) as box:
        command = (*run_on(tmp_path, "scpi", box.address, SCANNED), "--listen", "127.0.0.1:0")
        assert "out of range" in dewline(*command, status=1).stderr
        box.name = "KEITHLEY INSTRUMENTS INC.,MODEL 2700,1,B09"
        assert "is not a 34970A" in dewline(*command, status=1).stderr


@both_links
def test_modbus_inputs_go_stale_and_come_back(tmp_path, serial):
    with (
        Modbus(WORDS, serial) as box,
        Service(tmp_path, *run_on(tmp_path, "modbus", box.address, REGISTERS)) as service,
    ):
        assert_the_reference_row(service)
        for trouble in ("silence", "short"):
            box.trouble = trouble
            reading_becomes(service, "stale")
            box.trouble = None
            assert_the_reference_row(service)
        box.switch_off()
        reading_becomes(service, "stale")
        box.switch_on()
        assert_the_reference_row(service)


@both_links
def test_modbus_outputs_are_safe_at_start_after_a_loss_and_after_a_kill(tmp_path, serial):
    with Modbus(WORDS, serial) as box:

        def outputs_become(*wanted):
            eventually(lambda: (box.holding(4, 2), box.coil(3)) == wanted)

        def switch_on():
            service.command("arm")
            service.command("drive", output="heater", value=1)
            service.command("drive", output="chiller", value="-5.3 C")
            outputs_become([65536 - 53, 65535], True)

        command = run_on(tmp_path, "modbus", box.address, REGISTERS + OUTPUTS)
        with Service(tmp_path, *command) as service:
            outputs_become([200, 0], False)
            switch_on()
            box.switch_off()
            state = service.wait_for(lambda state: state["state"] == "tripped")
            assert state["trip"]["name"] == "device-lost-box"
            box.switch_on()
            outputs_become([200, 0], False)
            service.wait_for(lambda state: not any(a["active"] for a in state["alarms"]))
            service.command("reset")
            switch_on()
            service.process.kill()
            outputs_become([200, 0], False)


def test_a_register_that_does_not_exist_is_named(tmp_path):
    with Modbus(WORDS, serial=False) as box:
        command = run_on(tmp_path, "modbus", box.address, REGISTERS.replace("= 5,", "= 500,"))
        result = dewline(*command, "--listen", "127.0.0.1:0", status=1)
        assert '"Q_heater", at input address 500' in result.stderr


def test_a_unit_that_fails_does_not_keep_the_others_on(tmp_path):
    gone = 'gone = { device = "box", unit_id = 9, register = "coil", channel = 0, safe = 0 }'
    outputs = f"[outputs]\n{gone}\n" + OUTPUTS.replace('["heater"]', '["gone", "heater"]')
    with Modbus(WORDS, serial=False) as box:
        rig = run_on(tmp_path, "modbus", box.address, REGISTERS + outputs)[1]
        assert box.coil(3)
        assert '"gone"' in dewline("safe", rig, status=1).stderr
        assert not box.coil(3)
        rig.write_text(rig.read_text().replace("unit_id = 9", "unit_id = 250"))
        assert "250 is no unit_id" in dewline("safe", rig, status=1).stderr


def test_a_daq973a_gets_each_channel_s_integration_range_delay_and_junction(tmp_path):
    channels = SCANNED.replace('type = "T"', 'type = "T", junction = "0 C", integration = 10')
    channels = channels.replace('"voltage"', '"voltage", range = "10 V", delay = "20 ms"')
    with Scanner(dict(READINGS), serial=False) as box:
        box.name = "Keysight Technologies,DAQ973A,MY000,A.02.02"
        with Service(tmp_path, *run_on(tmp_path, "scpi", box.address, channels)) as service:
            assert_the_reference_row(service)
    assert set(box.commands) >= {
        "SENS:TEMP:NPLC 10,(@101)",
        "SENS:TEMP:TRAN:TC:RJUN:TYPE FIX,(@101)",
        "SENS:TEMP:TRAN:TC:RJUN 0,(@101)",
        "SENS:VOLT:DC:RANG 10,(@103)",
        "ROUT:CHAN:DEL 0.02,(@103)",
    }
