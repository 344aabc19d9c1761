"""Who may do what over the API, and what it promises."""

import contextlib
import http.client
import json
import os
import re
import socket
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from harness import RIG, ROOT, Service, dewline, eventually, write_matrix

SPEC = json.loads((ROOT / "docs" / "openapi.json").read_text())
DOCUMENTED = {
    f"{method.upper()} {path}": operation
    for path, methods in SPEC["paths"].items()
    for method, operation in methods.items()
}


@pytest.fixture
def service(tmp_path):
    with Service(tmp_path, "run", RIG, "--db", tmp_path / "run.db", "--speed", "500") as started:
        yield started


def ask(service, route, token=None, body=b"{}", query=""):
    method, path = route.split()
    headers = {} if token is None else {"Authorization": "Bearer " + token}
    return service.request(path + query, body if method == "POST" else None, headers)


def test_the_openapi_file_has_every_route_and_every_required_key(service):
    assert sorted(service.get("")) == sorted(DOCUMENTED)
    for route, operation in DOCUMENTED.items():
        if route.startswith("GET") or route.endswith("quit"):
            continue
        content = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
        example = content.get("example", {})
        _, answer = ask(service, route, service.token, json.dumps(example).encode())
        assert not re.search(rb"unknown|is missing|must be", answer), route
        for key in content.get("schema", {}).get("required", []):
            without = json.dumps({k: v for k, v in example.items() if k != key}).encode()
            assert b"is missing" in ask(service, route, service.token, without)[1], (route, key)
    assert set(service.get("state")) == set(SPEC["components"]["schemas"]["State"]["properties"])


def test_every_post_needs_the_token_which_only_its_owner_can_read(service):
    for route in DOCUMENTED:
        for token in (None, "", "0" * len(service.token), service.token[:-1]):
            assert (ask(service, route, token)[0] == 401) == route.startswith("POST"), route
    path = Path(os.environ["DEWLINE_RUNTIME_DIR"]) / f"{service.port}.token"
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_off_loopback_every_route_needs_it(tmp_path):
    with Service(tmp_path, "run", RIG, "--db", tmp_path / "run.db", listen="0.0.0.0") as service:
        assert "crosses the network in clear" in service.log
        for route in DOCUMENTED:
            for token in (None, "0" * len(service.token)):
                assert ask(service, route, token)[0] == 401, route
        assert ask(service, "GET /metrics", service.token)[0] == 200
        upgrade = {"Upgrade": "websocket", "Connection": "Upgrade"}
        assert service.request("/api/stream", None, upgrade)[0] == 401


def test_tls_with_a_lasting_token(tmp_path):
    certificate, key, token = tmp_path / "cert.pem", tmp_path / "key.pem", tmp_path / "token"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=rig"
    names = ["-addext", "subjectAltName=DNS:localhost", "-out", certificate, "-keyout", key]
    subprocess.run(request.split() + names, check=True, capture_output=True)
    options = ("--tls-cert", certificate, "--tls-key", key, "--token-file", token)
    with Service(tmp_path, "run", RIG, "--db", tmp_path / "run.db", *options) as service:
        arm = ("ctl", "arm", "--token-file", token, "--connect")
        trust = ("--ca-file", certificate)
        dewline(*arm, f"https://localhost:{service.port}", status=1)
        dewline(*arm, f"https://127.0.0.1:{service.port}", *trust, status=1)
        dewline(*arm, f"localhost:{service.port}", status=1)
        dewline(*arm, f"https://localhost:{service.port}", *trust)
    token.chmod(0o644)
    result = dewline(
        "run", RIG, "--db", tmp_path / "run.db", *options, "--listen", "127.0.0.1:0", status=2
    )
    assert "others can read this token" in result.stderr


def test_one_client_has_control_and_any_can_stop(service):
    def as_client(who, command, **arguments):
        body = json.dumps(arguments).encode()
        return ask(service, "POST /api/commands/" + command, service.token, body, "?who=" + who)[0]

    assert as_client("desk", "arm") == 200
    assert service.get("state")["controller"] == "desk"
    assert [as_client("script", name) for name in ("disarm", "quit", "take")] == [423] * 3
    assert as_client("Pr%C3%BCfstand" * 9, "stop", nonsense=1) == 200
    assert service.get("state")["state"] == "tripped"
    assert as_client("script", "take", force=True) == 200
    assert as_client("desk", "reset") == 423
    assert as_client("script", "release") == as_client("desk", "reset") == 200


def test_floods_and_stalled_clients_neither_hold_up_the_scan_nor_keep_out_a_stop(service):
    service.command("arm")
    place = ("127.0.0.1", service.port)
    with contextlib.ExitStack() as stack:
        stalled = [stack.enter_context(socket.create_connection(place, 60)) for _ in range(200)]
        for client in stalled:
            with contextlib.suppress(ConnectionError):
                client.sendall(b"GET /api/sta")
        flood = stack.enter_context(contextlib.closing(http.client.HTTPConnection(*place, 60)))

        def status():
            flood.request("GET", "/nothing")
            with flood.getresponse() as answer:
                return answer.read() and answer.status

        eventually(lambda: any(status() == 429 for _ in range(1000)))
        service.command("stop")  # Only a scan answers this.
        assert stalled[-1].recv(1) == b""  # Dropped, once its time is up.
    assert service.get("state")["state"] == "tripped"


def test_ctl_metrics_and_the_example_script(service, tmp_path):
    def ctl(*words, status=0):
        return dewline("ctl", *words, "--connect", f"127.0.0.1:{service.port}", status=status)

    ctl("setpoint", "loop=wall", "value=4K")
    assert "did you mean" in ctl("setpoint", "loop=wal", "value=4K", status=2).stderr
    assert "there is no matrix" in ctl("start", status=1).stderr
    assert "(SIMULATED): safe" in ctl("status").stdout
    ctl("release")

    script = [sys.executable, ROOT / "docs" / "example.py", write_matrix(tmp_path, "300,50,1150,3")]
    token = Path(os.environ["DEWLINE_RUNTIME_DIR"]) / f"{service.port}.token"
    output = subprocess.check_output([*script, token], text=True, timeout=500)
    assert re.fullmatch(r"h = \d+ ± \d+ W/m2K\n", output)

    ctl("take", "force=true")
    ctl("speed", "value=1")
    service.wait_for(lambda state: state["timing"]["work"]["max"])
    samples = {}
    for line in service.request("/metrics")[1].decode().splitlines():
        found = re.fullmatch(r'# (HELP|TYPE) \w+ .+|(\w+)\{(\w+="[^"]*",?)+\} (\S+)', line)
        samples[found[2]] = float(found[4] or 0)
    assert samples["dewline_points_total"] == 1
    assert samples["dewline_scan_work_seconds"] > 0
    assert samples["dewline_real_time"] or "not allowed real-time priority" in service.log
