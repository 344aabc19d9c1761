"""Flags, checks, estimates, Monte Carlo and the summary, as a user meets them."""

import csv
import json
import re
import shlex

import pytest
from bench import Box, run_bench
from harness import DATA, RIG, dewline, query, write_matrix, write_rig


def run(folder, rig, *more, status=0):
    words = ("--db", folder / "run.db", "--matrix", folder / "matrix.csv", "--auto")
    return dewline("run", rig, *words, "--speed", "max", *more, status=status)


def test_a_sensor_that_is_off_is_found_at_rest_zeroed_and_its_rows_mended(tmp_path):
    rig, database = write_rig(tmp_path, ""), tmp_path / "run.db"
    write_matrix(tmp_path, "300,50,1418,3", "300,60,1418,3")
    # The simulated sensor does not follow a calibration, so this makes it read 0.6 K high.
    rig.with_suffix(".calibrations.toml").write_text(
        'format = 1\n[[calibration]]\nchannel = "T_water_in"\nby = "test"\nagainst = "nothing"\n'
        'date = "2020-01-01"\nvalid_until = "2099-01-01"\nzero = "-0.6 K"\n'
    )
    said = run(tmp_path, rig, "--isothermal", status=1).stderr
    assert "2 of them are flagged as doubtful: 1, 2" in said
    digest = query("summary", database)
    assert digest["in_doubt"] == 2
    assert "Points 1 to 2: At rest, T_water_in read 0." in json.dumps(digest["parts"][1])

    offer = re.search(r"To zero it: dewline (.*)", said)[1]
    terms = {"RIG": rig, "DB": database, "NAME": "test", "DATE": "2099-01-01"}
    dewline(*(terms.get(word, word) for word in shlex.split(offer)))
    run(tmp_path, rig, "--retake", 2, status=1)
    run(tmp_path, rig, "--retake", "flagged")
    found = [(point["row"], point["flags"]) for point in query("export", database)]
    assert found[2:] == [(2, []), (1, [])]

    dewline("rereduce", database, rig)
    points = query("export", database)
    assert [point["doubts"] for point in points] == [[]] * 4
    assert query("export", database, "--revision", 1)[0]["doubts"][0]["sensor"] == "T_water_in"


def test_the_summary_gives_repeatability_small_results_and_the_sensor_to_improve(tmp_path):
    write_matrix(tmp_path, "75,20,1418,3", "75,30,1418,3", "75,40,1418,3")
    run(tmp_path, RIG, "--reference-row", 2, "--reference-every", 1)
    assert "no" in run(tmp_path, RIG, "--reference-row", 9, status=2).stderr
    points = query("export", tmp_path / "run.db", "--monte-carlo", 20000)
    assert [point["row"] for point in points][::2] == [2, 2, 2]
    assert all("dp_dz" in point["below_uncertainty"] and not point["flags"] for point in points)
    assert "souza" not in json.dumps(query("compare", tmp_path / "run.db"))
    for point in points:
        assert 1.96 * point["monte_carlo"]["h"]["sd"] == pytest.approx(point["U_h"], rel=0.04)

    said = dewline("summary", tmp_path / "run.db").stdout
    assert "Row 2 was taken 3 times" in said
    assert "dp_dz is smaller than its uncertainty" in said
    assert query("summary", tmp_path / "run.db")["best_to_improve"] == "T_wall"


def test_the_estimates_follow_the_truth_through_moves(tmp_path):
    write_matrix(tmp_path, "150,30,1418,3", "150,60,1418,3", "300,40,1418,3", "500,70,1418,3")
    start = json.loads(run(tmp_path, RIG, "--json").stdout)[0]["t_end"]

    def share_within(name, shown, limit):
        scans = [
            query("history", tmp_path / "run.db", "--channel", name + end, "--from", start)
            for end in (shown, ".true")
        ]
        near = [abs(a["value"] - b["value"]) < limit for a, b in zip(*scans, strict=True)]
        return sum(near) / len(near)

    assert share_within("x_avg", "", 0.02) < 0.85
    assert share_within("x_avg", ".estimate", 0.02) > 0.9
    assert share_within("delta_T", ".estimate", 0.5) > 0.95


