"""What a release offers its users, as a set of names. test_releases.py holds later ones to it.

To keep a release, build it, and run this with DEWLINE_BUILD set to its build folder:

    python tests/system/surface.py ITS_SOURCE_FOLDER tests/data/release-COMMIT.tar.xz
"""

import contextlib
import json
import os
import re
import shutil
import sqlite3
import sys
import tarfile
import tempfile
from pathlib import Path

from harness import DATA, Service, dewline, query, write_matrix

# What the manual has users copy for a reducer, a plant and a correlation of their own.
MODELS = [
    "reduction/reducer/condensing_tube.cpp",
    "daq/sim/plate_plant.cpp",
    "reduction/correlation/heat_transfer.cpp",
]
ROWS = ["300,50,1425,3", "300,70,1425,3", "300,30,1425,3"]
TUBE = "--diameter 7mm --mass-flux 300"
JSON_COMMANDS = [
    "check rigs/acrc.toml --matrix matrix.csv",
    "export run.db",
    "events run.db",
    "history run.db --channel G",
    "rereduce run.db",
    "compare run.db",
    "fit run.db --x x_avg --y h --degree 0",
    "reduce rigs/acrc.toml tube-readings.csv",
    "inspect scanner.csv",
    "thermocouple T --emf 1mV",
    "fluid list",
    "fluid show R134a --pressure 1MPa",
    "models",
    f"predict dobson --fluid R134a {TUBE} --t-sat 40C --delta-t 3 --quality 0.5",
    f"rank R134a --reference R22 {TUBE} --t-sat 40C --quality 0.5",
    f"march --fluid R407C {TUBE} --pressure 1.988MPa --wall-temperature 312K",
]
ROUTES = ["state", "rig", "points", "events", "matrix", "history?signals=G"]


def keys_in(value, path):
    if isinstance(value, dict):
        return {path}.union(*(keys_in(each, f"{path}.{key}") for key, each in value.items()))
    if isinstance(value, list):
        return {path}.union(*(keys_in(each, path + "[]") for each in value))
    return {path}


def flags_of(*command):
    options, _, commands = dewline(*command, "--help").stdout.partition("\nSubcommands:\n")
    usage = re.search(r"\[OPTIONS\](.*)", options)[1]
    flags = ",".join(re.findall(r"^  (-\S+)", options, re.M)).split(",")
    names = {" ".join(["dewline", *command, each]) for each in [*flags, usage.strip()]}
    # An argument that may now be left out can still be given.
    names.add(" ".join(["dewline", *command, re.sub(r"[][]", "", usage.strip())]))
    # A command that has gained such an argument can still be given without it.
    names.add(" ".join(["dewline", *command, re.sub(r"\[.*?\]", "", usage).strip()]))
    return names.union(
        *(flags_of(*command, name) for name in re.findall(r"^  (\w+)", commands, re.M))
    )


def run_rows(folder, count):
    matrix = write_matrix(folder, *ROWS[:count])
    options = ["--matrix", matrix, "--db", "run.db", "--auto", "--speed", "max", "--seed", 8]
    return dewline("run", "rigs/acrc.toml", *options, "--listen", "127.0.0.1:0", cwd=folder)


def surface(folder, source):
    """`folder` has the release's rigs and its database."""
    for path in (DATA / "tube-readings.csv", DATA / "logs" / "scanner.csv"):
        shutil.copy(path, folder)
    names = flags_of()
    for line in JSON_COMMANDS:
        names |= keys_in(json.loads(dewline(*line.split(), "--json", cwd=folder).stdout), line)
    for units in ("si", "lab", "us"):
        headings = dewline("export", folder / "run.db", "--units", units).stdout.splitlines()[0]
        names |= {f"csv in {units}: {heading}" for heading in headings.split(",")}
    with contextlib.closing(sqlite3.connect(folder / "run.db")) as database:
        columns = """SELECT 'view ' || view.name || '.' || columns.name
            FROM sqlite_master view, pragma_table_info(view.name) columns
            WHERE view.type = 'view'"""
        names |= {name for (name,) in database.execute(columns)}
    for path, methods in json.loads((source / "docs/openapi.json").read_text())["paths"].items():
        names |= {f"{method} {path}" for method in methods}
    shutil.copy(folder / "run.db", folder / "live.db")
    live = ["rigs/acrc.toml", "--db", "live.db", "--matrix", "matrix.csv"]
    with Service(folder, "run", *live, cwd=folder) as service:
        service.wait_for(lambda state: state["scan"] > 2)
        for route in ROUTES:
            names |= keys_in(service.get(route), "/api/" + route)
    return names


def keep(source, archive):
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["DEWLINE_RUNTIME_DIR"] = scratch + "/tokens"
        folder = Path(scratch)
        shutil.copytree(source / "rigs", folder / "rigs")
        run_rows(folder, 2)
        # The warming up is most of the file.
        with contextlib.closing(sqlite3.connect(folder / "run.db")) as database:
            database.executescript("""DELETE FROM scan_blocks WHERE NOT EXISTS (SELECT 1
                FROM point_records WHERE last_us > 1e6 * (t_start - 20)
                AND first_us < 1e6 * (t_end + 20)); VACUUM""")

        (folder / "points.json").write_text(json.dumps(query("export", folder / "run.db")))
        (folder / "surface.txt").write_text("\n".join(sorted(surface(folder, source))))
        with tarfile.open(archive, "w:xz") as kept:
            for name in ("rigs", "matrix.csv", "run.db", "points.json", "surface.txt"):
                kept.add(folder / name, name)
            for name in MODELS:
                kept.add(source / name, "models/" + Path(name).name)


if __name__ == "__main__":
    keep(*map(Path, sys.argv[1:]))
