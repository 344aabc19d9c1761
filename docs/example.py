"""Runs a matrix on a service on this machine, and prints h. Usage: example.py MATRIX TOKEN_FILE"""

import http.client
import json
import sys
import time
from pathlib import Path

matrix, token = Path(sys.argv[1]), Path(sys.argv[2])
service = http.client.HTTPConnection("127.0.0.1", int(token.stem))  # It is named for its port.


def ask(method: str, route: str, **arguments: str) -> bytes:
    headers = {"Authorization": "Bearer " + token.read_text()}
    service.request(method, f"/api/{route}?who=example", json.dumps(arguments), headers)
    answer = service.getresponse()
    if answer.status != 200:
        sys.exit(json.load(answer)["error"])
    return answer.read()


ask("POST", "commands/load", text=matrix.read_text())
ask("POST", "commands/arm")
ask("POST", "commands/start")
while json.loads(ask("GET", "state"))["state"] == "armed":  # It disarms at the matrix's end.
    time.sleep(1)
time.sleep(1)  # The last point is on the disk within half a second.
for point in json.loads(ask("GET", "points")):
    print(f"h = {point['h']:.0f} ± {point['U_h']:.0f} W/m2K")
