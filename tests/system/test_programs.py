"""A child process as a device."""

import json
import sys

import pytest
import talkers
from harness import ROOT, Service, dewline, eventually, query, running

ANY_PORT = ("--listen", "127.0.0.1:0")
PROGRAM = """
import json, os, pathlib, time
from dewline_device import Device, serve

class Files(Device):
    def open(self, settings, inputs, outputs):
        print("A library's greeting does no harm")
        pathlib.Path("opened").write_text(json.dumps([os.getpid(), settings, inputs, outputs]))

    def read(self, variables):
        if (trouble := pathlib.Path("trouble")).exists():
            code = trouble.read_text()
            trouble.unlink()
            exec(code)
        return {"ai0": 1.362, "broken": float("nan"), "ao0": float(pathlib.Path("ao0").read_text())}

    def write(self, variable, value):
        pathlib.Path("next").write_text(str(value))
        os.rename("next", variable)

serve(Files())
"""
START = f"""format = 2
name = "Bench"
scan_rate = "20 Hz"
steady = {{ window = "1 s", recording = "1 s", timeout = "1 h", signals.T.drift = 1 }}
safety.trip = ["heater"]
[devices.box]
driver = "program"
poll = 0.05
timeout = 1
command = ["{sys.executable}", "PROGRAM"]
"""
PORTS = """
settings = { serial = 470012, range = 0.5, names = ["a b; c"] }
[channels]
T = { device = "box", variable = "ai0", variable_unit = "mV", sensor = "thermocouple", type = "T", cold_junction = "ice", unit = "C" }
broken = { device = "box", unit = "C" }
[outputs.heater]
device = "box"
variable = "ao0"
variable_unit = "V"
signal = ["0 V", "5 V"]
unit = "%"
value = ["0 %", "100 %"]
safe = "0 %"
"""  # noqa: E501


def write_rig(folder, program=PROGRAM):
    (folder / "box.py").write_text(program)
    (folder / "rig.toml").write_text(START.replace("PROGRAM", "box.py") + PORTS)
    return "run", folder / "rig.toml", "--db", folder / "run.db"


def volts(folder):
    return round(float((folder / "ao0").read_text()), 6)


def heat(service, folder):
    service.wait_for(lambda state: state["scan"] > 1)
    service.command("arm")
    service.command("drive", output="heater", value="60 %")
    eventually(lambda: volts(folder) == 3)


def test_a_program_gets_its_settings_reads_writes_and_has_one_owner(tmp_path):
    with Service(tmp_path, *write_rig(tmp_path)) as service:
        heat(service, tmp_path)
        signals = service.get("state")["signals"]
        assert signals["T"]["value"] == pytest.approx(307.15, abs=0.02)  # NIST's table
        assert signals["broken"]["value"] is None
        child, settings, inputs, outputs = json.loads((tmp_path / "opened").read_text())
        assert settings == {"serial": 470012, "range": 0.5, "names": ["a b; c"]}
        assert (inputs["ai0"], outputs) == ({"unit": "mV"}, {"ao0": {"unit": "V", "safe": 0}})
        assert "in use" in dewline("safe", tmp_path / "rig.toml", status=1).stderr
    assert volts(tmp_path) == 0
    assert not running(child)
    (tmp_path / "ao0").write_text("4")
    dewline("safe", tmp_path / "rig.toml")
    assert volts(tmp_path) == 0


@pytest.mark.parametrize(
    "trouble",
    [
        "time.sleep(999)",
        "os._exit(3)",
        "1 / 0",
        "os.write(0, b'hello\\n')",
        "os.write(0, b'[' * 60000 + b'\\n')",
        "os.write(0, b'x' * 99999)",
        'os.write(0, b\'{"id": 1, "values": {}}\\n\')',
    ],
    ids=["hangs", "dies", "fails", "nonsense", "nested", "endless", "another reply"],
)
def test_a_program_in_trouble_is_a_lost_device_and_is_started_again(tmp_path, trouble):
    with Service(tmp_path, *write_rig(tmp_path)) as service:
        heat(service, tmp_path)
        child = json.loads((tmp_path / "opened").read_text())[0]
        (tmp_path / "spare").write_text(trouble)
        (tmp_path / "spare").rename(tmp_path / "trouble")
        state = service.wait_for(lambda state: state["state"] == "tripped")
        assert state["trip"]["name"] == "device-lost-box"
        service.wait_for(lambda state: state["signals"]["T"]["status"] == "good")
        assert volts(tmp_path) == 0
        assert not running(child)


def test_the_guard_makes_it_safe_and_a_stuck_program_does_not_outlive_the_service(tmp_path):
    with Service(tmp_path, *write_rig(tmp_path)) as service:
        heat(service, tmp_path)
        child = json.loads((tmp_path / "opened").read_text())[0]
        (tmp_path / "spare").write_text("time.sleep(999)")
        (tmp_path / "spare").rename(tmp_path / "trouble")
        eventually(lambda: not (tmp_path / "trouble").exists())
        service.process.kill()
        eventually(lambda: volts(tmp_path) == 0 and not running(child))


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("import no_such_library", "the program ended, with status 1"),
        (PROGRAM.replace('print("A', 'raise OSError("A'), "OSError: A library's greeting"),
        (PROGRAM.replace('"ai0"', '"ai1"'), 'it gives no value for "ai0"'),
    ],
    ids=["import", "open", "variable"],
)
def test_a_program_that_cannot_start_says_why(tmp_path, program, message):
    words = (*write_rig(tmp_path, program), *ANY_PORT)
    assert message in dewline(*words, status=1).stderr


def test_the_example_for_pyvisa_drives_a_supply(tmp_path):
    with talkers.Talker(talkers.Supply()) as box:
        example = ROOT / "instruments" / "programs" / "with_pyvisa.py"
        (tmp_path / "rig.toml").write_text(f"""{START.replace("PROGRAM", str(example))}
settings.library = "@py"
settings.resource = "TCPIP::{box.place.replace(":", "::")}::SOCKET"
settings.read = {{ T = "MEAS:VOLT?", heater = "VOLT?" }}
settings.write.heater = "VOLT {{}}"
[channels]
T = {{ device = "box", unit = "V" }}
[outputs]
heater = {{ device = "box", unit = "V", value = ["0 V", "20 V"], safe = "0 V" }}
""")
        with Service(
            tmp_path, "run", tmp_path / "rig.toml", "--db", tmp_path / "run.db"
        ) as service:
            service.wait_for(lambda state: state["scan"] and state["signals"]["T"]["value"] == 11.5)
            service.command("arm")
            service.command("drive", output="heater", value="12 V")
            eventually(lambda: round(box.instrument.setting, 6) == 12)
        assert box.instrument.setting == 0


def test_the_manual_s_program_runs(tmp_path):
    page = (ROOT / "docs" / "programs.md").read_text()
    program, keys = (page.split(f"```{kind}\n")[1].split("```")[0] for kind in ("python", "toml"))
    (tmp_path / "box.py").write_text(program)
    (tmp_path / "rig.toml").write_text(START.split("[dev")[0].replace(".T.", ".T_wall.") + keys)
    dewline("run", tmp_path / "rig.toml", "--db", tmp_path / "run.db", "--for", "0.2s", *ANY_PORT)
    scans = query("history", tmp_path / "run.db", "--channel", "T_wall")
    assert scans[-1]["value"] == pytest.approx(294.65)
