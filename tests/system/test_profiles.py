"""Instruments that speak text: each shipped profile, the links, and the commands that try them."""

import contextlib
import socket
import subprocess
import sys
import termios
from pathlib import Path

import pytest
import talkers
from adapters import Prologix
from harness import ROOT, Service, dewline, eventually, query, running
from talkers import Talker

START = """format = 2
name = "Bench"
scan_rate = "20 Hz"
steady = { window = "1 s", recording = "1 s", timeout = "1 h", signals.got.drift = 1 }
"""
BATH = ('variable = "temperature", unit = "C"', 273.15, 'variable = "setpoint", unit = "C"', "C")
SUPPLY = ('variable = "voltage", unit = "V"', 0, 'variable = "voltage_setting", unit = "V"', "V")
COUPLE = ('variable = "thermocouple", channel = 105, type = "T", unit = "C"', 273.15, None, None)
FLOW = ('variable = "mass_flow", unit = "g/s"', 0, 'variable = "setpoint", unit = "g/s"', "g/s")
# The stand-in, further keys of the device, an input and its zero in SI, and an output and its unit.
PROFILES = {
    "julabo": (talkers.Julabo, "", *BATH),
    "lauda": (talkers.Lauda, "", *BATH),
    "huber": (talkers.Huber, "", *BATH),
    "scpi-supply": (talkers.Supply, "", *SUPPLY),
    "scpi-supply-channels": (talkers.Supply, ", with.channel = 2", *SUPPLY),
    "yokogawa-wt300": (talkers.Yokogawa, "", 'variable = "power", unit = "W"', 0, None, None),
    "keithley-2700": (talkers.Keithley2700, "", *COUPLE),
    "keithley-daq6510": (talkers.Daq6510, ", baud = 9600, parity = 'none'", *COUPLE),
    "alicat": (talkers.Alicat, ", with.flow_unit = 'g/s'", *FLOW),
}


def write_rig(folder, profile, address, more=""):
    _, keys, channel, _, output, unit = PROFILES[profile]
    keys = keys if "path" in address or "baud" not in keys else ""
    link = f'profile = "{profile}", {address}, poll = 0.05, timeout = 0.6{keys}'
    text = f'{START}devices.box = {{ driver = "text", {link} }}\n'
    text += f'channels.got = {{ device = "box", {channel} }}\n'
    if output:
        values = f'value = ["0 {unit}", "40 {unit}"], safe = "2 {unit}", least_interval = 0'
        text += f'outputs.put = {{ device = "box", {output}, {values} }}\nsafety.trip = ["put"]\n'
    (folder / "rig.toml").write_text(text + more)
    return folder / "rig.toml"


def run(folder, *arguments):
    return Service(folder, "run", write_rig(folder, *arguments), "--db", folder / "run.db")


def reading_becomes(service, *statuses):
    service.wait_for(lambda state: state["scan"] and state["signals"]["got"]["status"] in statuses)


def drive(service, value):
    service.wait_for(lambda state: state["scan"] > 1)
    service.command("arm")
    service.command("drive", output="put", value=value)


def test_every_shipped_profile_is_among_these():
    assert {path.stem for path in (ROOT / "instruments").glob("*.toml")} == set(PROFILES)


@pytest.mark.parametrize(
    ("profile", "serial"),
    [(name, i % 2 == 0) for i, name in enumerate(PROFILES)] + [("huber", False), ("lauda", True)],
)
def test_no_bad_reply_gives_a_wrong_reading_and_a_loss_ends_safe(tmp_path, profile, serial):
    kind, _, _, zero, output, unit = PROFILES[profile]
    with Talker(kind(), serial) as box, run(tmp_path, profile, box.address) as service:
        instrument = box.instrument
        right = zero + instrument.value * (1e-3 if unit == "g/s" else 1)
        reading_becomes(service, "good")
        if output:
            assert instrument.setting == 2
            drive(service, f"25.5 {unit}")
            eventually(lambda: instrument.setting == 25.5)
        for mishap in ("slow", "garbled", "partial", "lost", 0.75):
            box.mishaps += [mishap] + [None] * 9
            eventually(lambda: not box.mishaps)
        assert service.get("state")["state"] == ("armed" if output else "safe")

        instrument.value = None
        reading_becomes(service, "over_range", "stale")
        del instrument.value
        reading_becomes(service, "good")
        box.away = True
        reading_becomes(service, "stale")
        box.away = False
        reading_becomes(service, "good")
        if output:
            assert service.get("state")["trip"]["name"] == "device-lost-box"
            assert instrument.setting == 2
    scans = query("history", tmp_path / "run.db", "--channel", "got")
    values = {scan["value"] for scan in scans} - {None}
    assert list(values) == [pytest.approx(right, rel=1e-6)]


