"""Plants that Dewline is told nothing of, built as FMI units by pythonfmu."""

import shutil
import subprocess
import sys
import tomllib

from harness import ROOT

# Gain, lag and dead time in minutes, from each input to each output: the column of Wood and Berry
# (1973), and the Shell fractionator. Each has its matrix beside it.
WOOD_BERRY = (
    [[(12.8, 16.7, 1), (-18.9, 21.0, 3)], [(6.6, 10.9, 7), (-19.4, 14.4, 3)]],
    [(0.5, 0), (0.5, 0.5), (-0.4, 0.2)],
)
SHELL = (
    [
        [(4.05, 50, 27), (1.77, 60, 28), (5.88, 50, 27)],
        [(5.39, 50, 18), (5.72, 60, 14), (6.90, 40, 15)],
        [(4.38, 33, 20), (4.42, 44, 22), (7.20, 19, 0)],
    ],
    [(0.3, 0.3, 0.3), (0, 0.2, 0.1), (-0.3, -0.2, -0.3)],
)

LINEAR = """
import math, random
from pythonfmu import Fmi2Causality, Fmi2Slave, Real

class Linear(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.past, self.parts, self.noise = [], {}, random.Random(1)
        for i in range(len(PATHS)):
            for name, kind in ((f"u{i}", Fmi2Causality.input), (f"y{i}", Fmi2Causality.output)):
                setattr(self, name, 0.0)
                self.register_variable(Real(name, causality=kind))

    def do_step(self, now, dt):
        self.past.append([getattr(self, f"u{j}") for j in range(len(PATHS))])
        for i, row in enumerate(PATHS):
            total = self.noise.gauss(0, 0.002)
            for j, (gain, lag, delay) in enumerate(row):
                back = round(delay / dt) + 1
                aim = gain * self.past[-back][j] if back <= len(self.past) else 0
                part = aim + (self.parts.get((i, j), 0) - aim) * math.exp(-dt / lag)
                self.parts[i, j] = part
                total += part
            setattr(self, f"y{i}", total)
        return True
"""


# Its gains change threefold over the matrix, its level nearly integrates, and it swells when the
# pressure falls, so that the level first goes the wrong way.
KETTLE = """
import math, random
from pythonfmu import Fmi2Causality, Fmi2Slave, Real

class Kettle(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.heater = self.vent = self.feed = self.steam = self.P = self.level = 0.0
        self.T, self.metal, self.mass, self.stem, self.swell = 385.0, 0.0, 5.0, 0.0, 0.0
        self.noise = random.Random(1)
        for name in ("heater", "vent", "feed"):
            self.register_variable(Real(name, causality=Fmi2Causality.input))
        for name in ("steam", "P", "level"):
            self.register_variable(Real(name, causality=Fmi2Causality.output))

    def do_step(self, now, dt):
        P = 101325 * math.exp(4890 * (1 / 373.15 - 1 / self.T))
        self.stem += min(max(self.vent - self.stem, -0.02 * dt), 0.02 * dt)
        steam = 1.2e-5 * self.stem * math.sqrt(max(P - 101325, 0))
        self.metal += (6000 * self.heater**2 - self.metal) * dt / 25
        taken = 2.2e6 * steam + (4 + 4180 * 0.004 * self.feed) * (self.T - 293.15)
        self.T += (self.metal - taken) * dt / (4180 * self.mass + 3000)
        self.mass += (0.004 * self.feed - steam - 1e-4 * self.mass) * dt
        self.swell += (60 * steam - self.swell) * dt / 15
        self.steam = steam * self.noise.gauss(1, 0.004)
        self.P = P + self.noise.gauss(0, 150)
        self.level = (self.mass + self.swell) / 10 + self.noise.gauss(0, 0.0005)
        return True
"""
KETTLE_RIG = """format = 2
name = "Steam kettle"
scan_rate = "1 Hz"
devices.plant = { driver = "fmu", path = "Kettle.fmu" }
templates.drive = { device = "plant", value = [0, 1], safe = 0 }
results.duty = { unit = "W", formula = "steam * latent" }
constants.latent = "2200 kJ/kg"
safety.trip = ["heater", "vent", "feed"]
interlocks.burst = { watch = "P", above = "500 kPa", delay = "1 s" }
interlocks.dry = { watch = "level", below = 0.2, delay = "1 s" }
steady.window = "120 s"
steady.recording = "60 s"
steady.timeout = "2 h"
steady.signals.P = { within = "2 kPa", drift = "1.5 kPa" }
steady.signals.steam = { within = "2 % of target", drift = "2 % of target" }
steady.signals.level = { within = 0.02, drift = 0.005 }
[channels]
steam = { device = "plant", variable = "steam", unit = "g/s", uncertainty = "1 % of reading" }
P = { device = "plant", variable = "P", unit = "kPa", uncertainty = "1 kPa" }
level = { device = "plant", variable = "level", uncertainty = 0.01 }
[outputs]
heater = { use = "drive", variable = "heater", start = 0.7 }
vent = { use = "drive", variable = "vent", start = 0.25 }
feed = { use = "drive", variable = "feed", start = 0.35 }
[loops]
p = { measure = "P", drives = "heater", setpoint = "2 bar", setpoint_range = ["1.2 bar", "4 bar"] }
m = { measure = "steam", drives = "vent", setpoint = "1 g/s", setpoint_range = ["0.3 g/s", "2 g/s"]}
l = { measure = "level", drives = "feed", setpoint = 0.5, setpoint_range = [0.3, 0.8] }
"""


