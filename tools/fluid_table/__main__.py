"""Prints a fluid's table. `dewline fluid add` runs this, and stores what it prints."""

import argparse
import json
import sys

from fluid_table.fit import make_table
from fluid_table.source import Source


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the table's name")
    parser.add_argument("fluid", help="a CoolProp fluid, or mass fractions: R32:0.3,R134a:0.7")
    parser.add_argument("--refprop", action="store_true")
    options = parser.parse_args()
    try:
        source = Source(options.fluid, "REFPROP" if options.refprop else "HEOS")
        table = make_table(options.name, source)
    except ValueError as error:
        print(f"{options.fluid}: {error}", file=sys.stderr)
        return 2
    pieces = [json.dumps(piece, separators=(",", ":")) for piece in table.pop("pieces")]
    head = json.dumps(table, indent=1).removesuffix("\n}")
    print(head + ',\n "pieces": [\n' + ",\n".join(pieces) + "\n ]\n}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