def test_a_supply_is_on_only_while_it_is_in_use_and_its_errors_trip(tmp_path):
    with Talker(talkers.Supply()) as box, run(tmp_path, "scpi-supply", box.address) as service:
        supply = box.instrument
        assert not supply.running
        drive(service, "12 V")
        eventually(lambda: supply.running)
        service.command("drive", output="put", value="35 V")  # More than this one can give.
        service.wait_for(lambda state: state["state"] == "tripped")
        eventually(lambda: (supply.setting, supply.running) == (2, 0))
        second = dewline("try", "scpi-supply", box.place, status=1)
        assert "in use by another Dewline" in second.stderr


def test_a_setpoint_that_is_changed_at_the_panel_trips_the_rig(tmp_path):
    switch = 'outputs.on = { device = "box", variable = "running", safe = 0, keeps_running = true }'
    with Talker(talkers.Lauda()) as box, run(tmp_path, "lauda", box.address, switch) as service:
        drive(service, "25 C")
        eventually(lambda: box.instrument.setting == 25 and box.commands[-1].startswith("IN"))
        assert "START" not in box.commands  # The rig has that switch for itself.
        service.command("drive", output="on", value=1)
        eventually(lambda: box.instrument.running)
        box.instrument.setting = 39
        service.wait_for(lambda state: state["state"] == "tripped")
        eventually(lambda: box.instrument.setting == 2)


@contextlib.contextmanager
def lewis():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = f"julabo-version-1: {{bind_address: 127.0.0.1, port: {port}}}"
    command = [Path(sys.executable).with_name("lewis"), "julabo", "-p", options, "-e", "20"]
    with subprocess.Popen([*command, "-c", "0.01", "-o", "none"]) as process:

        def ask(line):
            with (
                contextlib.suppress(OSError),
                socket.create_connection(("127.0.0.1", port)) as link,
            ):
                link.sendall(line.encode() + b"\r")
                return link.recv(99).decode().strip()

        try:
            eventually(lambda: ask("VERSION"))
            yield port, ask
        finally:
            process.kill()


def test_a_loop_holds_lewis_s_julabo_and_the_guard_makes_it_safe(tmp_path):
    loop = """[loops.bath]
measure = "got"
drives = "put"
setpoint = "30 C"
setpoint_range = ["10 C", "35 C"]
gain = 0.3
integral_time = "0.6 s"
"""
    with lewis() as (port, ask):
        rig = write_rig(tmp_path, "julabo", f'host = "127.0.0.1", port = {port}', loop)
        rig.write_text(rig.read_text().replace("timeout = 0.6", "timeout = 3"))
        with Service(tmp_path, "run", rig, "--db", tmp_path / "run.db") as service:
            reading_becomes(service, "good")
            service.command("arm")
            service.command("output", loop="bath", value="24 C")
            service.command("mode", loop="bath", mode="auto")
            # lewis does not survive a second connection, so it is asked only afterwards.
            service.wait_for(
                lambda s: all(abs(s["signals"][n]["value"] - 303.15) < 0.1 for n in ("got", "put"))
            )
            (guard,) = service.guards()
            service.process.kill()
            eventually(lambda: not running(guard))
        assert float(ask("IN_SP_00")) == 2


@pytest.mark.parametrize("serial", [False, True], ids=["ethernet", "usb"])
def test_two_instruments_share_a_prologix_adapter(tmp_path, serial):
    supplies = {5: talkers.Supply(), 22: talkers.Supply()}
    supplies[22].value = 3.25
    with Prologix(supplies, serial) as box:
        other = f"""devices.other = {{ driver = "text", profile = "scpi-supply", {box.address}, gpib = 22 }}
channels.second = {{ device = "other", variable = "voltage", unit = "mV" }}
outputs.more = {{ device = "other", variable = "output", safe = 0, when_armed = 1 }}
"""  # noqa: E501
        with run(tmp_path, "scpi-supply", box.address + ", gpib = 5", other) as service:
            drive(service, "12 V")
            eventually(lambda: supplies[5].setting == 12 and supplies[22].running)
            signals = service.get("state")["signals"]
            assert (signals["got"]["value"], signals["second"]["value"]) == (11.5, 3.25)
            (guard,) = service.guards()
            service.process.kill()
            eventually(lambda: not running(guard))
        assert [each.running for each in supplies.values()] == [0, 0]


