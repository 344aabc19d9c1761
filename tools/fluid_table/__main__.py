"""Prints a fluid's or a mixture's table. `dewline fluid add` runs this, and stores the table."""

import argparse
import json
import sys
from typing import Any

from fluid_table.fit import make_table
from fluid_table.mixture import make_mixture
from fluid_table.source import Source


def to_text(table: dict[str, Any]) -> str:
    """With each entry of the long lists on a line of its own."""
    lists = {key: table.pop(key) for key in ("pieces", "components", "series") if key in table}
    text = json.dumps(table, indent=1).removesuffix("\n}")
    for key, entries in lists.items():
        lines = ",\n".join(json.dumps(entry, separators=(",", ":")) for entry in entries)
        text += f',\n "{key}": [\n{lines}\n ]'
    return text + "\n}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the table's name")
    parser.add_argument("fluid", help="R32, a blend R32:0.3,R134a:0.7, or a mixture R32/R134a")
    parser.add_argument("--refprop", action="store_true")
    options = parser.parse_args()
    backend = "REFPROP" if options.refprop else "HEOS"
    try:
        if "/" in options.fluid:
            table = make_mixture(options.fluid, backend)
        else:
            table = make_table(options.name, Source(options.fluid, backend))
    except ValueError as error:
        print(f"{options.fluid}: {error}", file=sys.stderr)
        return 2
    print(to_text(table))
    return 0


if __name__ == "__main__":
    sys.exit(main())
