"""What lies between Dewline and an instrument that is not on a plain socket or serial line."""

import os
import re
import select
import socket
import struct

from instruments import Line
from talkers import Talker


class Prologix(Talker):
    """By Prologix's manual, as pyvisa-py and PyMeasure use it. It starts with awkward settings."""

    def __init__(self, instruments, serial=False):
        super().__init__(None, serial)
        self.instruments, self.waiting = instruments, {}
        self.settings = {"mode": "0", "auto": "1", "addr": "0", "eos": "0", "eot_enable": "0"}

    def take(self, link, news):
        self.heard[link] += news
        while found := re.match(rb"((?:\x1b.|[^\x1b\r\n])*)[\r\n]", self.heard[link], re.S):
            self.heard[link] = self.heard[link][found.end() :]
            word, _, setting = found[1].decode().partition(" ")
            if word == "++read":
                self.talk(link)
            elif word == "++clr":
                self.waiting.pop(self.settings["addr"], None)
            elif word.startswith("++"):
                self.settings[word[2:]] = setting
            elif self.settings["mode"] == "1":
                self.listen(re.sub(rb"\x1b(.)|\+", rb"\1", found[1], flags=re.S).decode())
                if self.settings["auto"] == "1":
                    self.talk(link)

    def listen(self, message):
        address = self.settings["addr"]
        message += ["\r\n", "\r", "\n", ""][int(self.settings["eos"])]
        if int(address) in self.instruments:
            self.waiting[address] = self.instruments[int(address)].answer(
                message.removesuffix("\n")
            )

    def talk(self, link):
        if (reply := self.waiting.pop(self.settings["addr"], None)) is not None:
            end = [int(self.settings["eot_char"])] if self.settings["eot_enable"] == "1" else []
            os.write(link, reply.encode() + b"\n" + bytes(end))


class Vxi11(Line):
    """A portmapper and a core channel, by RFC 1833 and the VXI-11 specification. It needs port 111,
    and so a network namespace of its own."""

    def __init__(self, instrument):
        self.instrument, self.reply, self.links, self.names = instrument, None, [], []
        self.listeners = [socket.create_server(("127.0.0.1", port)) for port in (111, 0)]
        self.datagrams = socket.socket(type=socket.SOCK_DGRAM)
        self.datagrams.bind(("127.0.0.1", 111))

    def step(self):
        for ready in select.select([self.datagrams, *self.listeners, *self.links], [], [], 0.02)[0]:
            if ready is self.datagrams:
                call, sender = ready.recvfrom(999)
                ready.sendto(self.reply_to(call), sender)
            elif ready in self.listeners:
                self.links.append(ready.accept()[0])
            elif mark := ready.recv(4, socket.MSG_WAITALL):
                call = ready.recv(int.from_bytes(mark, "big") & 0x7FFFFFFF, socket.MSG_WAITALL)
                reply = self.reply_to(call)
                ready.sendall(struct.pack(">I", 1 << 31 | len(reply)) + reply)
            else:
                self.links.remove(ready)

    def reply_to(self, call):
        return call[:4] + struct.pack(">4I", 1, 0, 0, 0) + self.carry_out(call)

    def carry_out(self, call):
        program, version, procedure = struct.unpack(">3I", call[12:24])
        arguments = call[40:]
        if program == 100000:  # Only version 2 of the portmapper is there, as in an instrument.
            port = self.listeners[1].getsockname()[1]
            return struct.pack(">2I", 0, port) if version == 2 else struct.pack(">3I", 2, 2, 2)
        if procedure == 10:
            self.names.append(opaque(arguments[12:]))
            return struct.pack(">5I", 0, 0, 1, 0, 1024)
        if procedure == 11:
            message = opaque(arguments[16:])
            self.reply = self.instrument.answer(message.strip())
            return struct.pack(">3I", 0, 0, len(message))
        if procedure == 12 and self.reply is not None:
            data, self.reply = self.reply.encode(), None
            return struct.pack(">4I", 0, 0, 4, len(data)) + data + bytes(-len(data) % 4)
        return struct.pack(">4I", 0, 15, 0, 0) if procedure == 12 else bytes(8)


def opaque(data):
    return data[4 : 4 + int.from_bytes(data[:4], "big")].decode()
