"""Instruments on loopback and on pseudo-terminals, which can be made to misbehave."""

import asyncio
import contextlib
import os
import re
import select
import socket
import threading
import tty

from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


class Line:
    """Runs `step` on a thread until the block ends."""

    def __enter__(self):
        self.over = False
        self.thread = threading.Thread(target=self.work, daemon=True)
        self.thread.start()
        return self

    def work(self):
        while not self.over:
            self.step()

    def __exit__(self, *_):
        self.over = True
        self.thread.join()


def open_terminal():
    master, slave = os.openpty()
    tty.setraw(slave)
    return master, os.ttyname(slave)


class Scanner(Line):
    """A 34970A, by its user's guide: what it does not know goes to the error queue."""

    CONFIGURE = re.compile(
        r"CONF:(VOLT:DC |CURR:DC |RES |FRES |FREQ |TEMP TC,[BEJKNRST],)\(@(\d+)\)"
    )
    QUIET = re.compile(
        r"ABOR|TRIG:SOUR IMM|TRIG:COUN 1|(UNIT:TEMP C|SENS:TEMP:TRAN:TC:CHEC ON),\(@\d+\)"
        r"|(SENS:(TEMP|VOLT:DC):NPLC [\d.]+|SENS:VOLT:DC:RANG [\d.]+|ROUT:CHAN:DEL [\d.]+"
        r"|SENS:TEMP:TRAN:TC:RJUN(:TYPE FIX| [\d.]+)),\(@\d+\)"
    )

    def __init__(self, values, serial):
        self.values, self.trouble, self.name = values, None, "HEWLETT-PACKARD,34970A,0,13-2-2"
        self.scan, self.errors, self.with_channel, self.heard = [], [], False, {}
        self.commands = []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f'host = "127.0.0.1", port = {self.listener.getsockname()[1]}'
        if serial:
            master, path = open_terminal()
            self.heard[master] = b""
            self.address = f'path = "{path}", baud = 57600, parity = "none"'

    def step(self):
        for ready in select.select([self.listener, *self.heard], [], [], 0.02)[0]:
            if ready is self.listener:
                self.heard[self.listener.accept()[0].detach()] = b""
                continue
            with contextlib.suppress(OSError):
                if self.trouble != "hang-up" and (news := os.read(ready, 4096)):
                    *lines, self.heard[ready] = (self.heard[ready] + news).split(b"\n")
                    for line in lines:
                        os.write(ready, self.answer(line.decode().lstrip("\x03")).encode())
                    continue
            os.close(ready)
            del self.heard[ready]

    def answer(self, command):
        self.commands.append(command)
        if command == "*IDN?":
            return self.name + "\r\n"
        if command == "SYST:ERR?":
            return (self.errors.pop(0) if self.errors else '+0,"No error"') + "\r\n"
        if command == "READ?":
            return self.readings()
        if command == "*CLS":
            self.errors.clear()
        elif found := self.CONFIGURE.fullmatch(command):
            self.scan, self.with_channel = [int(found[2])], False
            if self.scan[0] not in self.values:
                self.errors.append('+112,"Channel list: channel number out of range"')
        elif found := re.fullmatch(r"ROUT:SCAN \(@([\d,]+)\)", command):
            self.scan = sorted(map(int, found[1].split(",")))
        elif command == "FORM:READ:CHAN ON":
            self.with_channel = True
        elif not self.QUIET.fullmatch(command):
            self.errors.append('-113,"Undefined header"')
        return ""

    def readings(self):
        line = ",".join(f"{self.values[c]:+.8E}" + f",{c}" * self.with_channel for c in self.scan)
        spoilt = {"silence": "", "short": line[:-9] + "\r\n", "unfinished": line[:20]}
        return spoilt.get(self.trouble, line + "\r\n")


class NullModem(Line):
    def __init__(self):
        (self.a, self.near), (self.b, self.far) = open_terminal(), open_terminal()

    def step(self):
        for ready in select.select([self.a, self.b], [], [], 0.02)[0]:
            os.write(self.b if ready == self.a else self.a, os.read(ready, 4096))


class Modbus(contextlib.ExitStack):
    """pymodbus's server, as unit 7, with 16 of each kind of register."""

    def __init__(self, inputs, serial):
        super().__init__()
        self.trouble, self.port, self.inputs = None, 0, inputs
        self.loop = asyncio.new_event_loop()
        threading.Thread(target=self.loop.run_forever, daemon=True).start()
        self.callback(self.loop.call_soon_threadsafe, self.loop.stop)
        self.modem = self.enter_context(NullModem()) if serial else None
        self.switch_on()
        self.callback(self.switch_off)
        self.address = f'host = "127.0.0.1", port = {self.port}'
        if serial:
            self.address = f'path = "{self.modem.far}", baud = 19200, parity = "none"'

    def call(self, work):
        return asyncio.run_coroutine_threadsafe(work, self.loop).result(60)

    def spoil(self, sending, packet):
        return {"silence": b"", "short": packet[:-2]}.get(sending and self.trouble, packet)

    def switch_on(self):
        async def serve():
            bits = [[SimData(0, values=[True] * 16, datatype=DataType.BITS)] for _ in "cd"]
            words = [
                [SimData(0, values=(values + [999] * 16)[:16], datatype=DataType.REGISTERS)]
                for values in ([], self.inputs)
            ]
            device = SimDevice(7, (*bits, *words))
            if self.modem:
                server = ModbusSerialServer(device, port=self.modem.near, trace_packet=self.spoil)
            else:
                place = ("127.0.0.1", self.port)
                server = ModbusTcpServer(device, address=place, trace_packet=self.spoil)
            await server.serve_forever(background=True)
            self.port = 0 if self.modem else server.transport.sockets[0].getsockname()[1]
            return server

        self.server = self.call(serve())

    def switch_off(self):
        self.call(self.server.shutdown())

    def holding(self, address, count=1):
        return self.call(self.server.async_getValues(7, 3, address, count))

    def coil(self, address):
        return self.call(self.server.async_getValues(7, 1, address, 1))[0]
