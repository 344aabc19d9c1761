"""Stop always gets through, and to the right rig."""

import contextlib
import os
import re
import socket

import pytest
from bench import Box, heat, run_bench, write_bench
from harness import RIG, ROOT, Service, dewline


@pytest.fixture
def box():
    with Box() as started:
        yield started


UPGRADE = (
    "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
    "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n"
)


@pytest.mark.parametrize("route", ["state", "stream"])
def test_with_every_connection_taken(tmp_path, box, route):
    with run_bench(tmp_path, box) as service, contextlib.ExitStack() as held:
        heat(service, box)
        headers = f"Host: localhost\r\nAuthorization: Bearer {service.token}\r\n"
        request = f"GET /api/{route} HTTP/1.1\r\n{headers}{UPGRADE * (route == 'stream')}\r\n"
        for _ in range(140):
            link = held.enter_context(socket.create_connection(("127.0.0.1", service.port), 60))
            link.sendall(request.encode())
            assert link.recv(4) == b"HTTP"
        dewline("ctl", "stop", "--connect", f"127.0.0.1:{service.port}")
        assert box.off


def test_to_the_right_rig_when_several_run(tmp_path, box):
    with run_bench(tmp_path, box) as bench:
        assert "Bench: safe" in dewline("ctl", "status").stdout
        with Service(tmp_path, "run", RIG, "--db", tmp_path / "other.db") as other:
            heat(bench, box)
            assert "several rigs are running" in dewline("ctl", "arm", status=2).stderr
            said = dewline("ctl", "arm", "--rig", "ACRC condenser").stderr
            assert f"ACRC condenser (SIMULATED) at 127.0.0.1:{other.port}: arm done" in said
            dewline("ctl", "stop", "--rig", "ACRC condenser")
            assert not box.off
            said = dewline("ctl", "stop").stderr
            assert f"Bench at 127.0.0.1:{bench.port}: stop done, and the safe values" in said
            assert "ACRC condenser" in said
            assert box.off


def test_from_an_operator_who_cannot_read_the_systemd_units_token(tmp_path, box, monkeypatch):
    unit = (ROOT / "packaging" / "dewline@.service").read_text()
    unit = unit.replace("%t", str(tmp_path)).replace("%i", "lab")
    private, keys = (re.search(rf"{key}(\S+)", unit)[1] for key in ("RUNTIME_DIR=", "key-in "))
    (tmp_path / "dewline-lab").mkdir()
    assert "RuntimeDirectoryMode=0755" in unit
    operator = os.environ | {"DEWLINE_SYSTEM_DIR": str(tmp_path)}
    monkeypatch.setenv("DEWLINE_RUNTIME_DIR", private)
    options = ("--db", tmp_path / "run.db", "--stop-key-in", keys)
    with Service(tmp_path, "run", write_bench(tmp_path, box), *options) as service:
        heat(service, box)
        assert (tmp_path / f"dewline-lab/{service.port}.stop").stat().st_mode & 0o004
        assert "only watch and stop" in dewline("ctl", "disarm", env=operator, status=1).stderr
        # The console finds its key as this does.
        dewline("ctl", "stop", "--connect", f"127.0.0.1:{service.port}", env=operator)
        assert box.off
        assert "Bench at" in dewline("ctl", "stop", env=operator).stderr
