"""No heater is left on, and none is called safe that is not."""

import pytest
from bench import BATH, Box, alarms_of, heat, run_bench, write_bench
from harness import dewline, eventually, query


@pytest.fixture
def box():
    with Box() as started:
        yield started


def test_a_stop_is_answered_once_the_heater_is_read_back_as_off(tmp_path, box):
    with run_bench(tmp_path, box) as service:
        heat(service, box)
        assert service.get("state")["outputs"] == "driven"
        box.mishaps += [0.3, 0.3]
        assert service.command("stop")["outputs"] == "safe"
        assert box.off


def test_a_device_that_ignores_writes_is_never_called_safe(tmp_path, box):
    with run_bench(tmp_path, box) as service:
        heat(service, box)
        box.deaf = True
        assert service.command("stop")["outputs"] == "unsafe"
        assert "should be 0, and reads 1" in alarms_of(service)["output-astray"]
        service.command("reset", status=409)
        assert service.end() == 1
        assert "MAY STILL BE ON" in query("events", tmp_path / "run.db")[-1]["message"]
        assert "MAY STILL BE ON" in dewline("safe", tmp_path / "rig.toml", status=1).stderr
        box.deaf = False
        eventually(lambda: box.off and "guard:" in service.log)


@pytest.mark.parametrize(("armed", "found"), [(True, 0), (True, 100), (False, 30)])
def test_an_output_that_is_changed_from_outside_trips_the_rig(tmp_path, box, armed, found):
    with run_bench(tmp_path, box) as service:
        if armed:
            heat(service, box)
        box.await_polls(2)
        box.requests.clear()
        box.holding[0] = found
        state = service.wait_for(lambda state: state["trip"] and state["outputs"] == "safe")
        assert state["trip"]["name"] == "output-astray"
        assert box.off
        assert (6, 0, 60) not in box.writes


@pytest.mark.parametrize("lines", ["", "outputs.heater.read_back = false"])
def test_what_cannot_be_read_back_is_only_called_written(tmp_path, box, lines):
    box.write_only, box.holding[0] = not lines, 60
    said = dewline("safe", write_bench(tmp_path, box, lines)).stderr
    assert "cannot be read back from" in said
    assert "heater" in said
    assert box.off
    with run_bench(tmp_path, box, lines) as service:
        heat(service, box)
        assert service.command("disarm")["outputs"] == "written"
        assert box.off


@pytest.mark.parametrize("serial", [False, True], ids=["tcp", "serial"])
def test_a_device_has_one_owner_by_any_of_its_names(tmp_path, serial):
    other = tmp_path / "other"
    other.mkdir()
    with Box(serial) as box, run_bench(tmp_path, box) as service:
        heat(service, box)
        box.address = box.address.replace("127.0.0.1", "localhost")
        if serial:
            (other / "port").symlink_to(box.address.split('"')[1])
            box.address = box.address.replace(box.address.split('"')[1], str(other / "port"))
        rig, written = write_bench(other, box), box.writes
        for command in (
            ("run", rig, "--db", other / "run.db", "--listen", "127.0.0.1:0"),
            ("safe", rig),
        ):
            said = dewline(*command, status=1).stderr
            assert f"in use by another Dewline, process {service.process.pid}" in said
        assert box.writes == written
        assert service.get("state")["state"] == "armed"
        service.end()
        dewline("safe", rig)


FAILED_STARTS = {
    "unknown option": ("", ["--nonsense"]),
    "no matrix": ("", ["--matrix", "absent.csv"]),
    "bad address": ("", ["--listen", "nowhere"]),
    "not a database": ("", ["--db", "bench.toml"]),
    "mistake in a loop": ("loops.bath.gian = 1", []),
    "no such register": ("channels.T_bath.channel = 500", []),
}


@pytest.mark.parametrize("failure", FAILED_STARTS)
def test_a_start_that_fails_still_makes_the_outputs_safe(tmp_path, box, failure):
    lines, options = FAILED_STARTS[failure]
    box.holding[0], box.coils[0] = 60, 1
    usual = {"--db": "run.db", "--listen": "127.0.0.1:0"}
    options = options + [word for pair in usual.items() if pair[0] not in options for word in pair]
    status = 1 if "register" in failure else 2
    result = dewline(
        "run", write_bench(tmp_path, box, lines), *options, status=status, cwd=tmp_path
    )
    assert result.stderr.endswith("The outputs are safe\n")
    assert box.off


