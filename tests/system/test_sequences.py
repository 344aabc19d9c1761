"""Random sequences of everything, on a live service, since faults lie between features.

DEWLINE_SEQUENCE_SECONDS makes it go on with further seeds for that long, from DEWLINE_SEED. A seed
fixes the steps, but not their timing. A new route needs an entry in docs/openapi.json, from which
it is taken, and a new command a line in `commands`.
"""

import collections
import contextlib
import json
import os
import random
import re
import shutil
import signal
import sqlite3
import subprocess
import sys
import time

import talkers
from bench import BATH, Box, write_bench
from harness import DEWLINE, ROOT, Service, dewline, eventually, running

SPEC = json.loads((ROOT / "docs" / "openapi.json").read_text())
ROUTES = [(method, path) for path, methods in SPEC["paths"].items() for method in methods]
MATRIX = "T_bath [C]\n25\n25.1\n24.9\n"
LINES = """
observations.regime.choices = ["wavy"]
results.excess = { stations = 2, unit = "K", formula = "i * share * (T_bath - T_air)" }
constants.share = 1
flags.warm = { formula = "any(excess > uncertainty(excess))", meaning = "The bath is warm" }
outputs.lamp = { device = "box", register = "holding", channel = 1, format = "uint16", value = [0, 9], safe = 0, keeps_running = true }
[fits.own]
equation = "excess[1] = 3 K"
free = ["share"]
"""  # noqa: E501
OTHERS = """[devices]
supply = {{ driver = "text", profile = "scpi-supply", {}, poll = 0.1, timeout = 0.5 }}
room = {{ driver = "program", command = ["{}", "room.py"], poll = 0.1 }}
[channels]
T_room = {{ device = "room", unit = "C" }}
[outputs.guard_heater]
device = "supply"
variable = "voltage_setting"
unit = "V"
value = ["0 V", "20 V"]
safe = "0 V"
when_armed = "12 V"
[safety]
trip = ["contactor", "heater", "guard_heater"]
"""
ROOM = """import os, dewline_device
class Room(dewline_device.Device):
    def read(self, variables):
        if os.path.exists("crash"):
            os.remove("crash")
            os._exit(1)
        return {"T_room": 21}
dewline_device.serve(Room())
"""
STEPS = 120


