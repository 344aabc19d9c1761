"""No impossible reading is good, and no sensor goes in silence."""

import pytest
from bench import BATH, Box, alarms_of, heat, run_bench, write_bench
from harness import dewline, eventually


@pytest.fixture
def box():
    with Box() as started:
        yield started


@pytest.mark.parametrize(
    ("lines", "register", "status"),
    [
        ("", -32768, "over_range"),
        ("", 32767, "over_range"),
        ("", -2731, "over_range"),
        ("channels.T_bath.plausible = ['0 C', '80 C']", -10, "over_range"),
        ("channels.T_bath.fault_codes = [0xFFFF]", -1, "open"),
        ("channels.T_bath.fault_codes = ['-127 C']", -1270, "open"),
        ("device", -999, "open"),
    ],
)
def test_an_impossible_reading_does_not_drive_the_heater(tmp_path, box, lines, register, status):
    if lines == "device":
        lines, box.address = "", box.address + ", fault_codes = [-999]"
    with run_bench(tmp_path, box, lines + "\nwithout = ['interlocks']") as service:
        heat(service, box)
        service.command("mode", loop="bath", mode="auto")
        box.inputs[BATH] = register
        service.wait_for(lambda state: state["signals"]["T_bath"]["status"] == status)
        eventually(lambda: box.heater == 0)
        assert max(word for code, _, word in box.writes if code == 6) == 60


@pytest.mark.parametrize(
    ("lines", "wall"),
    [
        ("", -459.6),
        ("channels.T_wall_0.plausible = ['0 C', '80 C']", 185),
        ("channels.T_wall_0.fault_codes = [-127]", -127),
        ("channels.T_wall_0.fault_codes = [-1000]", 14),  # −10 °C, as the register's scale has it.
    ],
)
def test_the_same_limits_hold_for_a_log(tmp_path, box, lines, wall):
    rows = [f"{t},2.9116,1425.05,527.43,{93.29 if t < 20 else wall}" for t in range(40)]
    headings = "time [s],m_ref [g/s],P_test_in [kPa],Q_heater [W],T_wall_0 [F]\n"
    (tmp_path / "log.csv").write_text(headings + "\n".join(rows))
    rig = write_bench(tmp_path, box, lines + "\nsteady.signals.T_wall.drift = '0.1 K'")
    said = dewline("import", rig, tmp_path / "log.csv", "--db", tmp_path / "log.db").stderr
    assert "T_wall_0 is impossible or a fault code in 20 rows" in said
    assert "on line 22" in said
    assert "and 1 points" in said
    if "codes" not in lines:
        said = dewline("reduce", rig, tmp_path / "log.csv", status=2).stderr
        assert "log.csv:22: T_wall_0 cannot be" in said


def test_a_device_with_only_inputs_that_falls_silent_is_a_gap_and_an_alarm(tmp_path, box):
    lines = "without = ['outputs', 'loops', 'safety', 'interlocks']"
    with run_bench(tmp_path, box, lines, timeout=0.3) as service:
        box.silent = True
        eventually(lambda: "device-silent-box" in alarms_of(service))
        box.silent = False
        eventually(lambda: "answers again" in str(service.get("events")))
        assert "no readings of m_ref" in str(service.get("events"))
        assert service.get("state")["state"] == "safe"
