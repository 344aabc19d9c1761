"""Any instrument that VISA can reach, such as one on an NI GPIB card.

Tried with pyvisa-py on a stand-in, and UNTRIED on a real instrument.

settings.resource = "GPIB0::22::INSTR"
settings.read = { V = "MEAS:VOLT?", V_set = "VOLT?" }
settings.write = { V_set = "VOLT {}" }
"""

from typing import Any

import pyvisa
from dewline_device import Device, serve


class Visa(Device):
    def open(
        self, settings: dict[str, Any], inputs: dict[str, Any], outputs: dict[str, Any]
    ) -> None:
        self.queries, self.commands = settings.get("read", {}), settings.get("write", {})
        manager = pyvisa.ResourceManager(settings.get("library", ""))
        self.instrument: Any = manager.open_resource(
            settings["resource"], read_termination="\n", write_termination="\n"
        )

    def read(self, variables: list[str]) -> dict[str, float | None]:
        known = [name for name in variables if name in self.queries]
        values = {name: float(self.instrument.query(self.queries[name])) for name in known}
        return {name: value if abs(value) < 9e37 else None for name, value in values.items()}

    def write(self, variable: str, value: float) -> None:
        self.instrument.write(self.commands[variable].format(value))


serve(Visa())
