"""Whatever is done to a database or beside it, no reported point is lost."""

import contextlib
import csv
import os
import re
import shutil
import signal
import sqlite3
import subprocess

import openpyxl
import pytest
from harness import DEWLINE, ROOT, SANITIZED, Service, dewline, eventually, query, write_rig

QUICK = "steady = { window = '2 s', recording = '2 s' }"


@pytest.fixture
def service(tmp_path):
    options = ("--db", tmp_path / "run.db", "--speed", 20)
    with Service(tmp_path, "run", write_rig(tmp_path, QUICK), *options) as started:
        started.record()
        yield started


def points_in(database):
    with contextlib.closing(sqlite3.connect(database)) as stored:
        assert stored.execute("PRAGMA integrity_check").fetchone() == ("ok",)
    return [point["point"] for point in query("export", database)]


def test_no_request_makes_the_service_drop_its_hold_on_the_database(tmp_path, service):
    database = tmp_path / "run.db"
    os.link(database, tmp_path / "linked.db")
    plateau = {"from": 0.2, "to": 2, "value": "23 C"}
    terms = {"reference_uncertainty": "0.5 K", "zero": True, "degree": 0, "plateaus": [plateau]}
    assert service.post("calibration", channels=["T_air"], **terms)[0] == 200
    for name in ("run.db", "linked.db", "run.db-shm", "run.db-wal"):
        _, answer = service.post(
            "fit", x="T_air", y="P_sat", degree=1, against=str(tmp_path / name)
        )
        assert ("belongs to the database" in answer["error"]) == ("-" in name), answer
    # Without its locks, this would delete the service's log.
    with contextlib.closing(sqlite3.connect(database)) as outsider:
        outsider.execute("SELECT count(*) FROM runs")
    assert (tmp_path / "run.db-wal").exists()
    service.record()
    service.end(signal.SIGKILL)
    assert points_in(database) == [1, 2]


def test_only_the_known_places_open_files():
    """A new one has to call refuse_database_file, as the first four do."""
    opening = re.compile(r"fstream\b|\bfopen\(|\bcopy_file\(|\b(open|openat|creat)\([^;]*\bO_[A-Z]")
    found = {
        str(path.relative_to(ROOT))
        for folder in ("reduction", "daq", "control", "db", "ui/cli", "ui/server")
        for path in (ROOT / folder).rglob("*.?pp")
        if opening.search(path.read_text())
    }
    assert found == {
        "daq/file/text_file.cpp",
        "daq/file/write_file.cpp",
        "daq/fmu/archive.cpp",
        "daq/remote/usb_tmc_line.cpp",
        "daq/remote/port_list.cpp",  # It only reads what the kernel says of a port.
        "db/store/writer_lock.cpp",  # It never closes.
        "ui/server/token.cpp",  # It only creates.
        "ui/server/token_path.hpp",  # For clients.
    }


@pytest.mark.parametrize("table", ["point_values", "scan_blocks", "events"])
def test_damage_is_found_before_anything_is_armed_or_added(tmp_path, service, table):
    service.end()
    database = tmp_path / "run.db"
    with contextlib.closing(sqlite3.connect(database)) as stored:
        (page,) = stored.execute("SELECT rootpage FROM sqlite_schema WHERE name = ?", [table])
    with database.open("r+b") as file:
        file.seek((page[0] - 1) * 4096)
        file.write(bytes(4096))
    before = database.read_bytes()
    options = ("--db", database, "--listen", "127.0.0.1:0", "--for", "1s")
    assert "is damaged" in dewline("run", tmp_path / "rig.toml", *options, status=2).stderr
    assert database.read_bytes() == before


def test_a_copy_without_its_log_has_the_points_and_says_what_it_lacks(tmp_path, service):
    service.record()
    shutil.copy(tmp_path / "run.db", tmp_path / "copy.db")
    assert "Warning" not in dewline("export", tmp_path / "run.db").stderr
    for command in ("export", "events"):
        assert "copy.db-wal is not beside it" in dewline(command, tmp_path / "copy.db").stderr
    assert points_in(tmp_path / "copy.db") == [1, 2]
    service.end()
    assert "Warning" not in dewline("export", tmp_path / "run.db").stderr


@pytest.mark.parametrize("parts", [[""], ["", "-wal"], ["", "-wal", "-shm"]], ids=len)
def test_export_works_from_read_only_media(tmp_path, service, parts):
    service.command("annotate", point=1, note="only in the log")
    service.end(signal.SIGKILL)
    media = tmp_path / "a disc? 100%"
    media.mkdir()
    for part in parts:
        shutil.copy(tmp_path / f"run.db{part}", media)
        (media / f"run.db{part}").chmod(0o444)
    media.chmod(0o555)
    as_a_user = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    command = [*as_a_user, DEWLINE, "export", media / "run.db"]
    result = subprocess.run(command, capture_output=True, text=True)
    media.chmod(0o755)
    assert len(result.stdout.splitlines()) == 2, result.stderr
    assert ("only in the log" in result.stdout) == ("-wal" in parts)
    assert ("is not beside it" in result.stderr) == ("-wal" not in parts)
    assert len(list(media.iterdir())) == len(parts)


