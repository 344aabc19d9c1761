"""National Instruments hardware, such as CompactDAQ, through NI's driver and its package nidaqmx.

UNTRIED: it is written from that package's source, and has never been run.

A variable is a physical channel, such as "cDAQ1Mod1/ai0". An input in C is a thermocouple, of
settings.type, and any other is a voltage. An output with no unit is a digital line.
"""

from typing import Any

import nidaqmx
from dewline_device import Device, serve
from nidaqmx.constants import CJCSource, ThermocoupleType


class Daqmx(Device):
    def __init__(self) -> None:
        self.inputs: list[str] = []
        self.writers: dict[str, Any] = {}

    def open(
        self, settings: dict[str, Any], inputs: dict[str, Any], outputs: dict[str, Any]
    ) -> None:
        self.inputs, self.outputs, self.reader = list(inputs), outputs, nidaqmx.Task()
        for name, port in inputs.items():
            if port["unit"] == "C":
                self.reader.ai_channels.add_ai_thrmcpl_chan(
                    name,
                    min_val=settings.get("coldest", -50),
                    max_val=settings.get("hottest", 200),
                    thermocouple_type=ThermocoupleType[settings["type"]],
                    cjc_source=CJCSource.BUILT_IN,
                )
            else:
                self.reader.ai_channels.add_ai_voltage_chan(name, min_val=-10, max_val=10)
        for name, port in outputs.items():
            task = self.writers[name] = nidaqmx.Task()
            if port["unit"]:
                task.ao_channels.add_ao_voltage_chan(name)
            else:
                task.do_channels.add_do_chan(name)

    def read(self, variables: list[str]) -> dict[str, float | None]:
        if not set(variables) & set(self.inputs):
            return {}  # The outputs are not read back.
        values = self.reader.read()
        return dict(zip(self.inputs, values if len(self.inputs) > 1 else [values], strict=True))

    def write(self, variable: str, value: float) -> None:
        self.writers[variable].write(value if self.outputs[variable]["unit"] else value > 0.5)

    def close(self) -> None:
        for task in self.writers.values():
            task.close()


serve(Daqmx())
