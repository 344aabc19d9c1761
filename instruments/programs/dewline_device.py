"""Lets a page of Python be a device of a Dewline rig. See docs/programs.md."""

import contextlib
import json
import math
import os
import queue
import signal
import sys
import threading
import time
from typing import Any

FORMAT = 1
SECONDS_TO_END = 1.5


class Device:
    """Override what you need. Values are in the units that `inputs` and `outputs` give."""

    def open(
        self, settings: dict[str, Any], inputs: dict[str, Any], outputs: dict[str, Any]
    ) -> None:
        """Connects. `inputs` and `outputs` have an entry for each variable that the rig uses."""

    def read(self, variables: list[str]) -> dict[str, float | None]:
        """None is a broken sensor. Leave out an output that cannot be read back."""
        raise NotImplementedError("this program reads nothing")

    def write(self, variable: str, value: float) -> None:
        raise NotImplementedError("this program writes nothing")

    def close(self) -> None:
        """Comes last, after the outputs have been given their safe values."""


def listen(requests: queue.Queue[str]) -> None:
    """A device that is stuck in its library must not outlive Dewline and keep the hardware."""
    for line in sys.stdin:
        requests.put(line)
    requests.put("")
    time.sleep(SECONDS_TO_END)
    os._exit(1)


def plain(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def answer(device: Device, request: dict[str, Any]) -> dict[str, Any]:
    if request["do"] == "open":
        if request["format"] > FORMAT:
            raise ValueError("dewline_device.py is older than Dewline")
        device.open(request["settings"], request["inputs"], request["outputs"])
    elif request["do"] == "write":
        device.write(request["variable"], request["value"])
    else:
        values = device.read(request["variables"])
        return {"values": {name: plain(value) for name, value in values.items()}}
    return {}


def serve(device: Device) -> None:
    """Answers Dewline until it goes away, and then makes the outputs safe."""
    # From here on, whatever the program or its library prints goes to the terminal.
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    requests: queue.Queue[str] = queue.Queue()
    threading.Thread(target=listen, args=(requests,), daemon=True).start()
    outputs: dict[str, Any] = {}
    try:
        while line := requests.get():
            request = json.loads(line)
            try:
                reply = answer(device, request)
                outputs = request.get("outputs", outputs)
            except Exception as error:
                reply = {"error": f"{type(error).__name__}: {error}"}
            print(json.dumps(reply | {"id": request["id"]}), file=replies)
    finally:
        for variable, output in outputs.items():
            with contextlib.suppress(Exception):
                device.write(variable, output["safe"])
        device.close()