def test_a_backup_finishes_while_the_service_commits_as_fast_as_it_can(tmp_path, service):
    service.command("speed", value=1e6)
    start = 200 if SANITIZED else 4000
    late = ("--channel", "G", "--from", start, "--to", start + 1)
    eventually(lambda: query("history", tmp_path / "run.db", *late))
    copy = tmp_path / "copy.db"
    assert query("backup", tmp_path / "run.db", "-o", copy)["points"] == 1
    assert [path.name for path in tmp_path.glob("copy*")] == ["copy.db"]
    assert points_in(copy) == [1]
    assert query("history", copy, *late)
    for taken in ("copy.db", "run.db", "run.db-wal"):
        result = dewline("backup", tmp_path / "run.db", tmp_path / taken, status=2)
        assert "never replaced" in result.stderr
    assert "no copy was made" in dewline("backup", copy, tmp_path / "no/copy.db", status=1).stderr


def delete(*names):
    return lambda folder: [(folder / name).unlink() for name in names]


MISHAPS = {
    "deleted": (delete("run.db", "run.db-wal", "run.db-shm"), "run.db"),
    "deleted alone": (delete("run.db"), "run.db"),
    "log deleted": (delete("run.db-wal"), "run-rescued-1.db"),
    "index deleted": (delete("run.db-shm"), "run-rescued-1.db"),
    "moved": (lambda folder: (folder / "run.db").rename(folder / "moved.db"), "run.db"),
    "replaced": (lambda folder: (folder / "old.db").rename(folder / "run.db"), "run-rescued-1.db"),
}


def storage_alarm(service):
    alarms = service.get("state")["alarms"]
    return "".join(alarm["message"] for alarm in alarms if alarm["name"] == "storage-trouble")


@pytest.mark.parametrize("mishap", MISHAPS)
def test_a_database_that_goes_under_a_run_is_rescued_whole(tmp_path, service, mishap):
    act, new_name = MISHAPS[mishap]
    dewline("backup", tmp_path / "run.db", tmp_path / "old.db")
    service.record()
    act(tmp_path)
    eventually(lambda: f"is now in {tmp_path / new_name}" in storage_alarm(service))
    service.record()
    assert len(service.get("points")) == 3
    service.end(signal.SIGKILL)
    assert points_in(tmp_path / new_name) == [1, 2, 3]
    if new_name != "run.db":
        assert new_name in dewline("export", tmp_path / "run.db").stderr
    if mishap in ("moved", "replaced"):
        left = {"moved": ("moved.db", [1, 2]), "replaced": ("run.db", [1])}[mishap]
        assert points_in(tmp_path / left[0]) == left[1]


def test_a_database_that_is_overwritten_keeps_what_comes_after(tmp_path, service):
    (tmp_path / "run.db").write_bytes(b"not a database" * 9999)
    eventually(lambda: "EARLIER POINTS MAY BE LOST" in storage_alarm(service))
    service.record()
    service.end()
    assert points_in(tmp_path / "run-rescued-1.db") == [2]


CALIBRATION = """format = 1
[[calibration]]
channel = "T_air"
by = "the lab"
against = "ice"
date = "2020-01-01"
valid_until = "2099-01-01"
zero = "0.3 K"
"""


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("reducer.diameter.value = '8 mm'", 'reducer.diameter.value was "7.04 mm", and is "8 mm"'),
        ("templates.transmitter.shunt = '199 ohm'", 'channels.dP_test.shunt was "200 ohm"'),
        ("channels.Q_heater.formula = 'Q_variac'", "channels.Q_heater.formula was"),
        ("", "the calibration of T_air is new"),
        ("loops.bath.gain = 1\nchannels.T_air.label = 'Room'", None),
    ],
)
def test_a_resume_says_what_changed_and_exports_show_the_run(tmp_path, service, line, said):
    service.end()
    if not line:
        (tmp_path / "rig.calibrations.toml").write_text(CALIBRATION)
    options = ("--db", tmp_path / "run.db", "--speed", 20)
    with Service(tmp_path, "run", write_rig(tmp_path, f"{QUICK}\n{line}"), *options) as again:
        again.record()
    exported = dewline("export", tmp_path / "run.db")
    assert [row["run"] for row in csv.DictReader(exported.stdout.splitlines())] == ["1", "2"]
    for text in (again.log, exported.stderr, dewline("events", tmp_path / "run.db").stdout):
        assert said in text if said else "changed" not in text


def test_a_workbook_opens_whatever_a_note_holds(tmp_path, service):
    service.end()
    notes = {
        "a\uffffb\ufffe".encode(): "a\ufffdb\ufffd",
        b"cut \xe2\x82 \xed\xa0\x80 \xc0\xaf": "cut \ufffd \ufffd \ufffd",
        b"<r><t>&</r>": "<r><t>&</r> ",
        "=1+1 µ 🌡 _x0041_".encode(): "=1+1 µ 🌡 _x0041_",
        b"x" * 40_000: "x" * 32_000,
    }
    for note, shown in notes.items():
        with contextlib.closing(sqlite3.connect(tmp_path / "run.db")) as stored, stored:
            stored.execute("UPDATE point_records SET note = CAST(? AS TEXT)", [note])
        dewline("export", tmp_path / "run.db", "-o", tmp_path / "points.xlsx")
        headings, row = openpyxl.load_workbook(tmp_path / "points.xlsx")["Points"].values
        assert row[headings.index("note")] == shown
