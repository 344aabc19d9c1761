"""Instruments that speak text. Each is written from its maker's list of commands, or from the
public drivers that its profile names, and not from the profile. An unknown command is an error."""

import contextlib
import os
import re
import select
import socket
import time

from instruments import Line, open_terminal


class Talker(Line):
    """It serves an instrument over TCP or a pseudo-terminal, and can spoil its replies."""

    def __init__(self, instrument, serial=False):
        self.instrument, self.heard, self.commands = instrument, {}, []
        # One for each of the next replies: "lost", "partial", "garbled", "slow", or a delay.
        self.mishaps, self.away = [], False
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.place = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.address = f'host = "127.0.0.1", port = {self.listener.getsockname()[1]}'
        self.terminal = None
        if serial:
            self.terminal, self.place = open_terminal()
            self.heard[self.terminal] = b""
            self.address = f'path = "{self.place}"'

    def __exit__(self, *_):
        super().__exit__()
        self.listener.close()
        for link in self.heard:
            os.close(link)

    def step(self):
        for ready in select.select([self.listener, *self.heard], [], [], 0.02)[0]:
            if ready is self.listener:
                link = self.listener.accept()[0]
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self.heard[link.detach()] = b""
                continue
            with contextlib.suppress(OSError):
                news = os.read(ready, 4096)
                if news and not self.away:
                    self.take(ready, news)
                if ready == self.terminal or (news and not self.away):
                    continue
            os.close(ready)
            del self.heard[ready]

    def take(self, link, news):
        *lines, self.heard[link] = re.split(self.instrument.ENDS, self.heard[link] + news)
        for line in filter(None, lines):
            self.commands.append(line.decode())
            if (reply := self.instrument.answer(line.decode())) is not None:
                self.send(link, reply.encode(), self.instrument.END)

    def send(self, link, reply, end):
        mishap = self.mishaps.pop(0) if self.mishaps else None
        time.sleep(mishap if isinstance(mishap, float) else 0)
        spoilt = {"lost": b"", "partial": reply[:-1], "garbled": b"\xf3#" + reply[2:] + end}
        whole = spoilt.get(mishap, reply + end)
        for piece in [whole[:1], whole[1:3], whole[3:]] if mishap == "slow" else [whole]:
            os.write(link, piece)
            time.sleep(0.02 * (mishap == "slow"))


class Bath:
    ENDS, END = rb"\r\n?", b"\r\n"
    value, setting, running = -12.34, 33.0, 0


class Julabo(Bath):
    def answer(self, command):
        word, _, number = command.upper().partition(" ")
        if word == "OUT_SP_00":
            self.setting = round(float(number), 1)
        elif word == "OUT_MODE_05":
            self.running = int(number)
        replies = {
            "VERSION": "JULABO HIGHTECH FP51 VERSION 7.0",
            "IN_PV_00": "---.--" if self.value is None else f"\x13\x11{self.value:.2f}",
            "IN_SP_00": f"{self.setting:.2f}",
            "IN_MODE_05": str(self.running),
        }
        return replies.get(word)


class Lauda(Bath):
    def answer(self, command):
        if found := re.fullmatch(r"OUT_SP_00[_ ](-?\d{1,3}(\.\d{1,2})?)", command):
            self.setting = float(found[1])
            return "OK"
        if command in ("START", "STOP"):
            self.running = int(command == "START")
            return "OK"
        replies = {
            "TYPE": "XT",
            "IN_PV_00": "ERR_8" if self.value is None else f"{self.value:06.2f}",
            "IN_PV_03": "ERR_33",
            "IN_SP_00": f"{self.setting:06.2f}",
            "IN_MODE_02": str(1 - self.running),
        }
        return replies.get(command, "ERR_3")


class Huber(Bath):
    def answer(self, command):
        if not (found := re.fullmatch(r"\{M([0-9A-F]{2})([0-9A-F]{4}|\*{4})", command)):
            return None
        if found[2] != "****":
            number = int.from_bytes(bytes.fromhex(found[2]), "big", signed=True)
            self.setting = number / 100 if found[1] == "00" else self.setting
            self.running = number if found[1] == "14" else self.running
        hundredths = {"00": self.setting, "01": self.value or -151, "07": -151}
        words = {at: round(100 * each) for at, each in hundredths.items()}
        words |= {"0A": 3, "14": self.running}
        return f"{{S{found[1]}{words.get(found[1], 0x7FFF) & 0xFFFF:04X}"