def test_a_device_that_has_stopped_converting_is_flagged(tmp_path):
    # It takes three readings to tell, which a busy machine may not get in a shorter recording.
    with Box() as box, run_bench(tmp_path, box, 'steady.recording = "2 s"') as service:
        service.record()
        assert "no_noise" in service.get("points")[0]["flags"]


def test_the_wrong_fluid_is_flagged_in_a_table_and_the_right_one_is_not(tmp_path):
    table = DATA / "tube-readings.csv"
    assert not any(row["doubts"] for row in query("reduce", RIG, table))
    rows = query("reduce", write_rig(tmp_path, 'fluid = "R134a"'), table)
    assert all(row["flags"] for row in rows)
    assert "against saturation" in json.dumps(rows[3]["doubts"])


def test_a_mistake_in_a_check_names_its_line(tmp_path):
    for check, cause in {
        'same = ["T_air"]': "two or more",
        'same = ["T_air", "P_sat"]': "wrong unit",
        'descending = ["T_air", "T_ari"]': "T_ari",
        'constant = ["T_air", "T_bath"]': "one formula",
    }.items():
        said = dewline("check", write_rig(tmp_path, f"[checks.mine]\n{check}"), status=2).stderr
        assert "rig.toml:4" in said
        assert cause in said


def spread(folder, formula, inputs):
    """Each input has a value, and a standard deviation or a rectangle's half-width."""
    text = f'format = 2\nname = "JCGM 101"\nresults.y.formula = "{formula}"\n'
    for name, (_, size, shape) in inputs.items():
        limit = size * (1.959964 if shape == "normal" else 1)
        text += f'channels.{name} = {{ uncertainty = {limit}, distribution = "{shape}" }}\n'
    (folder / "rig.toml").write_text(text)
    values = ",".join(str(each[0]) for each in inputs.values())
    (folder / "row.csv").write_text(f"{','.join(inputs)}\n{values}\n")
    (row,) = query("reduce", folder / "rig.toml", folder / "row.csv", "--monte-carlo", 10**6)
    return row["U_y"], row["monte_carlo"]["y"]


@pytest.mark.parametrize(
    ("last", "sd", "half", "first_order"), [(1, 2, 3.88, 3.92), (10, 10.15, 17, 19.9)]
)
def test_jcgm_sums_of_rectangles(tmp_path, last, sd, half, first_order):
    sizes = {"a": 1, "b": 1, "c": 1, "d": last}
    inputs = {name: (0, size * 3**0.5, "rectangular") for name, size in sizes.items()}
    U, y = spread(tmp_path, "a + b + c + d", inputs)
    found = (y["sd"], (y["high"] - y["low"]) / 2, U)
    assert found == pytest.approx((sd, half, first_order), rel=0.01)
    assert y["first_order_holds"] == (last == 1)


def test_jcgm_mass_calibration(tmp_path):
    inputs = {"m": (100000, 0.05, "normal"), "dm": (1.234, 0.02, "normal")}
    for name, value, half in (("air", 1.2, 0.1), ("W", 8000, 1000), ("R", 8000, 50)):
        inputs["rho_" + name] = (value, half, "rectangular")
    formula = "(m + dm) * (1 + (rho_air - 1.2) * (1 / rho_W - 1 / rho_R)) - 100000"
    U, y = spread(tmp_path, formula, inputs)
    found = (y["mean"], y["sd"], y["low"], y["high"], U / 1.96)
    assert found == pytest.approx((1.234, 0.0755, 1.083, 1.383, 0.0539), rel=0.01)
    assert not y["first_order_holds"]
    table = dewline("reduce", tmp_path / "rig.toml", tmp_path / "row.csv", "--monte-carlo", 50000)
    (row,) = csv.DictReader(table.stdout.splitlines())
    assert float(row["y.sd"]) == pytest.approx(0.0755, rel=0.02)
