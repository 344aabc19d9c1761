"""The real dewline on the real comedi_test and comedi_parport drivers, under QEMU."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import BUILD, DEWLINE, ROOT, SANITIZED

pytestmark = pytest.mark.skipif(SANITIZED, reason="the guest is too small for a sanitizer")

HERE = Path(__file__).parent
KERNEL = ROOT / "build" / "kernel"
ZERO_VOLTS = 32768
SAFE = [ZERO_VOLTS, ZERO_VOLTS, 0b100]  # The third heater's line is active low.


def code(volts, full_scale=10):
    return round((volts + full_scale) / (2 * full_scale) * 65535)


# The first reference row. Type T gives 1.362 mV at 34 °C in NIST's table, and rises 42 µV/K.
INJECTED = [
    code(2.9116341 / 4 * 10),
    code(1.362 + 0.042 * 0.053748),
    code((4 + 16 * 1325.0491 / 2000) * 0.2, 5),
    code(5.2743312),
]

STREAM = """format = 2
name = "Stream"
scan_rate = "11 Hz"
devices.card = { driver = "comedi", path = "/dev/comedi3", KEYS }
steady = { window = "1 s", recording = "1 s", timeout = "1 h", signals.V.drift = 1 }
[channels.V]
device = "card"
channel = 1
range = ["-10 V", "10 V"]
sensor = "linear"
signal = ["0 V", "1 V"]
value = ["0 V", "1 V"]
unit = "V"
"""


def pack_guest(folder):
    root = folder / "root"
    for name in ("bin", "dev", "proc", "tmp"):
        (root / name).mkdir(parents=True)
    poke = BUILD / "tests" / "comedi_poke"
    for program in ("/bin/busybox", "/usr/sbin/comedi_config", DEWLINE, poke):
        shutil.copy(program, root / "bin")
        needs = subprocess.run(["ldd", program], capture_output=True, text=True).stdout
        for library in re.findall(r"(/\S+) \(0x", needs):
            (root / library[1:]).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(library, root / library[1:])
    for module in KERNEL.glob("*.ko"):
        shutil.copy(module, root)
    shutil.copy(HERE / "guest-rig.toml", root / "rig.toml")
    shutil.copy(HERE / "guest-init", root / "init")
    (root / "stream.toml").write_text(STREAM)
    (root / "matrix.csv").write_text("G\n75\n")
    (root / "unreached.csv").write_text("G\n76\n")
    pokes = [f"comedi_poke /dev/comedi0 {channel} {c}\n" for channel, c in enumerate(INJECTED)]
    (root / "inject").write_text("".join(pokes))
    names = "\n".join(str(path.relative_to(root)) for path in sorted(root.rglob("*")))
    cpio = ["cpio", "--quiet", "-o", "-H", "newc", "-O", folder / "guest.cpio"]
    subprocess.run(cpio, input=names, text=True, cwd=root, check=True)
    return folder / "guest.cpio"


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    machine = "-accel tcg -m 384 -smp 1 -nodefaults -display none -nic none -no-reboot"
    result = subprocess.run(
        [
            "qemu-system-x86_64",
            *f"{machine} -serial stdio -parallel null".split(),
            *("-kernel", KERNEL / "vmlinuz", "-initrd", pack_guest(tmp_path_factory.mktemp("q"))),
            *("-append", "console=ttyS0 quiet panic=-1"),
        ],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=500,
    )
    said = dict(re.findall(r"@(\w+) (.*)$", result.stdout, re.MULTILINE))
    # QEMU exits with 0 whatever happened inside.
    assert "done" in said, result.stdout + result.stderr
    return said


def numbers(text):
    return [int(word) for word in text.split()]


def test_injected_voltages_give_the_reference_point(guest):
    (point,) = json.loads(guest["points"])
    assert guest["status"] == "0"
    assert not point["simulated"]
    assert point["h"] == pytest.approx(1890, rel=0.002)
    assert point["x_avg"] == pytest.approx(0.801, abs=0.001)
    assert point["G"] == pytest.approx(74.8, abs=0.01)
    assert point["P_sat"] == pytest.approx(1425e3, abs=100)


def test_the_loops_drive_an_analog_output_and_the_heater_lines(guest):
    pump, variac, lines = numbers(guest["before_TERM"])
    G = json.loads(guest["points"])[0]["G"]
    assert pump == pytest.approx(code(10 * (0.25 + 0.5 * (76 - G))), abs=1)
    # 1240 W is two stages of 300 W, and 640 W of 1000 W from a Variac at 80 %.
    assert lines == 0b111
    assert variac == pytest.approx(code(8), abs=2)


def test_outputs_are_safe_at_start_at_exit_and_on_a_signal(guest):
    assert numbers(guest["at_start"]) == numbers(guest["at_exit"]) == SAFE
    assert numbers(guest["after_TERM"]) == [1, *SAFE]


@pytest.mark.parametrize("signal", ["KILL", "STOP"])
def test_the_guard_makes_the_outputs_safe(guest, signal):
    before = numbers(guest[f"before_{signal}"])
    assert all(value != safe for value, safe in zip(before, SAFE, strict=True))
    assert numbers(guest[f"after_{signal}"]) == [128 + 9, *SAFE]


def test_a_second_service_on_the_cards_is_refused(guest):
    assert guest["second"].startswith("1 dewline: /dev/comedi0: in use by another Dewline")


def test_a_detached_card_trips_is_reopened_and_can_be_armed_again(guest):
    assert numbers(guest["detached"]) == SAFE[2:]
    assert numbers(guest["attached"]) == SAFE
    events = json.loads(guest["events"])
    assert [e["source"] for e in events if e["kind"] == "trip"] == ["device-lost-outputs"]
    assert any(e["kind"] == "gap" and "reopened after" in e["message"] for e in events)


def test_the_cards_are_listed_with_their_ranges(guest):
    cards = json.loads(guest["devices"])
    assert [card["driver"] for card in cards] == ["comedi_test", "comedi_test", "comedi_parport"]
    inputs = cards[0]["subdevices"][0]
    assert (inputs["channels"], inputs["bits"]) == (8, 16)
    assert inputs["ranges"] == [{"low": -v, "high": v, "unit": "V"} for v in (10, 5)]


def volts(text):
    values = [scan["value"] for scan in json.loads(text) if scan["value"] is not None]
    assert len(values) > 5
    return values


def test_a_command_streams_the_waveform_and_whole_cycles_average_it_out(guest):
    assert {round(value, 2) for value in volts(guest["timed"])} == {-1, 1}
    # A square wave's edge is placed only to within one of the 16 frames in a cycle.
    assert max(map(abs, volts(guest["averaged"]))) < 0.13


def test_spread_conversions_are_polled_ones(guest):
    assert {round(value, 3) for value in volts(guest["spread"])} == {5}
