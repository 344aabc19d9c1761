"""A real rig, with a heater and a contactor, on a Modbus stand-in whose every frame can be seen.

The stand-in is written from the Modbus Application Protocol and the Serial Line guide, and not from
libmodbus. pymodbus's server is the independent peer, in instruments.py.
"""

import contextlib
import os
import select
import socket
import struct
import time
from pathlib import Path

from harness import Service, eventually
from instruments import Line, open_terminal

FLOATS = {"m_ref": 2.9116, "P_test_in": 1425.05, "Q_heater": 527.43}
WALL, BATH = 8, 9


def crc(frame):
    value = 0xFFFF
    for byte in frame:
        value ^= byte
        for _ in range(8):
            value = value >> 1 ^ 0xA001 * (value & 1)
    return struct.pack("<H", value)


class Box(Line):
    """It answers as any unit. Holding register 0 is the heater in %, and coil 0 its contactor."""

    def __init__(self, serial=False, rtu=False):
        words = struct.unpack(">6H", struct.pack(">3f", *FLOATS.values()))
        self.inputs = dict(enumerate(words)) | {6: 0, 7: 0, WALL: 3405, BATH: 250}
        self.holding, self.coils = {0: 0, 1: 0}, {0: 0}
        # It acknowledges writes and ignores them; it says nothing; it cannot read what was written.
        self.deaf = self.silent = self.write_only = False
        # One for each of the next requests: "busy", "crc", "lost", or a delay in seconds.
        self.mishaps = []
        # The units that are not on the serial line.
        self.absent = set()
        self.requests, self.silences, self.answered, self.longest = [], [], 0, 125
        self.serial, self.links = serial, []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f'host = "127.0.0.1", port = {self.listener.getsockname()[1]}'
        self.rtu = rtu
        self.address += ', framing = "rtu"' * rtu
        if serial:
            self.master, path = open_terminal()
            self.address = f'path = "{path}", baud = 9600, parity = "none"'

    heater = property(lambda self: self.holding[0])
    off = property(lambda self: not self.holding[0] and not self.coils[0])
    writes = property(lambda self: [each for each in self.requests if each[0] > 4])

    def __exit__(self, *_):
        super().__exit__()
        for link in (self.listener, *self.links):
            link.close()

    def step(self):
        watched = [self.master] if self.serial else [self.listener, *self.links]
        for ready in select.select(watched, [], [], 0.02)[0]:
            if self.serial:
                self.serve_serial(self.master)
            elif ready is self.listener:
                self.links.append(self.listener.accept()[0])
            elif not self.serve_tcp(ready):
                self.links.remove(ready)
                ready.close()

    def serve_tcp(self, link):
        with contextlib.suppress(OSError, struct.error):
            if self.rtu:
                return self.serve_serial(link.fileno())
            head = link.recv(7, socket.MSG_WAITALL)
            answer, _ = self.hear(link.recv(struct.unpack(">4xHx", head)[0] - 1))
            if answer:
                link.sendall(head[:4] + struct.pack(">HB", len(answer) + 1, head[6]) + answer)
            return True
        return False

    def serve_serial(self, line):
        self.silences.append(time.monotonic() - self.answered)
        if not (frame := os.read(line, 8)):
            return False
        if frame[1] in (15, 16):
            frame += os.read(line, frame[6] + 1)
        assert crc(frame[:-2]) == frame[-2:]
        if frame[0] in self.absent:
            return True
        answer, mishap = self.hear(frame[1:-2])
        if answer:
            answer = frame[:1] + answer
            self.answered = time.monotonic()
            os.write(line, answer + crc(answer + b"!" * (mishap == "crc")))
        return True

    def hear(self, request):
        code, address, word = struct.unpack(">BHH", request[:5])
        mishap = self.mishaps.pop(0) if self.mishaps else None
        if self.silent or mishap == "lost":
            return None, mishap
        if isinstance(mishap, float):
            time.sleep(mishap)
        answer = bytes([code | 0x80, 6]) if mishap == "busy" else self.carry_out(request)
        self.requests.append((code, address, word))
        return answer, mishap

    def carry_out(self, request):
        code, address, word = struct.unpack(">BHH", request[:5])
        table = {1: self.coils, 5: self.coils, 15: self.coils, 4: self.inputs}.get(
            code, self.holding
        )
        if code > 4:
            values = struct.unpack(f">{word}H", request[6:]) if code == 16 else [word]
            values = [request[6] >> i & 1 for i in range(word)] if code == 15 else values
            if not self.deaf:
                table.update(enumerate([int(word > 0)] if code == 5 else values, address))
            return request[:5]
        places = range(address, address + word)
        if word > self.longest or any(at not in table for at in places):
            return bytes([code | 0x80, 3 if word > self.longest else 2])
        if self.write_only and code != 4:
            return bytes([code | 0x80, 1])
        values = [table[at] for at in places]
        data = struct.pack(f">{word}H", *(value % 65536 for value in values))
        if code == 1:
            data = sum(bit << i for i, bit in enumerate(values)).to_bytes((word + 7) // 8, "little")
        return bytes([code, len(data)]) + data

    def await_polls(self, count):
        before = len(self.requests)
        eventually(lambda: sum(each[:2] == (4, 0) for each in self.requests[before:]) >= count)


def write_bench(folder, box, lines="", drive=None, timeout=1, poll=0.05):
    """`lines` are laid over it. With `drive`, the outputs are on that second box."""
    device = f'{{{{ driver = "modbus", {{}}, poll = {poll}, timeout = {timeout} }}}}'
    outputs = "drive" if drive else "box"
    floats = 'device = "box", register = "input", format = "float32", word_order = "high-first"'
    whole = 'device = "box", register = "input", format = "int16", unit = "C"'
    (folder / "bench.toml").write_text(f"""format = 1
include = "{Path(__file__).with_name("guest-rig.toml")}"
without = ["devices", "templates.input", "templates.drive", "templates.heater", "outputs", "banks",
  "loops", "safety", "steady.signals.G.within",
  "channels.m_ref", "channels.T_wall_0", "channels.P_test_in", "channels.Q_heater"]
name = "Bench"
steady = {{ window = "0.3 s", recording = "0.3 s", signals.G.drift = 1 }}
devices.box = {device.format(box.address)}
{"devices.drive = " + device.format(drive.address) if drive else ""}
safety.trip = ["contactor", "heater"]
interlocks.hot_bath = {{ watch = "T_bath", above = "54 C", delay = "0.5 s" }}
[channels]
m_ref = {{ {floats}, channel = 0, unit = "g/s" }}
P_test_in = {{ {floats}, channel = 2, unit = "kPa" }}
Q_heater = {{ {floats}, channel = 4, unit = "W" }}
T_wall_0 = {{ {whole}, channel = {WALL}, scale = 0.01 }}
T_bath = {{ {whole}, channel = {BATH}, scale = 0.1 }}
[outputs.contactor]
device = "{outputs}"
register = "coil"
channel = 0
safe = 0
when_armed = 1
[outputs.heater]
device = "{outputs}"
register = "holding"
channel = 0
format = "uint16"
unit = "%"
value = ["0 %", "100 %"]
safe = "0 %"
[loops.bath]
measure = "T_bath"
drives = "heater"
setpoint = "25 C"
setpoint_range = ["15 C", "50 C"]
gain = "10 %/K"
integral_time = "100 s"
""")
    (folder / "rig.toml").write_text(f'format = 1\ninclude = "bench.toml"\n{lines}\n')
    return folder / "rig.toml"


def run_bench(folder, box, lines="", **options):
    rig = write_bench(folder, box, lines, **options)
    return Service(folder, "run", rig, "--db", folder / "run.db")


def heat(service, box):
    service.wait_for(lambda state: state["scan"] > 1)
    service.command("arm")
    service.command("output", loop="bath", value="60 %")
    eventually(lambda: box.heater == 60 and box.coils[0])


def alarms_of(service):
    alarms = service.get("state")["alarms"]
    return {each["name"]: each["message"] for each in alarms if each["name"] != "scan-overrun"}