def test_usb_tmc_is_written_and_then_read():
    """The kernel's driver is not here. A terminal stands in for it, whose reads time out too."""
    with Talker(talkers.Yokogawa(), serial=True) as box:
        modes = termios.tcgetattr(box.terminal)
        modes[6][termios.VMIN], modes[6][termios.VTIME] = 0, 5
        termios.tcsetattr(box.terminal, termios.TCSANOW, modes)
        box.mishaps = [None, "lost"]
        words = ("yokogawa-wt300", box.place, "--link", "link=usb-tmc", "--read", "power")
        assert "power = 527.43 W" in dewline("try", *words).stdout


def test_vxi_11_reaches_an_instrument_behind_a_gateway():
    script = """
import subprocess, talkers, adapters, harness
subprocess.run(["busybox", "ifconfig", "lo", "up"], check=True)
words = ("try", "scpi-supply", "127.0.0.1", "--link", "link=vxi-11", "--link", "instrument=gpib0,5")
assert "no VXI-11 instrument" in harness.dewline(*words, status=1).stderr
with adapters.Vxi11(talkers.Supply()) as box:
    print(harness.dewline(*words, "--set", "voltage_setting=12V").stdout, box.names)
"""
    apart = ["unshare", "--map-root-user", "--net"]
    if subprocess.run([*apart, "true"]).returncode:
        pytest.skip("this system allows no network namespace")
    here = Path(__file__).parent
    said = subprocess.check_output([*apart, sys.executable, "-c", script], cwd=here, text=True)
    assert "voltage_setting = 12 V" in said
    assert "['gpib0,5']" in said


def test_try_shows_each_exchange_of_the_manual_s_profile_and_what_does_not_fit(tmp_path):
    profile = tmp_path / "mine.toml"
    text = (ROOT / "docs" / "profiles.md").read_text().split("```toml\n")[1].split("```")[0]
    profile.write_text(text)
    with Talker(talkers.Lauda()) as box:
        said = dewline("try", profile, box.place).stdout
        assert "  > IN_PV_00\\r\\n\n  < -12.34\\r\\n\ntemperature = -12.34 C" in said
        assert box.instrument.setting == 33
        assert (
            "setpoint = 25 C" in dewline("try", profile, box.place, "--set", "setpoint=77F").stdout
        )
        profile.write_text(text.replace("IN_PV_00", "IN_PV_0"))
        assert 'answers "ERR_3" to "IN_PV_0"' in dewline("try", profile, box.place, status=1).stdout
        wrong = dewline("try", "julabo", box.place, "--link", "timeout=0.2s", status=1)
        assert 'answers "ERR_3" to "VERSION"' in wrong.stderr


@pytest.mark.parametrize(
    ("kind", "profiles"),
    [
        (talkers.Huber, ["huber"]),
        (talkers.Julabo, ["julabo"]),
        (talkers.Lauda, ["lauda"]),
        (talkers.Daq6510, ["keithley-daq6510"]),
        (talkers.Supply, ["scpi-supply", "scpi-supply-channels"]),
    ],
)
def test_devices_identifies_the_instrument_at_an_address(kind, profiles):
    with Talker(kind()) as box:
        assert query("devices", box.place, "--link", "timeout=0.3s")["profiles"] == profiles
    assert (box.instrument.__dict__.keys() & {"setting", "running"}) == set()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"huber"', '"hubert"', 'rig.toml:5: device "box": unknown profile "hubert"'),
        ('"temperature"', '"temprature"', 'rig.toml:6: channel "got": unknown variable'),
        ('"temperature", unit = "C"', '"temperature", unit = "V"', 'has it in "C"'),
        ('"setpoint"', '"temperature"', "cannot be written"),
        ('"40 C"', '"400 C"', "from -150 to 327 C"),
        ("poll =", 'with.id = "A;B", poll =', 'unknown key "id"'),
    ],
)
def test_a_mistake_in_the_rig_file_is_named(tmp_path, old, new, message):
    rig = write_rig(tmp_path, "huber", 'host = "127.0.0.1"')
    rig.write_text(rig.read_text().replace(old, new))
    assert message in dewline("check", rig, status=2).stderr


def test_a_lab_s_own_profile_is_stored_with_the_run(tmp_path):
    profile = tmp_path / "mine.toml"
    profile.write_text((ROOT / "instruments" / "huber.toml").read_text())
    with Talker(talkers.Huber()) as box:
        rig = write_rig(tmp_path, "huber", box.address)
        rig.write_text(rig.read_text().replace('"huber"', '"mine.toml"'))
        with Service(tmp_path, "run", rig, "--db", tmp_path / "run.db") as service:
            service.record()
            drive(service, "25 C")
            eventually(lambda: box.instrument.running)
            profile.unlink()
            service.process.kill()
            eventually(lambda: box.instrument.setting == 2)
    assert query("export", tmp_path / "run.db")[0]["readings"]["got"] == pytest.approx(
        273.15 - 12.34
    )
