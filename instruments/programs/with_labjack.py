"""A LabJack T4, T7 or T8, through LabJack's LJM library and its package labjack-ljm.

UNTRIED: it is written from that package's source, and has never been run.

A variable is a register's name, such as "AIN0" or "DAC0". settings.registers are written at the
start, and settings.identifier is a serial number or an address. Reading a digital line turns it
into an input, so such an output is not read back.
"""

from typing import Any

from dewline_device import Device, serve
from labjack import ljm

OPEN_SENSOR = -9999


class LabJack(Device):
    def open(
        self, settings: dict[str, Any], inputs: dict[str, Any], outputs: dict[str, Any]
    ) -> None:
        self.handle = ljm.openS("ANY", "ANY", str(settings["identifier"]))
        self.lines = {name for name, port in outputs.items() if not port["unit"]}
        for name, value in settings.get("registers", {}).items():
            self.write(name, value)

    def read(self, variables: list[str]) -> dict[str, float | None]:
        names = [name for name in variables if name not in self.lines]
        values = ljm.eReadNames(self.handle, len(names), names) if names else []
        return {n: None if v == OPEN_SENSOR else v for n, v in zip(names, values, strict=True)}

    def write(self, variable: str, value: float) -> None:
        ljm.eWriteName(self.handle, variable, value)


serve(LabJack())