@pytest.mark.parametrize(
    ("lines", "said"), [("not TOML", "WERE NOT MADE SAFE"), ("nonsense = 1", "MAY STILL BE ON")]
)
def test_one_that_cannot_says_so_loudly(tmp_path, box, lines, said):
    box.silent = True
    rig = write_bench(tmp_path, box, lines, timeout=0.1)
    assert said in dewline("run", rig, "--db", tmp_path / "run.db", status=2).stderr


BLIND = "outputs.heater.read_back = false\noutputs.contactor.read_back = false"


@pytest.mark.parametrize("lines", ["", BLIND])
@pytest.mark.parametrize("ending", [lambda s: s.command("stop"), lambda s: s.end()])
def test_a_stop_trusts_nothing_that_was_known_before(tmp_path, box, lines, ending):
    with run_bench(tmp_path, box, lines, poll=600) as service:
        service.wait_for(lambda state: state["scan"] > 1)
        box.holding[0], box.coils[0] = 80, 1
        ending(service)
        assert box.off


def test_a_stuck_heater_is_found_while_its_loop_keeps_moving(tmp_path, box):
    with run_bench(tmp_path, box, "outputs.heater.scale = 0.01", timeout=0.5) as service:
        service.wait_for(lambda state: state["scan"] > 1)
        service.command("arm")
        service.command("output", loop="bath", value="60 %")
        box.inputs[BATH], box.mishaps = 350, [0.12] * 9999
        box.await_polls(2)
        service.command("mode", loop="bath", mode="auto")
        eventually(lambda: 0 < box.heater < 6000)
        box.deaf = True
        assert service.wait_for(lambda state: state["trip"])["trip"]["name"] == "output-astray"
        box.deaf, box.mishaps = False, []


def test_a_device_that_is_never_read_is_still_missed(tmp_path, box):
    with Box() as drive, run_bench(tmp_path, box, BLIND, drive=drive, timeout=0.3) as service:
        heat(service, drive)
        drive.silent = True
        assert service.wait_for(lambda state: state["trip"])["trip"]["name"] == "device-lost-drive"
        drive.silent = False


@pytest.mark.parametrize(("dead", "left"), [("contactor", "holding"), ("heater", "coils")])
def test_the_rest_of_a_line_is_held_safe_while_one_unit_is_away(tmp_path, dead, left):
    lines = f"outputs.{dead}.unit_id = 7"
    with Box(serial=True) as box, run_bench(tmp_path, box, lines, timeout=0.3) as service:
        heat(service, box)
        box.absent = {7}
        for _ in range(2):
            eventually(lambda: not getattr(box, left)[0])
            getattr(box, left)[0] = 1
        box.absent = set()
        eventually(lambda: box.off)


def test_a_stop_names_what_it_leaves_on(tmp_path, box):
    with run_bench(tmp_path, box, "safety.trip = ['contactor']") as service:
        heat(service, box)
        assert service.command("stop")["left_on"] == ["heater"]
        said = dewline("ctl", "stop", "--connect", f"127.0.0.1:{service.port}").stderr
        assert "STILL ON, since it is not in [safety] trip: heater" in said


def test_heat_by_hand_ends_when_a_formula_that_it_is_measured_by_fails(tmp_path, box):
    lines = """channels.T_mean = { formula = "T_bath", unit = "C", plausible = ["0 C", "50 C"] }
loops.bath.measure = "T_mean"
"""
    with run_bench(tmp_path, box, lines) as service:
        heat(service, box)
        scan = service.get("state")["scan"]
        service.wait_for(lambda state: state["scan"] > scan + 1)
        box.inputs[BATH] = -500
        eventually(lambda: "T_mean has no reading" in alarms_of(service).get("driven-blind", ""))
        eventually(lambda: box.heater == 0)
