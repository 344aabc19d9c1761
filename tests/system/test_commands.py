"""The commands that need no running rig."""

import csv
import io
import sqlite3

import pytest
from harness import DATA, RIG, ROOT, dewline, query, write_matrix, write_rig


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_reduce_gives_the_reference_results():
    points = query("reduce", RIG, DATA / "tube-readings.csv")
    expected = rows_of((DATA / "tube-expected.csv").read_text())
    assert len(points) == len(expected) == 46
    for point, row in zip(points, expected, strict=True):
        assert point["flags"] == []
        for heading, text in row.items():
            name = heading.split()[0]
            limit = {"rel": 0.05 if name.startswith("U_") else 0.002}
            if name in ("x_avg", "dx", "T_sat", "delta_T"):
                limit = {"abs": 0.001}
            assert point[name] == pytest.approx(float(text), **limit), name


def test_reduce_gives_the_same_from_us_units(tmp_path):
    conversions = {
        "[C]": ("[°F]", lambda c: c * 1.8 + 32),
        "[kPa]": ("[psia]", lambda p: p / 6.894757293168),
        "[kg/s]": ("[lb/h]", lambda m: m * 3600 / 0.45359237),
        "[W]": ("[Btu/h]", lambda q: q * 3.412141633),
    }
    rows = rows_of((DATA / "tube-readings.csv").read_text())
    columns = [(h, h.split()[0], *conversions[h.split()[1]]) for h in rows[0]]
    lines = [",".join(f"{name} {unit}" for _, name, unit, _ in columns)]
    lines += [",".join(str(f(float(row[h]))) for h, _, _, f in columns) for row in rows]
    (tmp_path / "us.csv").write_text("\n".join(lines))

    in_si = query("reduce", RIG, DATA / "tube-readings.csv")
    for us, si in zip(query("reduce", RIG, tmp_path / "us.csv"), in_si, strict=True):
        for name in ("h", "Nu", "x_avg", "delta_T", "dp_dz", "U_h", "U_x_avg"):
            assert us[name] == pytest.approx(si[name], rel=1e-6)


def test_reduce_prints_csv_in_the_units_asked_for():
    row = rows_of(dewline("reduce", RIG, DATA / "tube-readings.csv", "--units", "us").stdout)[0]
    assert float(row["delta_T [F]"]) == pytest.approx(1.8 * 3.2444, abs=0.002)
    assert float(row["T_sat [F]"]) == pytest.approx(98.014, abs=0.002)
    assert float(row["U_h [Btu/h-ft2-F]"]) == pytest.approx(175.6 / 5.678, rel=0.01)


def test_thermocouple():
    assert query("thermocouple", "K", "--emf", "4.096mV")["T"] == pytest.approx(373.15, abs=0.02)
    cold = query("thermocouple", "t", "--emf", "-0.992mV", "--cold-junction", "77F")
    assert cold["T"] == pytest.approx(273.15, abs=0.02)
    assert "in volts" in dewline("thermocouple", "K", "--emf", "4.096", status=2).stderr


def test_check_accepts_every_shipped_rig_and_its_matrix():
    for rig in set((ROOT / "rigs").glob("*.toml")) - set((ROOT / "rigs").glob("*.control.toml")):
        matrix = rig.with_name(
            rig.stem.removesuffix("-comedi").removesuffix("-formulas") + "-matrix.csv"
        )
        assert query("check", rig, "--matrix", matrix)["unreachable"] == 0


def test_check_names_the_line_of_a_mistake_and_of_a_row_out_of_reach(tmp_path):
    rig = write_rig(tmp_path, "[reducer]\nlength = '3 K'")
    assert dewline("check", rig, status=2).stderr.startswith(f"{rig}:4: ")
    matrix = write_matrix(tmp_path, "300,50,1418,3", "800,95,1418,3")
    assert f"{matrix}:3: row 2 " in dewline("check", RIG, "--matrix", matrix, status=1).stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Usage"),
        (["run", RIG], "--db"),
        (["run", RIG, "--db", "x.db", "--auto"], "--matrix"),
        (["run", RIG, "--db", "x.db", "--speed", "fast"], "--speed"),
        (["run", RIG, "--db", "x.db", "--seed", "-1"], "--seed"),
        (["run", RIG, "--db", "x.db", "--fault", "pump-stp@3"], "pump-stop"),
        (["run", RIG, "--db", "x.db", "--truth", "x.db"], "overwrite"),
        (["run", RIG, "--db", "x.db", "--listen", "rig:0"], "ADDRESS:PORT"),
        (["run", RIG.with_name("acrc-comedi.toml"), "--db", "x.db", "--speed", "9"], "is real"),
        (["export", "x.db"], "no such database"),
        (["check", "missing.toml"], "missing.toml: cannot read it"),
    ],
)
def test_bad_usage_is_status_2_and_leaves_nothing_behind(tmp_path, arguments, message):
    assert message in dewline(*arguments, status=2, cwd=tmp_path).stderr
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_not_ours_is_left_as_it_was(tmp_path):
    (tmp_path / "notes.txt").write_text("a day's notes\n" * 100)
    with sqlite3.connect(tmp_path / "other.db") as other:
        other.execute("CREATE TABLE t (x)")
    for path in list(tmp_path.iterdir()):
        before = path.read_bytes()
        assert "not a Dewline database" in dewline("run", RIG, "--db", path, status=2).stderr
        assert "not a Dewline database" in dewline("events", path, status=2).stderr
        assert path.read_bytes() == before
