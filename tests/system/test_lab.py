"""Old logs, calibrations, revisions and older databases."""

import datetime
import json
import lzma
import math
import random
import shutil
import subprocess

import pytest
from harness import DATA, DEWLINE, RIG, Service, dewline, query, write_matrix, write_rig

NEXT_YEAR = f"{datetime.date.today().year + 1}-12-31"
RECORD = ("--by", "the lab", "--against", "bath RTD", "--valid-until", NEXT_YEAR)


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    matrix = write_matrix(folder, "300,50,1200,3", "150,30,1200,3")
    dewline("run", RIG, "--matrix", matrix, "--db", folder / "run.db", "--auto", "--speed", "max")
    return folder / "run.db"


@pytest.fixture
def database(recorded, tmp_path):
    return shutil.copy(recorded, tmp_path / "run.db")


@pytest.fixture
def log(tmp_path):
    """Three of the reference rows for 800 s each, with ramps between, a row every 2 s."""
    head, *rows = (DATA / "tube-readings.csv").read_text().splitlines()
    levels = [[float(cell) for cell in row.split(",")] for row in (rows[0], rows[10], rows[21])]
    lines = ["Rig 2, March", "Time," + head.replace("T_air", "Room")]
    for t in range(0, 2700, 2):
        now, then = levels[t // 900], levels[min(t // 900 + 1, 2)]
        share = max(t % 900 - 800, 0) / 100
        cells = [f"{a + share * (b - a):.8g}" for a, b in zip(now, then, strict=True)]
        lines.append(",".join([f"2026-03-14 09:{t // 60:02}:{t % 60:02}", *cells]))
    (tmp_path / "log.csv").write_text("\n".join(lines) + "\n")
    return tmp_path / "log.csv"


def test_import_stores_each_steady_stretch_as_reduce_would(tmp_path, log):
    command = ("import", RIG, log, "--db", tmp_path / "old.db")
    assert "--map T_air=COLUMN" in dewline(*command, status=2).stderr
    points = query(*command, "--map", "T_air=Room")
    expected = query("reduce", RIG, DATA / "tube-readings.csv")
    for point, row in zip(points, (0, 10, 21), strict=True):
        for key in ("G", "x_avg", "h", "U_h"):
            assert point[key] == pytest.approx(expected[row][key], rel=2e-3)
        assert not point["simulated"]
        assert point["utc"].startswith("2026-03-14")
    assert "All 3 points come out identical" in dewline("rereduce", tmp_path / "old.db").stderr


def test_imported_points_follow_the_rig_files_uncertainties_and_not_its_calibrations(tmp_path, log):
    def imported(rig, name, source=log, status=0):
        options = ("--db", tmp_path / name, "--map", "T_air=Room", "--json")
        result = dewline("import", rig, source, *options, status=status)
        return result.stderr if status else [(p["h"], p["U_h"]) for p in json.loads(result.stdout)]

    plain = imported(RIG, "a.db")
    (tmp_path / "other.csv").write_text(
        log.read_text().replace("m_ref", "m_coriolis").replace("Rig 2", "Rig")
        + log.read_text().splitlines()[-1]
        + "\n"
    )
    imported(RIG, "a.db", tmp_path / "other.csv")
    rig = write_rig(tmp_path, 'channels.T_water_in.uncertainty = "0.5 K"')
    revised = [(p["h"], p["U_h"]) for p in query("rereduce", tmp_path / "a.db", "--rig", rig)]
    assert plain != revised[:3] == imported(rig, "b.db")
    assert "All 6 points come out identical" in dewline("rereduce", tmp_path / "a.db").stderr

    fit = ("--channel", "T_water_in", "--reference", "RTD", "--reference-uncertainty", "0.02K")
    dewline("calibrate", write_rig(tmp_path, ""), bath_log(tmp_path / "bath.csv"), *fit, *RECORD)
    assert imported(rig, "c.db") == plain
    write_rig(tmp_path, 'without = ["channels.m_water.table_uncertainty"]')
    assert "table_uncertainty" in imported(rig, "d.db", status=2)


def test_import_judges_by_time_and_takes_a_repeat(tmp_path):
    head, row = (DATA / "tube-readings.csv").read_text().splitlines()[:2]
    wall = [name.startswith("T_wall") for name in head.split(",")]

    def points(warmer, seconds):
        """Ten rows a second, stamped in whole seconds."""
        lines = ["Time," + head]
        for tenth in range(10 * seconds):
            cells = [
                float(c) + w * warmer(tenth / 10) for c, w in zip(row.split(","), wall, strict=True)
            ]
            lines.append(
                f"2026-03-14 09:{tenth // 600:02}:{tenth // 10 % 60:02},"
                + ",".join(f"{c:.6f}" for c in cells)
            )
        (tmp_path / "log.csv").write_text("\n".join(lines) + "\n")
        command = [DEWLINE, "import", RIG, tmp_path / "log.csv", "--db", tmp_path / f"{seconds}.db"]
        return json.loads(subprocess.run([*command, "--json"], capture_output=True).stdout)

    assert points(lambda t: -0.005 * t, 400) == []
    assert len(points(lambda t: -2 * (300 < t < 330), 800)) == 2


def test_a_log_plays_through_the_live_pipeline(tmp_path, log):
    replay = ("--replay", log, "--map", "T_air=Room", "--speed", "max")
    result = dewline("run", RIG, "--db", tmp_path / "played.db", *replay)
    assert "REPLAYED" in result.stderr
    h = [scan["value"] for scan in query("history", tmp_path / "played.db", "--channel", "h")]
    assert len(h) >= 1350
    assert h[50] == pytest.approx(
        query("reduce", RIG, DATA / "tube-readings.csv")[0]["h"], rel=1e-4
    )


def test_rereduce_changes_nothing_unless_the_rig_has(database, tmp_path):
    before = query("export", database)
    for rig in ((), ("--rig", RIG)):
        assert "All 2 points come out identical" in dewline("rereduce", database, *rig).stderr
    assert query("export", database) == before

    longer = write_rig(tmp_path, '[reducer]\nlength = "1 m"')
    dewline("rereduce", database, "--rig", longer, "--dry-run")
    assert query("export", database) == before
    result = dewline("rereduce", database, "--rig", longer, "--reason", "measured again")
    assert 'length = "1 m"' in result.stderr
    for old, new in zip(before, query("export", database), strict=True):
        assert new["h"] == pytest.approx(0.9144 * old["h"], rel=1e-12)
        assert (old["revision"], new["revision"]) == (1, 2)
    assert query("export", database, "--revision", 1) == before
    assert "come out identical" in dewline("rereduce", database).stderr


def test_rereduce_refuses_what_the_stored_scans_cannot_give(database, tmp_path):
    before = query("export", database)
    for old, new, cause in (
        ("channel = 9", "channel = 19", "another terminal"),
        ("m_water_meter", "water_meter", "would lose its"),
    ):
        (tmp_path / "rig.toml").write_text(RIG.read_text().replace(old, new))
        assert cause in dewline("rereduce", database, tmp_path / "rig.toml", status=2).stderr
    assert query("export", database) == before


def test_rereduce_with_another_fluid(database, tmp_path):
    dewline("rereduce", database, "--rig", write_rig(tmp_path, 'fluid = "R407C"'))
    old, new = query("export", database, "--revision", 1)[0], query("export", database)[0]
    assert 0.01 < abs(new["T_sat"] - old["T_sat"]) < 2
    assert new["q_flux"] == old["q_flux"]


def bath_log(path):
    """Five plateaus. The inlet reads 0.3 K high at 20 °C and 1 % steep, and the outlet true."""
    noise = random.Random(1)
    lines = ["t [s],RTD [C],T_water_in [C],T_water_out [C]"]
    for t in range(3000):
        true = 20 + 5 * (t // 600) - 5 * math.exp(-(t % 600) / 20)
        read = (true, 20.3 + 1.01 * (true - 20), true)
        lines.append(f"{t}," + ",".join(f"{value + noise.gauss(0, 0.003):.4f}" for value in read))
    path.write_text("\n".join(lines) + "\n")
    return path


def test_a_calibration_corrects_points_and_carries_its_uncertainty(database, tmp_path):
    rig = write_rig(tmp_path, "")
    command = (
        *("calibrate", rig, bath_log(tmp_path / "bath.csv"), "--channel", "T_water_in,T_water_out"),
        *("--reference", "RTD", "--reference-uncertainty", "0.02K"),
    )
    assert "who made it" in dewline(*command, status=2).stderr
    inlet, _ = query(*command, *RECORD)
    assert len(inlet["plateaus"]) == 5
    assert inlet["coefficients"][1] == pytest.approx(1 / 1.01, abs=2e-4)
    assert 0.02 < inlet["U"] < 0.021

    for point in query("rereduce", database, "--rig", rig):
        old = point["before"]
        corrected = 293.15 + (old["readings"]["T_water_in"] - 293.45) / 1.01
        assert point["readings"]["T_water_in"] == pytest.approx(corrected, abs=2e-3)
        # The reference's error is common to both ends of the water's rise, and cancels.
        assert point["U_q_flux"] / point["q_flux"] < 0.3 * old["U_q_flux"] / old["q_flux"]

    stored = tmp_path / "rig.calibrations.toml"
    assert 'against = "bath RTD"' in stored.read_text()
    stored.write_text(stored.read_text().replace(NEXT_YEAR, "2020-01-01"))
    assert "has run out of T_water_in" in dewline("check", rig).stderr
    with Service(tmp_path, "run", rig, "--db", tmp_path / "next.db") as service:
        assert "T_water_in" in service.wait_for(lambda s: s["alarms"])["alarms"][0]["message"]


def test_a_transducer_is_zeroed_from_the_rigs_own_scans(tmp_path):
    rig = write_rig(tmp_path, "")

    def idle(name):
        dewline("run", rig, "--db", tmp_path / name, "--speed", "max", "--for", "200s")
        scans = query("history", tmp_path / name, "--channel", "P_test_in_a")
        return sum(scan["value"] for scan in scans) / len(scans)

    wanted = idle("first.db") + 4000
    zero = ("--channel", "P_test_in_a", "--zero", "--plateau", f"0s:200s={wanted}Pa")
    dewline(
        "calibrate", rig, tmp_path / "first.db", *zero, "--reference-uncertainty", "1kPa", *RECORD
    )
    assert idle("second.db") == pytest.approx(wanted, abs=5)


def test_a_database_of_format_1_opens_whole_and_can_be_revised(tmp_path):
    database = tmp_path / "old.db"
    original = lzma.decompress((DATA / "format-1.db.xz").read_bytes())
    database.write_bytes(original)
    expected = json.loads(lzma.decompress((DATA / "format-1.json.xz").read_bytes()))

    def assert_whole(*options):
        for old, new in zip(expected, query("export", database, *options), strict=True):
            assert {key: new[key] for key in old} == old

    assert_whole()
    assert database.read_bytes() == original
    dewline("rereduce", database, "--rig", write_rig(tmp_path, '[reducer]\nlength = "1 m"'))
    assert query("export", database)[0]["h"] == pytest.approx(0.9144 * expected[0]["h"], rel=1e-5)
    assert_whole("--revision", 1)