def build(script):
    command = [sys.executable, "-m", "pythonfmu", "build", "-f", script, "-d", script.parent]
    subprocess.run(command, check=True, capture_output=True)


def tank(folder, *changes):
    """The manual's example, with pieces of its physics replaced."""
    shutil.copytree(ROOT / "docs/tank", folder, dirs_exist_ok=True)
    text = (folder / "tank.py").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (folder / "tank.py").write_text(text)
    build(folder / "tank.py")
    return folder / "tank.toml", folder / "matrix.csv"


def kettle(folder):
    (folder / "kettle.py").write_text(KETTLE)
    build(folder / "kettle.py")
    (folder / "kettle.toml").write_text(KETTLE_RIG)
    rows = "".join(f"{P},{steam}\n" for P in (150, 220, 320) for steam in (0.5, 1, 1.6))
    (folder / "kettle-matrix.csv").write_text("P [kPa],steam [g/s]\n" + rows)
    return folder / "kettle.toml", folder / "kettle-matrix.csv"


def linear(folder, paths, rows):
    """A minute of the plant is ten seconds here."""
    scaled = [[(gain, 10 * lag, 10 * delay) for gain, lag, delay in row] for row in paths]
    (folder / "linear.py").write_text(f"PATHS = {scaled}\n{LINEAR}")
    build(folder / "linear.py")
    text = """format = 2
name = "Linear plant"
scan_rate = "1 Hz"
devices.plant = { driver = "fmu", path = "Linear.fmu" }
steady.window = "120 s"
steady.recording = "60 s"
steady.timeout = "3 h"
safety.trip = ["u0", "u1"]
results.total = { formula = "y0 + y1" }
"""
    for i in range(len(paths)):
        text += f"""
channels.y{i} = {{ device = "plant", variable = "y{i}", uncertainty = 0.01 }}
outputs.u{i} = {{ device = "plant", variable = "u{i}", value = [-0.5, 0.5], safe = 0 }}
loops.l{i} = {{ measure = "y{i}", drives = "u{i}", setpoint = 0, setpoint_range = [-1, 1] }}
steady.signals.y{i} = {{ within = 0.01, drift = 0.01 }}
"""
    (folder / "rig.toml").write_text(text)
    lines = [[f"y{i}" for i in range(len(paths))], *rows]
    (folder / "matrix.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in lines))
    return folder / "rig.toml", folder / "matrix.csv"


BY_HAND = ("gain", "integral_time", "feed_forward", "schedule", "lead", "fade")
# Where an operator would put the outputs to get a quiet flow.
ACRC_STARTS = """
outputs.pump.start = "30 %"
outputs.bath_heater.start = "20 %"
outputs.water_valve.start = "20 %"
outputs.chiller.start = "18 C"
banks.boiler.start = "900 W"
steady.signals.T_boiler_surface = { drift = "0.15 K" }
"""


def stripped(name, folder):
    """A shipped rig, with nothing that was tuned by hand and nothing that was learnt."""
    shipped, rig = ROOT / "rigs" / f"{name}.toml", folder / f"{name}.toml"
    if name == "acrc":
        loops = tomllib.loads(shipped.read_text())["loops"]
        without = [f"loops.{name}.{key}" for name in loops for key in loops[name] if key in BY_HAND]
        # These rest on a lag that was written by hand.
        without += ["steady.signals.quality_to_come", "loops.mass_flux.setpoint_floor", "order"]
        rig.write_text(f'format = 2\ninclude = "{shipped}"\nwithout = {without}\n{ACRC_STARTS}')
    else:
        shutil.copy(shipped, rig)
    return rig, shipped.with_name(f"{name}-matrix.csv")
