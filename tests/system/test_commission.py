"""Commissioning, and control from what it learns, on plants that others' code simulates."""

import itertools
import json
import tomllib

import plants
import pytest
from harness import RIG, Service, dewline, eventually, query


def commission(rig, matrix, *more, status=0):
    words = ("--db", rig.parent / "learn.db", "--matrix", matrix, "--speed", "max", "--json")
    return json.loads(dewline("commission", rig, *words, *more, status=status).stdout)


def run(rig, matrix, status=0):
    words = ("--db", rig.parent / "run.db", "--matrix", matrix, "--auto", "--speed", "max")
    return dewline("run", rig, *words, "--json", status=status)


def learnt(rig):
    return tomllib.loads(rig.with_suffix(".control.toml").read_text())


def test_a_tank_is_learnt_in_two_sittings_and_then_runs_its_matrix(tmp_path):
    rig, matrix = plants.tank(tmp_path)
    assert "commission the rig first" in run(rig, matrix, status=1).stderr

    assert not commission(rig, matrix, "--for", "45min", status=1)["complete"]
    assert "unfinished" in dewline("check", rig).stderr
    before = learnt(rig)["paths"]
    assert commission(rig, matrix)["complete"]
    assert learnt(rig)["paths"] == before
    paths = {(path["from"], path["to"]): path for path in before}
    warming = paths["heater", "T_out"]
    assert warming["gain"] == pytest.approx(6000 / (4180 * 0.1 * 10**-0.5 + 40), rel=0.1)
    assert warming["dead_time"] == pytest.approx(12, abs=3)
    assert sum(warming["lags"]) == pytest.approx(90, rel=0.15)
    assert paths["valve", "flow"]["gain"] < 0
    assert ("heater", "flow") not in paths

    points = json.loads(run(rig, matrix).stdout)
    assert len(points) == 6
    assert all(point["simulated"] for point in points)

    rig.write_text(
        rig.read_text()
        .replace('measure = "T_out"', 'measure = "Q"')
        .replace(
            'setpoint = "35 C", setpoint_range = ["25 C", "60 C"]',
            'setpoint = "1 kW", setpoint_range = ["0 kW", "4 kW"]',
        )
        .replace('T_out = { within = "0.15 K",', "T_out = {")
    )
    assert "tank.control.toml" in dewline("check", rig, status=2).stderr


@pytest.mark.parametrize("lag", [45, 135])
def test_a_model_outlasts_a_change_of_the_lag_by_half(tmp_path, lag):
    rig, matrix = plants.tank(tmp_path)
    commission(rig, matrix)
    plants.tank(tmp_path, ("step_size / 90", f"step_size / {lag}"))
    assert len(json.loads(run(rig, matrix).stdout)) == 6


@pytest.mark.parametrize(
    ("paths", "rows"),
    [plants.WOOD_BERRY, plants.SHELL],
    ids=["wood-berry", "shell"],
)
def test_coupled_plants_with_long_dead_times_reach_their_targets(tmp_path, paths, rows):
    rig, matrix = plants.linear(tmp_path, paths, rows)
    commission(rig, matrix)
    assert len(json.loads(run(rig, matrix).stdout)) == 3


def test_a_kettle_is_learnt_whose_feed_fills_a_store_and_cools_it_at_once(tmp_path):
    rig, matrix = plants.kettle(tmp_path)
    commission(rig, matrix)
    cooling = [path for path in learnt(rig)["paths"] if (path["from"], path["to"]) == ("feed", "P")]
    assert [(path["gain"] < 0, path.get("direct")) for path in cooling] == [(True, True)]
    assert len(json.loads(run(rig, matrix).stdout)) == 9


def test_a_target_out_of_reach_leaves_the_other_loops_on_theirs(tmp_path):
    rig, matrix = plants.tank(tmp_path)
    commission(rig, matrix)
    matrix.write_text("flow [g/s],T_out [C]\n70,58\n")  # That takes twice the heater's power.
    assert "heater is at its limit" in run(rig, matrix, status=1).stderr
    flow = query("history", tmp_path / "run.db", "--channel", "flow", "--from", 900, "--to", 1500)
    assert sum(scan["value"] for scan in flow) / len(flow) == pytest.approx(0.07, rel=0.05)


def test_commissioning_goes_on_after_it_was_killed(tmp_path):
    rig, matrix = plants.tank(tmp_path)
    words = ("--db", tmp_path / "learn.db", "--matrix", matrix, "--speed", 400)
    control = rig.with_suffix(".control.toml")
    with Service(tmp_path, "commission", rig, *words) as service:
        eventually(lambda: control.exists() and "[[station]]" in control.read_text())
        service.process.kill()
    before = learnt(rig)
    assert not before["complete"]
    assert commission(rig, matrix)["complete"]
    assert learnt(rig)["paths"] == before["paths"]


def test_a_rig_is_learnt_from_a_stored_run_and_its_points_refine_the_map(tmp_path):
    rig, matrix = plants.tank(tmp_path)
    without_gains = rig.read_text()
    rig.write_text(
        without_gains.replace(
            'drives = "valve",', 'drives = "valve", gain = -3, integral_time = 5,'
        ).replace('drives = "heater",', 'drives = "heater", gain = 0.05, integral_time = 90,')
    )
    run(rig, matrix)
    (tmp_path / "run.db").rename(tmp_path / "learn.db")
    rig.write_text(without_gains)
    words = ("commission", rig, "--db", tmp_path / "learn.db", "--from-run")
    assert 'no run "7"' in dewline(*words, 7, status=2).stderr
    assert query(*words, "last")["complete"]
    (warming,) = [p for p in learnt(rig)["paths"] if (p["from"], p["to"]) == ("heater", "T_out")]
    assert warming["dead_time"] == pytest.approx(12, abs=4)
    before = learnt(rig)
    assert sum(warming["lags"]) + before["outputs"]["heater"]["lag"] == pytest.approx(90, rel=0.2)

    matrix.write_text("flow [g/s],T_out [C]\n25,52\n45,35\n")
    assert len(json.loads(run(rig, matrix).stdout)) == 2
    query("commission", rig, "--db", tmp_path / "run.db", "--from-run", 1)
    assert learnt(rig)["paths"] == before["paths"]
    assert len(learnt(rig)["station"]) == len(before["station"]) + 2


