"""System suspend is held off, against a stand-in for logind on a bus of the test's own.

The stand-in follows org.freedesktop.login1(5): Inhibit gives a descriptor, which is the lock.
"""

import os
import select
import subprocess

import pytest
from bench import Box, run_bench
from harness import eventually
from jeepney import MessageType, message_bus, new_error, new_method_return
from jeepney.io.blocking import open_dbus_connection


@pytest.fixture
def logind(tmp_path, monkeypatch):
    command = ["dbus-daemon", "--session", "--print-address", f"--address=unix:dir={tmp_path}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as bus:
        address = bus.stdout.readline().strip()
        monkeypatch.setenv("DBUS_SYSTEM_BUS_ADDRESS", address)
        with open_dbus_connection(address, enable_fds=True) as connection:
            connection.send_and_get_reply(message_bus.RequestName("org.freedesktop.login1"))
            yield connection
        bus.terminate()


def next_call(logind):
    while (message := logind.receive(timeout=60)).header.message_type != MessageType.method_call:
        pass
    return message


def test_the_lock_is_held_from_arming_until_the_rig_is_safe(tmp_path, logind):
    with Box() as box, run_bench(tmp_path, box) as service:
        service.command("arm")
        logind.send(new_error(next_call(logind), "org.freedesktop.DBus.Error.AccessDenied"))
        call = next_call(logind)
        assert (call.body[0], call.body[3]) == ("sleep", "block")
        watched, lock = os.pipe()
        logind.send(new_method_return(call, "h", (lock,)))
        os.close(lock)
        service.command("stop")
        box.await_polls(10)
        assert not select.select([watched], [], [], 0)[0]
        service.command("reset")
        assert select.select([watched], [], [], 60)[0]


def test_without_logind_the_operator_is_told(tmp_path):
    with Box() as box, run_bench(tmp_path, box) as service:
        service.command("arm")
        eventually(lambda: "suspend cannot be held off" in service.log)
