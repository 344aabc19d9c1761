"""Manners on a Modbus line."""

import fcntl
import struct

import pytest
from bench import Box, alarms_of, heat, run_bench
from harness import eventually, query

both_links = pytest.mark.parametrize("serial", [False, True], ids=["tcp", "serial"])


def values_of(folder, channel):
    scans = query("history", folder / "run.db", "--channel", channel)
    return {round(scan["value"], 2) for scan in scans if scan["value"] is not None}


def test_frames_are_three_and_a_half_characters_apart(tmp_path):
    with Box(serial=True) as box, run_bench(tmp_path, box) as service:
        heat(service, box)
        box.await_polls(10)
    assert min(box.silences) >= 3.5 * 11 / 9600


@pytest.mark.parametrize("baud", [14400, 19200, 76800])
def test_the_port_runs_at_the_rate_in_the_rig_file(tmp_path, baud):
    with Box(serial=True) as box:
        box.address = box.address.replace("9600", str(baud))
        with run_bench(tmp_path, box):
            line = fcntl.ioctl(box.master, 0x802C542A, bytes(44))  # TCGETS2
    assert struct.unpack("2I", line[-8:]) == (baud, baud)


@both_links
def test_one_spoilt_exchange_is_tried_again_and_trips_nothing(tmp_path, serial):
    with Box(serial) as box, run_bench(tmp_path, box, "without = ['interlocks']") as service:
        heat(service, box)
        for percent, mishap in enumerate(["busy", "crc", "lost"] * 2, 61):
            box.mishaps.append(mishap)
            if percent > 63:
                service.command("output", loop="bath", value=percent / 100)
                eventually(lambda percent=percent: box.heater == percent)
            box.await_polls(4)
        assert service.get("state")["state"] == "armed"
        assert "device-lost-box" not in alarms_of(service)


@pytest.mark.parametrize("late", [0.3, 0.5, 0.9])
def test_a_late_answer_is_never_taken_for_the_next(tmp_path, late):
    """Each request is for one or two registers, so that the answers look alike."""
    with Box(serial=True) as box:
        box.address += ", block = 1"
        inputs_only = "without = ['outputs', 'loops', 'safety']"
        with run_bench(tmp_path, box, inputs_only, timeout=0.2):
            for place in range(5):
                box.mishaps += [None] * place + [late]
                eventually(lambda: not box.mishaps)
                box.await_polls(5)
    assert values_of(tmp_path, "T_bath") == {298.15}
    assert values_of(tmp_path, "T_wall_0") == {307.2}
    assert values_of(tmp_path, "Q_heater") == {527.43}


@pytest.mark.parametrize(
    ("longest", "missing", "requests"),
    [(125, [], {(0, 10)}), (125, [6], {(0, 4), (4, 2), (8, 2)}), (4, [], {(0, 4), (4, 2), (8, 2)})],
)
def test_registers_are_read_in_the_largest_blocks_that_the_device_takes(
    tmp_path, longest, missing, requests
):
    with Box() as box:
        box.longest = longest
        for address in missing:
            del box.inputs[address]
        with run_bench(tmp_path, box):
            box.await_polls(2)
            box.requests.clear()
            box.await_polls(3)
    assert {each[1:] for each in box.requests if each[0] == 4} == requests
    assert values_of(tmp_path, "T_bath") == {298.15}


def test_an_output_is_written_only_when_its_register_would_change(tmp_path):
    with Box() as box, run_bench(tmp_path, box) as service:
        heat(service, box)
        service.command("output", loop="bath", value="60.3 %")
        box.await_polls(10)
        assert box.writes == [(5, 0, 0), (6, 0, 0), (5, 0, 0xFF00), (6, 0, 60)]


def test_refresh_feeds_a_watchdog_and_a_deadband_spares_the_rest(tmp_path):
    lines = "outputs.contactor.refresh = '0.1 s'\noutputs.heater.deadband = '5 %'"
    with Box() as box, run_bench(tmp_path, box, lines) as service:
        heat(service, box)
        service.command("output", loop="bath", value="64 %")
        eventually(lambda: box.writes.count((5, 0, 0xFF00)) > 5)
        assert [each for each in box.writes if each[0] == 6] == [(6, 0, 0), (6, 0, 60)]


def test_meters_that_come_back_do_not_starve_the_rest_of_the_line(tmp_path):
    meter = 'device = "box", register = "input", format = "int16", unit = "C", channel = 9'
    lines = "\n".join(f"channels.T_{unit} = {{ {meter}, unit_id = {unit} }}" for unit in (7, 8))
    with Box(serial=True) as box, run_bench(tmp_path, box, lines, timeout=0.3, poll=0.3) as service:
        heat(service, box)
        box.absent = {7, 8}
        box.await_polls(5)
        box.absent = set()
        box.await_polls(3)
        assert service.get("state")["state"] == "armed"


def test_rtu_frames_go_over_tcp_and_a_late_answer_is_dropped(tmp_path):
    with Box(rtu=True) as box:
        box.address += ", block = 1"
        with run_bench(tmp_path, box, "without = ['interlocks']", timeout=0.3) as service:
            heat(service, box)
            for mishap in ("crc", 0.45):
                box.mishaps.append(mishap)
                box.await_polls(4)
            service.process.kill()
            eventually(lambda: box.off)
    assert values_of(tmp_path, "T_bath") == {298.15}


def test_other_functions_a_bit_of_a_register_and_long_numbers_with_swapped_bytes(tmp_path):
    lines = """outputs.contactor.function = 15
outputs.heater.function = 16
outputs.fan = { device = "box", register = "holding", channel = 1, bit = 3, safe = 0, when_armed = 1 }
channels.door = { device = "box", register = "input", channel = 14, bit = 15 }
[channels.energy]
device = "box"
register = "input"
channel = 10
format = "float64"
word_order = "high-first"
byte_order = "low-first"
unit = "J"
"""  # noqa: E501
    with Box() as box:
        box.inputs |= dict(enumerate(struct.unpack("<4H", struct.pack(">d", 1234.5)), 10))
        box.inputs[14], box.holding[1] = 0x8000, 0xF00F
        with run_bench(tmp_path, box, lines) as service:
            assert box.holding[1] == 0xF007
            heat(service, box)
            eventually(lambda: box.holding[1] == 0xF00F)
    assert {each[:2] for each in box.writes} == {(15, 0), (16, 0), (6, 1)}
    assert (values_of(tmp_path, "energy"), values_of(tmp_path, "door")) == ({1234.5}, {1})