class Lab:
    def __init__(self, folder, box, supply, seed):
        self.folder, self.box, self.chance = folder, box, random.Random(seed)
        self.database, self.rig = folder / "run.db", write_bench(folder, box, LINES, timeout=0.3)
        self.rig.write_text(self.rig.read_text().replace("format = 1", "format = 2"))
        self.supply, others = supply, OTHERS.format(supply.address, sys.executable)
        (folder / "others.toml").write_text('format = 2\ninclude = "bench.toml"\n' + others)
        self.rig.write_text(self.rig.read_text().replace("bench.toml", "others.toml"))
        (folder / "room.py").write_text(ROOM)
        (folder / "matrix.csv").write_text(MATRIX)
        self.reported, self.tally, self.spare = set(), collections.Counter(), 0
        self.unseen = []
        self.start()

    def start(self):
        self.service = Service(self.folder, "run", self.rig, "--db", self.database).__enter__()
        self.service.wait_for(lambda state: state["scan"] > 1)

    def fresh_name(self, suffix):
        self.spare += 1
        return self.folder / f"spare-{self.spare}{suffix}"

    def next_of(self, everything):
        """Each comes once before any comes again."""
        if not (left := [each for each in self.unseen if each in everything]):
            self.unseen += everything
            left = everything
        self.unseen.remove(choice := self.chance.choice(left))
        return choice

    def body_for(self, path):
        pick, name = self.chance.choice, path.rpartition("/")[2]
        files = [f"{self.database}{part}" for part in ("", "-wal", "-shm")]
        plateau = {"from": 0, "to": 0.8, "value": "25 C"}
        own = {
            "load": {"text": MATRIX},
            "check": {"text": MATRIX},
            "annotate": {"point": pick([1, 2, None]), "note": "a\uffff<r>", "regime": "wavy"},
            "acknowledge": {},
            "shelve": {"alarm": pick(["driven-blind", "device-silent-box"]), "duration": 1},
            "mode": {"loop": "bath", "mode": pick(["auto", "manual"])},
            "setpoint": {"loop": "bath", "value": pick(["20 C", "40 C"])},
            "output": {"loop": "bath", "value": self.chance.random()},
            "gains": {"loop": "bath", "gain": 0.2, "integral_time": 9, "derivative_time": 0},
            "test": {"loop": "bath", "kind": "step", "size": "20 %", "duration": 3},
            "end_test": {"loop": "bath"},
            "drive": {"output": "lamp", "value": pick([0, 5])},
            "enter": {"channel": "T_air", "value": pick(["20 C", "22 C"])},
            "fit": pick(
                [
                    {"x": "G", "y": "h", "degree": 1, "against": pick(files)},
                    {"equation": "h = a * G", "free": "a=1"},
                ]
            ),
            "calibration": {"channels": ["T_bath"], "reference_uncertainty": "0.1 K", "zero": True}
            | {"degree": 0, "plateaus": [plateau]},
        }
        content = SPEC["paths"][path]["post"].get("requestBody", {}).get("content", {})
        return own.get(name, content.get("application/json", {}).get("example", {}))

    def route(self):
        method, path = self.next_of(ROUTES)
        if method == "get":
            queries = {
                "history": "?signals=G,heater",
                "export": "?format=xlsx",
                "tuning": "?loop=bath",
            }
            status, answer = self.service.request(path + queries.get(path[5:], ""))
        else:
            status, answer = self.service.post(path[5:], **self.body_for(path))
            if "outputs" in answer and answer["outputs"] == "safe":
                self.assert_off()
        assert status != 500, (path, answer)
        if path.endswith("quit") and status == 200:
            self.restart(None)

    def commands(self):
        database, rig, new = self.database, self.rig, self.fresh_name
        there = ("--connect", f"127.0.0.1:{self.service.port}")
        terms = ("--channel", "T_bath", "--plateau", "0:0.8=25C", "--reference-uncertainty", "0.1K")
        polynomial = ("--x", "G", "--y", "h", "--degree", 0)
        return {
            "export": ("export", database, "-o", new(self.chance.choice([".csv", ".xlsx"]))),
            "backup": ("backup", database, new(".db")),
            "history": ("history", database, "--channel", "heater", "--channel", "T_bath"),
            "tune": ("tune", database, "--input", "heater", "--output", "T_bath"),
            "events": ("events", database),
            "summary": ("summary", database),
            "check": ("check", rig, "--matrix", self.folder / "matrix.csv"),
            "rereduce": ("rereduce", database, rig),
            "calibrate": ("calibrate", rig, database, *terms, "--zero", "--dry-run"),
            "fit": ("fit", database, *self.chance.choice([polynomial, ("--rig", rig, "--save")])),
            "compare": ("compare", database),
            "balance": ("balance", rig, database),
            "import": ("import", rig, self.folder / "matrix.csv", "--db", database),
            "inspect": ("inspect", database),
            "reduce": ("reduce", rig, database),
            "report": ("report", database, "-o", new(".pdf")),
            "ctl": ("ctl", self.chance.choice(["stop", "status", "raw"]), *there),
            "safe": ("safe", rig),
            "try": ("try", "scpi-supply", self.supply.place, "--set", "output=1"),
            "devices": ("devices", self.supply.place),
            "commission": ("commission", rig, "--db", database, "--listen", "127.0.0.1:0"),
            "learn": ("commission", rig, "--db", database, "--from-run", "last"),
            "run": ("run", rig, "--db", database, "--listen", "127.0.0.1:0"),
        }

    def command(self):
        commands = self.commands()
        name, before = self.next_of(list(commands)), set(self.reported)
        words = commands[name]
        result = subprocess.run([DEWLINE, *map(str, words)], capture_output=True, text=True)
        assert "Sanitizer" not in result.stderr, result.stderr
        wanted = {
            "export": [0],
            "backup": [0],
            "history": [0],
            "events": [0],
            "summary": [0],
            "safe": [1],
            "try": [1],
            "devices": [1],
            "run": [1],
            "commission": [1],
        }
        assert result.returncode in wanted.get(name, [0, 1, 2]), (words, result.stderr)
        if re.search("outputs are safe|values were read back", result.stderr):
            self.assert_off()
        if name == "backup":
            assert before <= self.points_in(words[2])

    def view(self):
        with Service(self.folder, "view", self.database) as viewer:
            assert self.reported <= {point["point"] for point in viewer.get("points")}

    def heat(self):
        self.mend()
        for _ in range(100):
            self.service.post("commands/take", force=True)
            self.service.post("commands/reset")
            if self.service.post("commands/arm")[0] == 200:
                break
            time.sleep(0.05)
        self.service.post("commands/output", loop="bath", value=0.6)
        self.service.post("commands/release")

    def point(self):
        if self.service.post("commands/record")[0] == 200 and self.chance.random() < 0.7:
            self.service.wait_for(lambda state: state["matrix"]["activity"] != "by_hand")

    def fault(self):
        faults = ["deaf", "silent", "open", "hot", "changed", "noise", "away", "babble", "crash"]
        fault = self.chance.choice(faults)
        self.supply.away |= fault == "away"
        self.supply.mishaps += ["garbled", "partial"] * (fault == "babble")
        if fault == "crash":
            (self.folder / "crash").touch()
        self.box.deaf |= fault == "deaf"
        self.box.silent |= fault == "silent"
        self.box.inputs[BATH] = {"open": -32768, "hot": 900}.get(fault, self.box.inputs[BATH])
        self.box.mishaps += self.chance.sample(["busy", "crc", "lost", 0.4], 2) * (fault == "noise")
        if fault == "changed":
            self.box.holding[1] = 7

    def mend(self):
        self.box.deaf = self.box.silent = self.supply.away = False
        self.supply.mishaps.clear()
        self.box.inputs[BATH] = 250

    def displace(self):
        """Deletes or moves the database or its log, and follows the alarm to the new file."""
        said = self.service.log.count("is now in")
        part = f"{self.database}{self.chance.choice(['', '', '-wal', '-shm'])}"
        shutil.move(part, self.fresh_name(".gone"))
        eventually(lambda: self.service.log.count("is now in") > said)
        self.database = re.findall(r"is now in (\S+),", self.service.log)[-1]

    def kill(self):
        self.restart(self.chance.choice([signal.SIGKILL] * 3 + [signal.SIGTERM, signal.SIGSTOP]))

    def kill_guard(self):
        for guard in self.service.guards():
            os.kill(guard, signal.SIGKILL)
            eventually(lambda guard=guard: set(self.service.guards()) - {guard})
            self.service.wait_for(
                lambda state: not any(a["active"] for a in state["alarms"] if "guard" in a["name"])
            )

    def restart(self, how):
        guards, heard = self.service.guards(), len(self.service.log)
        status = self.service.end(how) if how else self.service.process.wait(60)
        if status == 0 or "outputs are safe" in self.service.log[heard:]:
            self.assert_off()
        self.mend()
        eventually(lambda: not any(map(running, guards)))
        self.assert_off()
        self.check_record()
        self.service.__exit__()
        (self.folder / "crash").unlink(missing_ok=True)
        self.start()

    def assert_off(self):
        self.tally["said to be safe"] += 1
        assert self.box.off, self.service.log
        assert self.supply.instrument.setting == 0, self.service.log

    @staticmethod
    def points_in(database):
        with contextlib.closing(sqlite3.connect(database)) as stored:
            assert stored.execute("PRAGMA integrity_check").fetchone() == ("ok",)
            whole = "SELECT point FROM point_values WHERE name = 'h'"
            return {point for (point,) in stored.execute(whole)}

    def check_record(self):
        self.reported |= set(map(int, re.findall(r"point (\d+) recorded", self.service.log)))
        assert self.reported <= self.points_in(self.database)

    def step(self):
        weights = {self.route: 50, self.command: 15, self.heat: 10, self.point: 8, self.fault: 5}
        weights |= {self.mend: 4, self.kill: 2, self.displace: 2, self.view: 1, self.kill_guard: 1}
        (act,) = self.chance.choices(list(weights), list(weights.values()))
        self.tally[act.__name__] += 1
        act()
        self.tally["heater on"] += not self.box.off
        if self.service.get("state")["outputs"] == "safe":
            self.assert_off()
        self.check_record()


