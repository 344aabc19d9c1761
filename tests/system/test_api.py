import base64
import contextlib
import csv
import io
import json
import socket
import sqlite3

import openpyxl
import pytest
from harness import HEADINGS, RIG, Service, dewline, eventually, query


@pytest.fixture
def service(tmp_path):
    with Service(tmp_path, "run", RIG, "--db", tmp_path / "run.db", "--speed", "500") as started:
        yield started


def record_a_row(service):
    service.command("load", text=HEADINGS + "300,50,1150,3\n150,50,1150,3\n")
    service.command("arm")
    service.command("start")
    service.wait_for(lambda state: state["points"] >= 1)


def test_a_matrix_runs_and_exports_while_it_does(service, tmp_path):
    assert service.command("start", status=409)["error"] == "there is no matrix"
    service.command("annotate", note="=HYPERLINK(1)", regime="annular")
    record_a_row(service)
    service.command("pause")
    assert service.get("matrix")[0]["state"] == "recorded"
    assert query("export", tmp_path / "run.db")[0]["x_avg"] == pytest.approx(0.5, abs=0.01)

    row = next(csv.DictReader(io.StringIO(service.request("/api/export")[1].decode())))
    assert (row["note"], row["regime"], row["origin"]) == ("'=HYPERLINK(1)", "annular", "simulated")
    sheet = openpyxl.load_workbook(io.BytesIO(service.request("/api/export?format=xlsx")[1]))
    (note,) = [cell for cell in sheet["Points"][2] if cell.value == "=HYPERLINK(1)"]
    assert note.data_type == "s"

    history = service.get("history?signals=G,x_avg&slices=20")
    assert max(history["signals"]["G"]["max"]) == pytest.approx(300, rel=0.1)


def test_a_rejected_point_is_kept_but_not_exported_even_with_no_rig(service, tmp_path):
    record_a_row(service)
    service.end()
    database = tmp_path / "run.db"
    with Service(tmp_path, "view", database) as viewer:
        assert "no rig is attached" in viewer.command("arm", status=400)["error"]
        viewer.command("annotate", point=1, rejected="'); DROP TABLE runs; --")
        assert viewer.get("points")[0]["rejected"] == "'); DROP TABLE runs; --"
    assert 1 not in [point["point"] for point in query("export", database)]
    assert query("export", database, "--with-rejected")[0]["point"] == 1


def test_commands_take_units_and_are_logged(service):
    service.command("setpoint", loop="wall", value="9 F")
    assert service.get("state")["signals"]["wall.setpoint"]["value"] == pytest.approx(5)
    assert "outside" in service.command("setpoint", status=409, loop="wall", value=99)["error"]
    assert "unit" in service.command("setpoint", status=400, loop="wall", value="9 kPa")["error"]
    assert "unknown key" in service.command("acknowledge", status=400, alram="leak")["error"]
    eventually(lambda: "set wall.setpoint to 5 K" in [e["message"] for e in service.get("events")])


def test_a_fault_trips_and_reset_waits_for_its_end(service):
    service.command("arm")
    service.command("fault", name="open-thermocouple")
    state = service.wait_for(lambda state: state["state"] == "tripped")
    assert state["trip"]["name"] == "bad_reading"
    assert state["signals"]["T_wall_60"]["status"] == "open"
    assert "the cause remains" in service.command("reset", status=409)["error"]
    service.command("fault", name="open-thermocouple", active=False)
    service.command("reset")
    assert service.get("state")["alarms"] == []


def test_commands_need_the_token_and_web_pages_are_refused(service):
    for token in ("", "Bearer " + "0" * len(service.token)):
        assert service.request("/api/commands/arm", b"", {"Authorization": token})[0] == 401
    for header in ({"Host": "rig.example"}, {"Origin": "http://rig.example"}):
        assert service.request("/api/state", None, header)[0] == 403
    assert service.get("state")["state"] == "safe"


def test_bad_requests_leave_the_service_running(service):
    authorised = {"Authorization": "Bearer " + service.token}
    for body in (b"{", b"[1]", b"[" * 100_000, b'{"loop": "\xff"}', b'{"loop": 1e999}'):
        assert service.request("/api/commands/mode", body, authorised)[0] == 400
    for path in ("history?signals=nothing", "history?signals=G&slices=1e9", "export?units=x"):
        assert service.request("/api/" + path)[0] == 400
    assert service.request("/api/nothing")[0] == 404
    oversized = b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999999999\r\n\r\n"
    with socket.create_connection(("127.0.0.1", service.port)) as stalled:
        stalled.sendall(b"GET /api/sta")
        for text, status in ((b"nonsense\r\n\r\n", b" 400 "), (oversized, b" 413 ")):
            with socket.create_connection(("127.0.0.1", service.port)) as client:
                client.sendall(text)
                assert status in client.recv(100)
        service.command("arm")


def test_the_websocket_streams_snapshots(service):
    with socket.create_connection(("127.0.0.1", service.port)) as client:
        key = base64.b64encode(b"0123456789abcdef").decode()
        client.sendall(
            "GET /api/stream HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: "
            f"Upgrade\r\nSec-WebSocket-Key: {key}\r\nSec-WebSocket-Version: 13\r\n\r\n".encode()
        )
        stream = client.makefile("rb")
        assert b" 101 " in stream.readline()
        while stream.readline().strip():
            pass

        def message():
            text = b""
            while True:
                first, length = stream.read(2)
                size = {126: 2, 127: 8}.get(length, 0)
                text += stream.read(int.from_bytes(stream.read(size)) if size else length)
                if first & 0x80:
                    return json.loads(text)

        first = message()
        assert first["signals"]["T_air"]["value"] == pytest.approx(296.15, abs=1)
        eventually(lambda: message()["t"] > first["t"] > -1)


def test_a_locked_database_raises_the_alarm_and_holds_the_matrix(service, tmp_path):
    service.command("load", text=HEADINGS + "300,50,1418,3\n")
    service.command("arm")
    with contextlib.closing(sqlite3.connect(tmp_path / "run.db", timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        service.command("start")
        state = service.wait_for(lambda state: state["matrix"]["activity"] == "held")
        assert "has it locked" in state["alarms"][0]["message"]
        assert state["state"] == "armed"
        assert dewline("export", tmp_path / "run.db").stdout.startswith("point,")
    service.wait_for(lambda state: state["points"] == 1)
