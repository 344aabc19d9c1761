"""Whole runs with --auto, and what can be read from them."""

import csv
import io
import json
import sqlite3
import statistics

import openpyxl
import pytest
from harness import RIG, SANITIZED, dewline, query, write_matrix, write_rig

SHORT = ("300,50,1200,3", "150,30,1200,3")


def run(folder, matrix, *options, rig=RIG, status=0, name="run.db"):
    database = folder / name
    arguments = ("--matrix", matrix, "--db", database, "--auto", "--speed", "max", *options)
    return database, dewline("run", rig, *arguments, status=status)


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    folder = tmp_path_factory.mktemp("short")
    return run(folder, write_matrix(folder, *SHORT))[0]


@pytest.mark.skipif(SANITIZED, reason="too slow under a sanitizer")
def test_the_46_conditions_of_kenney(tmp_path):
    matrix = RIG.with_name("acrc-matrix.csv")
    database, result = run(tmp_path, matrix, "--truth", tmp_path / "truth.json")
    assert "46 of 46 rows recorded on the simulated rig" in result.stderr
    targets = list(csv.reader(matrix.read_text().splitlines()[1:]))
    points = query("export", database)
    truths = json.loads((tmp_path / "truth.json").read_text())
    assert sorted(p["row"] for p in points) == [t["point"] for t in truths] == list(range(1, 47))
    assert (points[-1]["t_end"] - points[0]["t_end"]) / 45 < 270
    for point, truth in zip(points, truths, strict=True):
        G, x, P, delta_T = targets[point["row"] - 1]
        assert point["G"] == pytest.approx(float(G), rel=0.01)
        assert point["x_avg"] == pytest.approx(float(x) / 100, abs=0.01)
        assert point["P_sat"] == pytest.approx(float(P) * 1e3, abs=5e3)
        assert point["delta_T"] == pytest.approx(float(delta_T), abs=0.1)
        assert point["t_end"] - point["t_start"] == pytest.approx(60)
        assert point["flags"] == []
        assert 0.07 < point["U_h"] / point["h"] < 0.105
        assert abs(point["h"] - truth["h"]) < 1.5 * point["U_h"]
        assert abs(point["x_avg"] - truth["x_avg"]) < point["U_x_avg"] + 0.005
    assert not [e for e in query("events", database) if e["kind"] in ("alarm", "trip", "gap")]


def test_rows_are_reordered_unless_their_order_is_to_be_kept(tmp_path):
    matrix = write_matrix(tmp_path, "300,50,1250,3", "300,50,1200,3")
    for name, options, rows in (("a.db", (), [2, 1]), ("b.db", ("--keep-order",), [1, 2])):
        assert [
            p["row"] for p in query("export", run(tmp_path, matrix, *options, name=name)[0])
        ] == rows


def test_the_seed_alone_fixes_the_points(tmp_path, database):
    def numbers(path):
        return [{**point, "utc": None} for point in query("export", path)]

    matrix = write_matrix(tmp_path, *SHORT)
    assert numbers(run(tmp_path, matrix, "--seed", 1)[0]) == numbers(database)
    assert numbers(run(tmp_path, matrix, "--seed", 2, name="b.db")[0]) != numbers(database)


def test_a_point_can_be_worked_out_again_from_its_scans_and_from_its_export(tmp_path, database):
    point = query("export", database)[0]
    scans = query("history", database, "--channel", "T_water_out")
    window = [s["value"] for s in scans if point["t_start"] < s["t"] <= point["t_end"]]
    assert len(window) == 600
    assert statistics.fmean(window) == pytest.approx(point["readings"]["T_water_out"], abs=1e-4)

    raw = query("history", database, "--channel", "T_water_out.raw", "--from", 100, "--to", 100)
    converted = query("thermocouple", "T", "--emf", raw[0]["value"])["T"]
    assert converted == pytest.approx(scans[1000]["value"], abs=1e-4)

    dewline("export", database, "-o", tmp_path / "points.csv", "--units", "us")
    assert query("reduce", RIG, tmp_path / "points.csv")[0]["h"] == pytest.approx(point["h"])


def test_points_are_a_plain_view_and_the_rig_file_is_kept(database):
    with sqlite3.connect(f"file:{database}?mode=ro&immutable=1", uri=True) as stored:
        rows = stored.execute("SELECT row, h, U_h, m_ref, simulated FROM points").fetchall()
        assert stored.execute("SELECT text FROM rig_files").fetchone()[0] == RIG.read_text()
    points = query("export", database)
    assert rows == [(p["row"], p["h"], p["U_h"], p["readings"]["m_ref"], 1) for p in points]


def test_the_workbook_has_numbers_as_numbers(tmp_path, database):
    dewline("export", database, "-o", tmp_path / "points.xlsx", "--units", "us")
    book = openpyxl.load_workbook(tmp_path / "points.xlsx")
    assert book.sheetnames == ["Points", "Readings", "Uncertainty", "Provenance"]
    headings, first, _ = book["Points"].values
    point = query("export", database)[0]
    assert first[headings.index("h [Btu/h-ft2-F]")] == pytest.approx(point["h"] / 5.678263)
    assert first[headings.index("U_T_sat [F]")] == pytest.approx(point["U_T_sat"] * 1.8)
    shares = [r[-1] for r in book["Uncertainty"].values if r[:2] == (1, "h") and r[3] != "(all)"]
    assert sum(shares) == pytest.approx(100)
    assert "SIMULATED with seed 1" in str(list(book["Provenance"].values))


def test_outputs_are_safe_in_the_first_scan_and_the_last(database):
    for output in ("variac", "contactor", "bath_heater", "pump"):
        rows = csv.reader(io.StringIO(dewline("history", database, "--channel", output).stdout))
        values = [float(row[1]) for row in list(rows)[1:]]
        assert values[0] == values[-1] == 0 < max(values)


def test_rows_that_fail_are_marked_and_are_tried_again_by_the_same_command(tmp_path):
    matrix = write_matrix(tmp_path, "300,50,1200,3", "900,50,1200,3", "300,50,1900,3")
    hurried = write_rig(tmp_path, "steady.timeout = '19 min'")
    database, result = run(tmp_path, matrix, rig=hurried, status=1)
    assert "Row 2, unreachable: G of 900 kg/m2s is outside" in result.stderr
    assert "Row 3, timed_out: not steady after 19 min 00 s: P_sat is off" in result.stderr
    assert [point["row"] for point in query("export", database)] == [1]
    run(tmp_path, matrix, status=1)
    assert [point["row"] for point in query("export", database)] == [1, 3]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("pump-stop", "low_flow"),
        ("water-loss", "low_water"),
        ("open-thermocouple", "bad_reading"),
        ("frozen-pressure", "frozen_pressure"),
        ("heater-stuck", "stuck_heater"),
        ("overpressure", "overpressure"),
        ("device-lost", "device-lost-thermo"),
        ("leak", "leak"),
    ],
)
def test_a_fault_ends_the_run_safe_after_30_s_more(tmp_path, fault, cause):
    database, _ = run(tmp_path, write_matrix(tmp_path, *SHORT), "--fault", f"{fault}@200", status=1)
    (trip,) = [event for event in query("events", database) if event["kind"] == "trip"]
    assert trip["source"] == cause
    power = query("history", database, "--channel", "Q_heater", "--from", trip["t"] + 0.15)
    assert 30 <= power[-1]["t"] - trip["t"] < (50 if fault == "device-lost" else 30.5)
    assert all(scan["value"] is None or scan["value"] < 1 for scan in power)
    assert query("export", database) == []