def run_sequence(folder, seed):
    folder.mkdir()
    with Box(serial=seed % 2 == 0) as box, talkers.Talker(talkers.Supply()) as supply:
        lab = Lab(folder, box, supply, seed)
        try:
            for _ in range(STEPS):
                lab.step()
        finally:
            lab.mend()
            lab.service.__exit__()
    return lab.tally + collections.Counter(points=len(lab.reported), sequences=1)


def test_random_sequences_lose_no_point_and_leave_no_heater_on(tmp_path):
    deadline = time.monotonic() + float(os.environ.get("DEWLINE_SEQUENCE_SECONDS", 0))
    seed, tally = int(os.environ.get("DEWLINE_SEED", 1)), collections.Counter()
    while tally["sequences"] < 2 or time.monotonic() < deadline:
        print("seed", seed)
        tally += run_sequence(tmp_path / str(seed), seed)
        seed += 1
    print(dict(tally))
    assert all(tally[each] for each in ("points", "heater on", "said to be safe", "kill"))


def test_every_command_that_can_touch_a_run_is_among_them(tmp_path):
    listed = set(re.findall(r"^  (\w+)  ", dewline("--help").stdout.split("Subcommands")[1], re.M))
    apart = {
        "init",
        "thermocouple",
        "fluid",
        "models",
        "predict",
        "rank",
        "march",
    }
    with Box() as box, talkers.Talker(talkers.Supply()) as supply:
        lab = Lab(tmp_path, box, supply, 0)
        lab.service.end()
    assert listed - apart == {words[0] for words in lab.commands().values()} | {"view"}
