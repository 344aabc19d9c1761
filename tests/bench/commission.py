"""Commissions rigs that have no gains, and times their matrices. See docs/performance.md.

Usage: commission.py SEEDS CASE...
A CASE is a shipped rig, which is stripped first, one of those in CASES, or a rig file that has
NAME-matrix.csv beside it.
"""

import json
import random
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import plants
from harness import DEWLINE, query

FIRST_SEED = 401


def copied(path, folder):
    for each in path.parent.glob(f"{path.stem}[.-]*"):
        shutil.copy(each, folder)
    return folder / path.name, folder / f"{path.stem}-matrix.csv"


ACRC_LAGS = {"chiller": 60, "boiler": 90, "wall": 10, "pressure": 120, "pump": 2}


def change_acrc(rig, factor, delay=0):
    with rig.open("a") as file:
        for name, lag in ACRC_LAGS.items():
            print(f'simulation.{name}_lag = "{lag * factor():.2f} s"', file=file)
        print(f'simulation.chiller_delay = "{delay:.1f} s"', file=file)


def random_acrc(folder, seed):
    rig, matrix = plants.stripped("acrc", folder)
    chance = random.Random(seed)
    change_acrc(rig, lambda: 0.4 * 7.5 ** chance.random(), chance.uniform(0, 40))
    return rig, matrix


CASES = {
    "acrc-random": random_acrc,
    "acrc-slower": lambda folder, _: plants.stripped("acrc", folder),
    "acrc-quicker": lambda folder, _: plants.stripped("acrc", folder),
    "wood-berry": lambda folder, _: plants.linear(folder, *plants.WOOD_BERRY),
    "shell": lambda folder, _: plants.linear(folder, *plants.SHELL),
    "tank": lambda folder, _: plants.tank(folder),
    "kettle": lambda folder, _: plants.kettle(folder),
}
# By which the lags change once the rig has been commissioned.
AFTERWARDS = {"acrc-slower": 1.5, "acrc-quicker": 0.5}


def trueness(points, truths):
    """How often the plant's own value is within a result's uncertainty."""
    words = []
    for name in ("x_avg", "h"):
        if name in truths[0] and name in points[0]:
            pairs = zip(points, truths, strict=True)
            good = sum(abs(point[name] - true[name]) <= point["U_" + name] for point, true in pairs)
            words.append(f"; {name} is true in {good}")
    return "".join(words)


def measure(name, seed, folder):
    if name in CASES:
        rig, matrix = CASES[name](folder, seed)
    else:
        rig, matrix = copied(Path(name), folder) if "." in name else plants.stripped(name, folder)
    words = ("--matrix", matrix, "--speed", "max", "--seed", seed, "--listen", "127.0.0.1:0")
    hours = query("commission", rig, "--db", folder / "learn.db", *words)["rig_time"] / 3600
    if name in AFTERWARDS:
        change_acrc(rig, lambda: AFTERWARDS[name])
    truth = folder / "truth.json"
    command = ("run", rig, "--db", folder / "run.db", "--auto", "--truth", truth, *words, "--json")
    result = subprocess.run([DEWLINE, *map(str, command)], capture_output=True, text=True)
    points = json.loads(result.stdout or "[]")
    # A run with a flagged point ends with 1 too, and a seed's instruments may deserve one.
    assert len(points) == len(matrix.read_text().splitlines()) - 1, result.stderr
    a_row = (points[-1]["t_end"] - points[0]["t_end"]) / (len(points) - 1)
    true = trueness(points, json.loads(truth.read_text()))
    return f"{hours:.2f} h to commission, and {len(points)} rows at {a_row:.0f} s each{true}"


def succeeds(name, seed):
    with tempfile.TemporaryDirectory() as scratch:
        try:
            outcome = measure(name, seed, Path(scratch))
        except AssertionError as error:
            outcome = "FAILED: " + str(error)[-900:]
    print(f"{name}, seed {seed}: {outcome}", flush=True)
    return not outcome.startswith("FAILED")


if __name__ == "__main__":
    cases = [(name, FIRST_SEED + i) for name in sys.argv[2:] for i in range(int(sys.argv[1]))]
    with ThreadPoolExecutor(2) as pool:
        sys.exit(not all(list(pool.map(lambda case: succeeds(*case), cases))))