def test_a_stored_run_that_shows_nothing_is_refused(tmp_path):
    rig, _ = plants.tank(tmp_path)
    dewline("run", rig, "--db", tmp_path / "idle.db", "--for", "10min", "--speed", "max")
    words = ("commission", rig, "--db", tmp_path / "idle.db", "--from-run", "last")
    assert "never steady" in dewline(*words, status=2).stderr
    assert not rig.with_suffix(".control.toml").exists()


def test_an_output_that_does_nothing_is_named_and_someone_is_told(tmp_path):
    rig, matrix = plants.tank(tmp_path, ("6000 * self.heater", "2000"))
    assert not commission(rig, matrix, status=1)["complete"]
    events = json.dumps(query("events", tmp_path / "learn.db"))
    assert "heater has no effect on T_out" in events
    assert "gave-up" in events


def test_an_operator_commissions_a_live_rig_and_then_chooses_plain_pid(tmp_path):
    rig, matrix = plants.tank(tmp_path)
    words = ("--db", tmp_path / "run.db", "--matrix", matrix, "--speed", "max")
    with Service(tmp_path, "run", rig, *words) as service:
        assert service.post("commands/strategy", strategy="predictive")[0] != 200
        service.post("commands/arm")
        assert service.post("commands/commission")[0] == 200
        eventually(lambda: service.get("state")["commission"]["stage"] == "finished")
        assert service.get("state")["state"] == "safe"
        assert service.post("commands/strategy", strategy="pid")[0] == 200
        service.post("commands/arm")
        service.post("commands/start")
        eventually(lambda: service.get("state")["matrix"]["activity"] == "finished")
        eventually(lambda: len(service.get("points")) == 6)
    assert learnt(rig)["complete"]


def test_a_slow_heater_is_tested_again_for_longer_and_its_lag_is_told(tmp_path):
    rig, matrix = plants.stripped("acrc", tmp_path)
    rig.write_text(rig.read_text() + 'simulation.boiler_lag = "260 s"\n')
    notes = commission(rig, matrix, "--seed", 3)["notes"]
    assert "stepping boiler again" in json.dumps(query("events", tmp_path / "learn.db"))
    (path,) = [
        p for p in learnt(rig)["paths"] if (p["from"], p["to"]) == ("boiler", "T_boiler_out")
    ]
    assert path["lags"][0] == pytest.approx(260, rel=0.35)  # The seed changes it by up to 25 %.
    assert any(note.startswith("T_boiler_out has a lag of") for note in notes)


def test_predictive_control_that_fails_in_one_row_is_tried_again_in_the_next(tmp_path):
    rig, matrix = plants.tank(tmp_path)
    commission(rig, matrix)
    plants.tank(tmp_path, ("current_time - 12", "current_time - 150"))
    said = run(rig, matrix, status=1).stderr
    assert said.index("fell back on plain PID") < said.index("try predictive control again")


def test_a_flow_is_not_halved_while_its_heater_is_at_its_hottest(tmp_path):
    matrix = tmp_path / "matrix.csv"
    rows = [(G, x) for G in (400, 200) for x in (20, 45, 70)]
    lines = "".join(f"{G},{x},10,10\n" for G, x in rows)
    matrix.write_text("G [kg/m2s],x_avg [%],q_flux [kW/m2],T_sat [C]\n" + lines)
    words = ("--db", tmp_path / "run.db", "--matrix", matrix, "--auto", "--speed", "max")
    taken = [
        rows[point["row"] - 1] for point in query("run", RIG.with_name("boiling.toml"), *words)
    ]
    assert sorted(taken) == sorted(rows)
    assert not [(a, b) for a, b in itertools.pairwise(taken) if a == (400, 70) and b[0] == 200]


def test_a_rig_with_no_gains_takes_what_was_learnt_of_the_rig_that_it_includes(tmp_path):
    rig = tmp_path / "lab.toml"
    start = f'format = 1\ninclude = "{RIG.with_name("nist-plate.toml")}"\n'
    (matrix := tmp_path / "matrix.csv").write_text("q_flux [kW/m2],T_vapor [C]\n30,40\n")
    rig.write_text(start + 'without = ["loops.flux.gain"]\n')
    assert len(json.loads(run(rig, matrix).stdout)) == 1
    (tmp_path / "run.db").unlink()
    rig.write_text(start + "loops.flux.gain = -1e-4\n")
    assert "the loop vapor has no gain" in run(rig, matrix, status=1).stderr


def test_a_newcomers_wrong_units_are_named(tmp_path):
    rig, matrix = plants.tank(tmp_path, ("self.pipe[0][1] +", "self.pipe[0][1] - 273.15 +"))
    assert not commission(rig, matrix, status=1)["complete"]
    assert "check its unit and its scale" in json.dumps(query("events", tmp_path / "learn.db"))
    rig.write_text(rig.read_text().replace('["0 %", "100 %"]', "[0, 100]", 1))
    assert 'output "heater" goes up to 10000 %' in dewline("check", rig).stderr