class Alicat:
    ENDS, END = rb"\r", b"\r"
    value, setting = 4.5, 7.0

    def answer(self, command):
        if command == "AVE":
            return "A 10v05.0-R24 Jan 10 2023,12:00:00"
        if found := re.fullmatch(r"AS ?([\d.]+)", command):
            self.setting = float(found[1])
        elif command != "A":
            return "?" if command.startswith("A") else None
        flow = f"{self.value or 99:+07.3f} {self.setting:+07.3f}"
        return f"A +014.70 +025.00 +04.400 {flow}      N2" + " MOV" * (self.value is None)


class Scpi:
    ENDS, END = rb"\n", b"\n"

    def __init__(self):
        self.errors = []

    def answer(self, line):
        reply = None
        for command in line.split(";"):
            command = command.lstrip(":")
            if command == "*IDN?":
                reply = self.NAME
            elif command == "SYST:ERR?":
                reply = self.errors.pop(0) if self.errors else '+0,"No error"'
            elif command == "*CLS":
                self.errors.clear()
            elif (reply := self.carry_out(command)) is False:
                self.errors.append('-113,"Undefined header"')
                return None
        return reply


class Supply(Scpi):
    NAME = "Keysight Technologies,E36312A,MY000,2.1.0"
    value, setting, running = 11.5, 9.0, 1

    def carry_out(self, command):
        word, _, number = command.partition(" ")
        if word == "VOLT" and float(number) > 30:
            self.errors.append('-222,"Data out of range"')
        elif word == "VOLT":
            self.setting = float(number)
        elif word == "OUTP":
            self.running = int(number == "ON")
        elif command != "INST:NSEL 2":
            volts = {"VOLT?": self.setting, "MEAS:VOLT?": self.value or 9.9e37}
            replies = {query: f"{each:+.8E}" for query, each in volts.items()}
            return (replies | {"OUTP?": str(self.running)}).get(word, False)
        return None


class Yokogawa(Scpi):
    NAME = "YOKOGAWA,WT310,C2000000,F1.03"
    value, header, item = 527.43, True, "U,1"

    def carry_out(self, command):
        if command == "COMMUNICATE:HEADER OFF":
            self.header = False
        elif command.startswith("NUMERIC:NORMAL:ITEM3 "):
            self.item = command.partition(" ")[2]
        elif command == "NUMERIC:NORMAL:VALUE? 3" and self.item == "P,1":
            return "INF" if self.value is None else f"{self.value:.2f}E+00"
        return None


class Keithley2700(Scpi):
    """Channel 105 has a type T couple. Outside a scan, only the front panel's settings count."""

    NAME = "KEITHLEY INSTRUMENTS INC.,MODEL 2700,1,B09"
    WORDS = (
        "INIT:CONT ROUT:SCAN:LSEL TRIG:SOUR TRIG:COUN SAMP:COUN FORM:ELEM UNIT:TEMP TEMP:TC:ODET"
    )
    WORDS += " TEMP:RJUN:RSEL"
    FOR_CHANNEL = ""
    value = 34.05

    def __init__(self):
        super().__init__()
        self.state = {"FORM:ELEM": "READ,UNIT"}

    def carry_out(self, command):
        word, _, setting = command.partition(" ")
        if word == "READ?":
            wanted = {"FUNC": "'TEMP'", "TEMP:TRAN": "TC", "TEMP:TC:TYPE": "T"}
            right = all(
                self.state.get(key) == each + self.FOR_CHANNEL for key, each in wanted.items()
            )
            right = right and self.state.get("ROUT:CLOS") == "(@105)"
            suffix = "C" * (self.state["FORM:ELEM"] != "READ" and not self.FOR_CHANNEL)
            return f"{(self.value or 9.9e37) if right else 0.001:+.8E}{suffix}"
        if word not in f"FUNC ROUT:CLOS TEMP:TRAN TEMP:TC:TYPE TEMP:NPLC {self.WORDS}".split():
            return False
        self.state[word] = setting
        return None


class Daq6510(Keithley2700):
    NAME = "KEITHLEY INSTRUMENTS,MODEL DAQ6510,04400000,1.7.12b"
    WORDS = "TEMP:TC:RJUN:RSEL TEMP:UNIT TEMP:ODET"
    FOR_CHANNEL = ", (@105)"
