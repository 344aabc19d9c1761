"""The shape of the source tree."""

import graphlib
import re

from harness import ROOT


def test_includes_run_one_way_between_the_folders_of_each_layer():
    uses = {}
    for layer in ("daq", "control", "db"):
        for path in (ROOT / layer).glob("*/*.?pp"):
            folder = f"{layer}/{path.parent.name}"
            included = re.findall(r'^#include "(\w+/\w+)/', path.read_text(), re.M)
            uses.setdefault(folder, set()).update(set(included) - {folder})
    order = list(graphlib.TopologicalSorter(uses).static_order())
    assert order.index("control/rig") < order.index("control/rig_file")
